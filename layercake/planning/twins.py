"""Agents, and applicants, that differ only in their names."""

from collections import Counter, defaultdict
from collections.abc import Collection, Hashable
from dataclasses import replace

from layercake.model.instance import Instance
from layercake.terms.applicant import Party, applicants
from layercake.terms.term import grouped


def twins(instance: Instance) -> list[list[int]]:
    """Return each set of agents that could swap bundles, with no change to the levels."""
    shared = _shared_people(instance)
    # The name of an applicant that has one agent is only another name for that agent.
    alone = {agent for _, agents in applicants(instance) if len(agents) == 1 for agent in agents}

    def likeness(agent: int) -> Hashable:
        applicant = None if agent in alone else instance.agents[agent].terms.applicant
        return applicant, _likeness(instance, agent, shared)

    return [alike for alike in grouped(instance.claimants, likeness).values() if len(alike) > 1]


def twin_applicants(instance: Instance) -> list[list[Party]]:
    """Return each set of applicants that have several agents, and the same requests."""
    shared = _shared_people(instance)

    def likeness(party: Party) -> Hashable:
        others = (
            agent for index, agent in enumerate(instance.agents) if index not in party.weights
        )
        outside = shared.intersection(key for agent in others for key in agent.terms.cast)
        requests = {agent: _likeness(instance, agent, outside) for agent in party.weights}
        # Somebody who is only in this applicant's groups, as a coach is, counts by those groups.
        groups_of: defaultdict[str, Counter[Hashable]] = defaultdict(Counter)
        for agent, request in requests.items():
            for key in instance.agents[agent].terms.cast.keys() & (shared - outside):
                groups_of[key][request] += 1
        inside = Counter(map(_as_set, groups_of.values()))
        return _as_set(Counter(requests.values())), _as_set(inside)

    clubs = [party for party in applicants(instance) if len(party.weights) > 1]
    return [alike for alike in grouped(clubs, likeness).values() if len(alike) > 1]


def _as_set(counts: Counter[Hashable]) -> Hashable:
    return frozenset(counts.items())


def _shared_people(instance: Instance) -> set[str]:
    groups_of = Counter(key for agent in instance.agents for key in agent.terms.cast)
    return {key for key, groups in groups_of.items() if groups > 1}


def _likeness(instance: Instance, index: int, shared: Collection[str]) -> Hashable:
    """Describe a request without its names, but for those of these shared people."""
    if any(block.agent == index for block in instance.fixed):
        return index
    agent = instance.agents[index]
    terms = replace(agent.terms, applicant=None)
    if not agent.in_full:
        terms = replace(terms, members=None, optional=None)
    people = frozenset(key for key in agent.terms.cast if key in shared)
    quotas = tuple(quota.binds(agent.name) for quota in instance.quotas)
    return agent.normalised, terms, people, quotas
