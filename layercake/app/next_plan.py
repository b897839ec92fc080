"""The work for the next month: the same people and terms, and the record with this plan added."""

from dataclasses import replace
from datetime import timedelta

from layercake.app.duty_edits import with_name_changed
from layercake.app.work import RULE_CHOICES, Work
from layercake.methods.results import with_record
from layercake.model.axis import WEEK
from layercake.model.density import Density
from layercake.model.instance import Agent, Draft, Instance, Layer
from layercake.model.quota import Quota, Recurring
from layercake.model.rational import Rational, ceil
from layercake.model.spans import Interval
from layercake.report.drawing.scenes import since_midnight
from layercake.terms import LAYER_TERMS, terms_of
from layercake.terms.record import records_of, with_records

KEPT_CHOICES = (*RULE_CHOICES, "time_limit", "give", "rota", "timezone", "one_per", "contact")


def following(work: Work, new: Work | None = None) -> Work:
    """Return `new`, or else this work on the next dates, with the record that this one leaves."""
    if new is None:
        draft = _on_the_next_dates(work.draft) if work.draft.axis.first_day else work.draft
        new = Work(draft, screen="wishes", answers=work.answers)
    elif not set(terms_of(new.draft)) - set(LAYER_TERMS):  # such as a poll
        new = replace(new, draft=_with_terms_of(work.draft, new.draft))
    records = records_of(work.draft)
    if work.instance and work.plan:
        records = dict(with_record(work.result, work.result.measure).record or {})
    choices = {**new.choices, **{key: work.choices[key] for key in KEPT_CHOICES}}
    return replace(new, draft=Draft.of(with_records(new.draft, records)), choices=choices)


def _with_terms_of(old: Draft, new: Draft) -> Draft:
    """Return new wishes with the terms of those who stay, but for any that are tied to dates."""
    if old.axis.kind is not new.axis.kind:
        return new
    is_dated = bool(old.axis.first_day)
    covered = {layer.name for layer in new.layers if layer.terms.cover}
    by_name = {agent.name: agent.terms for agent in old.agents}
    agents = []
    for agent in new.agents:
        terms = by_name.get(agent.name, agent.terms)
        places = (place for place in terms.can or () if place.layer in covered)
        can = tuple(place for place in places if not (place.times and is_dated))
        agents.append(replace(agent, terms=replace(terms, can=can or None)))
    quotas = tuple(quota for quota in old.quotas if all(time.period for time in quota.times))
    draft = replace(new, agents=tuple(agents), quotas=quotas)
    for side in ("agents", "layers"):
        names = {member.name for member in getattr(new, side)}
        for gone in (member.name for member in getattr(old, side) if member.name not in names):
            draft = with_name_changed(draft, side, gone)
    return draft


def _on_the_next_dates(draft: Instance) -> Draft:
    """Return a draft whole weeks later, without the pins and absences of its own dates."""
    axis = draft.axis
    assert axis.first_day is not None
    days = 7 * ceil((draft.end - draft.start) / WEEK)
    later = replace(axis, first_day=axis.first_day + timedelta(days))

    def moved(time: Rational) -> Rational:
        return later.time_on(axis.day_number(time) + days, since_midnight(axis, time))

    def each_moved(times: tuple[Interval, ...] | None) -> tuple[Interval, ...]:
        return tuple((moved(start), moved(end)) for start, end in times or ())

    def room(layer: Layer) -> Layer:
        terms = replace(layer.terms, shifts=each_moved(layer.terms.shifts) or None)
        return replace(layer, openings=each_moved(layer.openings), terms=terms)

    def person(agent: Agent) -> Agent:
        can = tuple(
            place._replace(times=each_moved(place.times)) for place in agent.terms.can or ()
        )
        wishes = (
            Density.from_rows(
                (moved(start), moved(end), value) for start, end, value in wish.rows()
            )
            for wish in agent.wishes
        )
        return replace(agent, terms=replace(agent.terms, can=can or None)).with_wishes(wishes)

    def limit(quota: Quota) -> Quota:
        times = (
            time if time.period else Recurring(moved(time.start), moved(time.end))
            for time in quota.times
        )
        return quota._replace(times=tuple(times))

    return replace(
        Draft.of(draft),
        axis=later,
        layers=tuple(map(room, draft.layers)),
        agents=tuple(map(person, draft.agents)),
        quotas=tuple(map(limit, draft.quotas)),
        people=tuple(member._replace(away=()) for member in draft.people),
        fixed=(),
    )
