"""The club, lab or mission whose request an agent is. Fairness is among applicants."""

from collections.abc import Sequence
from typing import NamedTuple

from layercake.model.errors import InputError
from layercake.model.instance import Instance
from layercake.model.rational import ONE, Rational
from layercake.model.words import listed
from layercake.terms.term import Kind, Term


class Applicant(Term):
    """The term that names an agent's applicant."""

    key = "applicant"
    kind = Kind.NAME
    noun = "the applicants"
    since = 3
    rare = True
    help = "The club whose team this is. The plan is fair among clubs, however many teams each has."

    def refuse_unclear(self, instance: Instance) -> None:
        _refuse_unclear_applicants(instance)

    def can_be_in_the_way(self, instance: Instance) -> bool:
        return False


class Party(NamedTuple):
    """An applicant, or an agent by itself. Its figure is its agents', weighted."""

    name: str
    weights: dict[int, Rational]  # by agent

    def figure(self, of_agents: Sequence[Rational]) -> Rational:
        """Return the party's figure, given one for each agent of the instance."""
        return sum(weight * Rational(of_agents[agent]) for agent, weight in self.weights.items())


def applicants(instance: Instance) -> list[Party]:
    """Return the applicants in the order of the file, with their agents weighted by need."""
    groups: dict[object, list[int]] = {}
    for index, agent in enumerate(instance.agents):
        name = agent.terms.applicant
        groups.setdefault(name.casefold() if name else index, []).append(index)
    parties = []
    for members in groups.values():
        first = instance.agents[members[0]]
        needs = {agent: instance.agents[agent].asked for agent in members}
        total = sum(needs.values())
        if total:
            weights = {agent: need / total for agent, need in needs.items()}
        else:
            weights = dict.fromkeys(members, ONE / len(members))
        parties.append(Party(first.terms.applicant or first.name, weights))
    return parties


def _refuse_unclear_applicants(instance: Instance) -> None:
    """Raise `InputError` if an applicant's name, needs or priority could be read in two ways."""
    alone = {
        agent.name.casefold(): agent.name for agent in instance.agents if not agent.terms.applicant
    }
    for name, weights in applicants(instance):
        agents = [instance.agents[index] for index in weights]
        if not agents[0].terms.applicant:
            continue
        if twin := alone.get(name.casefold()):
            raise InputError(
                f"{name} is the applicant of {agents[0].name}, and {twin} also applies by itself; "
                f"give {twin} that applicant too, or another name"
            )
        if blank := [agent.name for agent in agents if agent.terms.need is None]:
            raise InputError(
                f"no need is given for {listed(blank, 'or')}, of {name}; an applicant's requests "
                "are weighed by their needs, so give each one"
            )
        if other := next(
            (agent for agent in agents if agent.terms.priority != agents[0].terms.priority), None
        ):
            raise InputError(
                f"{agents[0].name} and {other.name} are both of {name}, but differ in priority; "
                "give all of an applicant's requests the same"
            )
