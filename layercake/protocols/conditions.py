"""When each protocol applies. Each function returns the obstacle, or `None`."""

from itertools import combinations

from layercake.model.errors import NotApplicableError
from layercake.model.instance import Instance
from layercake.model.words import counted


def require(obstacle: str | None) -> None:
    """Raise `NotApplicableError` if there is an obstacle."""
    if obstacle:
        raise NotApplicableError(obstacle)


def enough_agents(instance: Instance) -> str | None:
    """Return the obstacle if more layers are open at once than there are agents."""
    if instance.crowded:
        return (
            f"{len(instance.tracks)} layers are open at once, more than "
            f"{counted(len(instance.agents), 'agent')} can fill"
        )
    return None


def exactly(instance: Instance, agents: int, tracks: int) -> str | None:
    """Return the obstacle unless there are so many agents, and so many layers open at once."""
    if len(instance.agents) != agents:
        return f"it needs {agents} agents, not {len(instance.agents)}"
    if len(instance.tracks) > tracks:
        return f"it takes at most {tracks} layers open at once, not {len(instance.tracks)}"
    return None


def like_pair(instance: Instance) -> tuple[int, int] | None:
    """Return two agents with the same valuation, if any. One who values nothing is like anybody."""
    agents = instance.agents
    for first, second in combinations(instance.claimants, 2):
        if agents[first].normalised == agents[second].normalised:
            return first, second
    content = [index for index, agent in enumerate(agents) if not agent.total]
    return (instance.claimants[0], content[0]) if content else None


def two_of_three_alike(instance: Instance) -> str | None:
    """Return the obstacle unless two of three agents value everything alike."""
    unlike = "it needs two agents with the same valuation"
    return exactly(instance, 3, 2) or (None if like_pair(instance) else unlike)


def all_alike(instance: Instance) -> str | None:
    """Return the obstacle unless all the agents value everything alike."""
    valuations = {instance.agents[agent].normalised for agent in instance.claimants}
    unlike = "it needs every agent to have the same valuation"
    return enough_agents(instance) or (unlike if len(valuations) > 1 else None)


def halving_size(instance: Instance) -> int:
    """Return how many tracks to pad to: a power of two if it fits, as that keeps contiguity."""
    tracks = len(instance.tracks)
    power_of_two = 1 << (tracks - 1).bit_length()
    three_times_a_power = 3 * power_of_two // 4
    if power_of_two > len(instance.agents) and three_times_a_power >= tracks:
        return three_times_a_power
    return power_of_two


def halvable(instance: Instance) -> str | None:
    """Return the obstacle unless recursive halving can divide this many layers."""
    if not instance.crowded and halving_size(instance) > len(instance.agents):
        return (
            f"it needs a power of two, or three times one, from {len(instance.tracks)} (layers "
            f"open at once) to {len(instance.agents)} (agents)"
        )
    return enough_agents(instance)


def prime_base(count: int) -> int | None:
    """Return the prime of which `count` is a power, if there is one."""
    prime = next((factor for factor in range(2, count + 1) if count % factor == 0), 2)
    while count % prime == 0:
        count //= prime
    return prime if count == 1 else None


def prime_power_agents(instance: Instance) -> str | None:
    """Return the obstacle unless the number of agents is a power of a prime."""
    if prime_base(len(instance.agents)) is None:
        return f"it needs a prime power of agents (2, 3, 4, 5, 7, ...), not {len(instance.agents)}"
    return enough_agents(instance)


def most_queries(agents: int, tracks: int) -> int:
    """Return the most queries that slide and match can ask.

    Each agent values each track, and a slide among k agents takes 2k - 1 queries.
    """
    return agents * tracks + agents**2 - 1
