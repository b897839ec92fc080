"""Each club's need, from what it usually booked."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from statistics import median_high, median_low

from layercake.model.axis import DAY, TimeKind
from layercake.model.instance import Agent, Instance
from layercake.model.rational import Rational
from layercake.model.spans import Interval, union
from layercake.model.terms import AgentTerms
from layercake.model.words import counted, listed

SELDOM = 10  # a club is named if it booked in under one in this many periods


def with_needs(
    instance: Instance, booked: Mapping[str, Sequence[Interval]], fold: str
) -> tuple[Instance, list[str]]:
    """Return the instance with each agent's usual need, and lines that show those.

    `booked` is in minutes since some Monday began, by agent.
    """
    period = instance.axis.period or DAY
    seen = {start // period for bookings in booked.values() for start, _ in bookings}
    agents = []
    lines = []
    seldom = []
    for agent in instance.agents:
        # Two rooms at once, or one straight after another, are one session.
        sessions: defaultdict[int, list[Interval]] = defaultdict(list)
        for start, end in union(booked[agent.name]):
            sessions[start // period].append((start, end))
        terms = _usual(agent, list(sessions.values())) if agent.total else agent.terms
        if instance.axis.kind is TimeKind.CLOCK:
            terms = replace(terms, per_day=None)
        agents.append(replace(agent, terms=terms))
        if SELDOM * len(sessions) < len(seen):
            seldom.append(agent.name)
        if terms.need:
            line = f"{agent.name}: {_in_words(instance, terms)}"
            if len(seen) > 1:
                line += f" (it booked in {len(sessions)} of {counted(len(seen), fold)})"
            lines.append(line)
    head = f"needs for a {fold}, from the {fold}s in which each booked; correct any that are wrong:"
    if seldom:
        lines.append(
            f"{listed(seldom, most=12)} booked in under a tenth of the {fold}s; "
            f"give a need of 0 to any that does not come every {fold}"
        )
    return replace(instance, agents=tuple(agents)), [head, *lines]


def _usual(agent: Agent, periods: Sequence[Sequence[Interval]]) -> AgentTerms:
    """Return the terms of the median period.

    Its lengths leave out the shortest quarter of all sessions, and the longest tenth.
    """
    count = median_low(map(len, periods))
    lengths = sorted(end - start for sessions in periods for start, end in sessions)
    in_one_room = max(
        end - start
        for density in agent.densities
        for start, end in union((start, end) for start, end, _ in density.rows())
    )
    shortest = min(lengths[len(lengths) // 4], in_one_room)
    usual = median_low(_time(sessions) for sessions in periods if len(sessions) == count)
    need = min(max(usual, count * shortest), agent.wanted_time)
    even = min(length for length in lengths if count * length >= min(need, count * lengths[-1]))
    a_day = (max(Counter(start // DAY for start, _ in sessions).values()) for sessions in periods)
    return AgentTerms(
        need=need,
        sessions=count,
        min_block=shortest,
        longest_block=max(
            shortest,
            min(max(lengths[-1 - len(lengths) // 10], even), need - (count - 1) * shortest),
        ),
        per_day=min(count, median_high(a_day)),
    )


def _time(sessions: Sequence[Interval]) -> Rational:
    return sum(end - start for start, end in sessions)


def _in_words(instance: Instance, terms: AgentTerms) -> str:
    label = instance.axis.duration_label
    count = terms.sessions or 0
    lengths = " to ".join(dict.fromkeys(map(label, (terms.min_block, terms.longest_block))))
    return f"{label(terms.need)}, in {counted(count, 'session')} of {lengths}"
