"""When each protocol applies. Each function returns the obstacle, or `None`."""

from itertools import combinations

from layercake.model.errors import NotApplicableError
from layercake.model.instance import Instance
from layercake.model.words import counted


def require(obstacle: str | None) -> None:
    if obstacle:
        raise NotApplicableError(obstacle)


def enough_agents(instance: Instance) -> str | None:
    if instance.crowded:
        return (
            f"{len(instance.tracks)} layers are open at once, more than "
            f"{counted(len(instance.agents), 'agent')} can fill"
        )
    return None


def exactly(instance: Instance, agents: int, tracks: int) -> str | None:
    if len(instance.agents) != agents:
        return f"it needs {agents} agents, not {len(instance.agents)}"
    if len(instance.tracks) > tracks:
        return f"it takes at most {tracks} layers open at once, not {len(instance.tracks)}"
    return None


def like_pair(instance: Instance) -> tuple[int, int] | None:
    """Two agents with one valuation after normalising. One who values nothing is like anybody."""
    agents = instance.agents
    for first, second in combinations(instance.claimants, 2):
        if agents[first].normalised == agents[second].normalised:
            return first, second
    content = [index for index, agent in enumerate(agents) if not agent.total]
    return (instance.claimants[0], content[0]) if content else None


def two_of_three_alike(instance: Instance) -> str | None:
    unlike = "it needs two agents with the same valuation"
    return exactly(instance, 3, 2) or (None if like_pair(instance) else unlike)


def all_alike(instance: Instance) -> str | None:
    valuations = {instance.agents[agent].normalised for agent in instance.claimants}
    unlike = "it needs every agent to have the same valuation"
    return enough_agents(instance) or (unlike if len(valuations) > 1 else None)


def halving_size(instance: Instance) -> int:
    """The number of tracks to pad to: a power of two if it fits, as that keeps contiguity."""
    tracks = len(instance.tracks)
    power = 1 << (tracks - 1).bit_length()
    thrice = 3 * power // 4
    return thrice if power > len(instance.agents) and thrice >= tracks else power


def halvable(instance: Instance) -> str | None:
    if not instance.crowded and halving_size(instance) > len(instance.agents):
        return (
            f"it needs a power of two, or three times one, from {len(instance.tracks)} (layers "
            f"open at once) to {len(instance.agents)} (agents)"
        )
    return enough_agents(instance)


def prime_base(count: int) -> int | None:
    """The prime of which `count` is a power, if there is one."""
    prime = next((factor for factor in range(2, count + 1) if count % factor == 0), 2)
    while count % prime == 0:
        count //= prime
    return prime if count == 1 else None


def prime_power_agents(instance: Instance) -> str | None:
    if prime_base(len(instance.agents)) is None:
        return f"it needs a prime power of agents (2, 3, 4, 5, 7, ...), not {len(instance.agents)}"
    return enough_agents(instance)


def most_queries(agents: int, tracks: int) -> int:
    """That slide and match asks: each values each track, and a slide among k takes 2k - 1."""
    return agents * tracks + agents**2 - 1
