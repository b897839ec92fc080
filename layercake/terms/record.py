"""What an agent had in earlier plans. Whoever lost then is ranked lower, and so wins now."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from layercake.model.axis import TimeKind
from layercake.model.instance import Agent, Instance
from layercake.model.rational import ZERO, Rational
from layercake.model.terms import Record
from layercake.terms.term import Term

NO_RECORD = Record(ZERO, ZERO)


class EarlierPlans(Term):
    """The term for an agent's record."""

    key = "record"
    noun = "the record of earlier plans"
    since = 4

    def stated(self, instance: Instance) -> bool:
        return bool(instance.absent_records) or super().stated(instance)

    def removed_from(self, instance: Instance) -> Instance:
        return replace(super().removed_from(instance), absent_records=())

    def can_be_in_the_way(self, instance: Instance) -> bool:
        return False


def hours_in_all(instance: Instance, agent: Agent) -> Rational:
    """Return what all that an agent marked is worth, in hours of its most wanted time."""
    if not agent.total:
        return ZERO
    hour = 1 if instance.axis.kind is TimeKind.NUMBER else 60
    return agent.total / (hour * max(agent.best_layer.heights))


def best_hours(instance: Instance, agent: Agent, measure: str) -> Rational:
    """Return what one plan adds to the `best` of an agent's record."""
    if agent.terms.need == 0:
        return ZERO
    return hours_in_all(instance, agent) * (1 if measure == "share" else agent.best)


def records_of(instance: Instance) -> dict[str, Record]:
    """Return every record that an instance holds, by name, with those of the absent last."""
    present = {agent.name: agent.terms.record for agent in instance.agents if agent.terms.record}
    return present | {name: old for name, old in instance.absent_records if name not in present}


def with_records(instance: Instance, records: Mapping[str, Record]) -> Instance:
    """Return the instance with these records in place of any under the same names."""
    exact = {agent.name: index for index, agent in enumerate(instance.agents)}
    loose = {name.casefold(): index for name, index in exact.items()}
    values = EarlierPlans().values(instance)
    absent = {}
    for name, record in {**records_of(instance), **records}.items():
        index = exact.get(name, loose.get(name.casefold()))
        if index is None:
            absent[name] = record
        else:
            values[index] = record
    instance = EarlierPlans().with_values(instance, values)
    return replace(instance, absent_records=tuple(absent.items()))


def records_after(
    instance: Instance, shares: Sequence[Rational], measure: str, weeks: int
) -> dict[str, Record]:
    """Return everybody's record with a plan added, which gives these shares in each week."""
    records = {}
    for agent, share in zip(instance.agents, shares):
        had, best = agent.terms.record or NO_RECORD
        had += weeks * Rational(share) * hours_in_all(instance, agent)
        best += weeks * best_hours(instance, agent, measure)
        records[agent.name] = Record(had, best)
    return records | {name: old for name, old in instance.absent_records if name not in records}
