"""Ask, guess the rest, solve, and ask again."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import accumulate, pairwise

import numpy as np

from layercake.model.errors import InputError, OutOfTimeError
from layercake.model.instance import Instance
from layercake.model.messages import Message
from layercake.model.options import Deadline, Options
from layercake.model.outcome import Outcome
from layercake.model.rational import ZERO, Rational
from layercake.model.spans import Interval, Spans, between, union
from layercake.model.words import counted, percent
from layercake.protocols.ask_and_solve.answers import Answers, BudgetedKnives, OutOfQueriesError
from layercake.protocols.ask_and_solve.guessing import Turns, max_min
from layercake.protocols.conditions import enough_agents, most_queries, require
from layercake.protocols.run import Run
from layercake.protocols.slide_and_match import divide

Proposal = list[list[tuple[Interval, ...]]]  # what each agent holds of each track
USUAL_QUERIES = 16  # for each agent and track, beyond the least budget
# Every cell is halved so often at first. Then each round halves this part of them, or so many.
FIRST_HALVINGS, PART_HALVED, FEWEST_HALVED = 2, 0.2, 8
PARTS = 256  # a step of time is shared in so many


def ask_and_solve(instance: Instance, options: Options | None = None) -> Outcome:
    """The budget only ends the run, so a larger one asks the same and then more."""
    require(enough_agents(instance))
    options, run, first = options or Options(), Run(instance), Run(instance)
    tracks, deadline = run.tracks(), Deadline(options.time_limit)
    budget = _budget(instance, options.queries)
    run.knives = first.knives = BudgetedKnives(instance, budget)

    # 1. Slide and match gives a proportional allocation.
    start = divide(first).allocation
    assert start is not None
    best: Sequence[Spans] = start.bundles
    fair = f"1/{len(run.agents)} or more"
    run.tell(f"Slide and match gives everybody {fair}, after {_spent(run)}.", _cuts(best, instance))
    with suppress(OutOfQueriesError, OutOfTimeError):
        answers = Answers(run.knives, run.agents, tracks)
        smallest = min(run.knives.eval(agent, best[agent]) for agent in answers.claimants)
        weights = np.ones(len(run.agents))
        for _ in range(FIRST_HALVINGS):
            answers.halve(list(answers.cells()))
        while smallest < 1:
            # 2. Solve max-min as if each agent's value were even between its marks.
            times = answers.times()
            values, is_open = answers.guess(times)
            guess = max_min(values, is_open, answers.claimants, weights, deadline)
            proposal, weights = _proposal(times, guess.turns, *values.shape[1:]), guess.weights
            # 3. Ask what that is really worth, and keep it if it is better.
            if share := _smallest_if_over(smallest, proposal, answers):
                best, smallest = [_bundle(own, tracks) for own in proposal], share
                text = f"After {_spent(run)}, the smallest share has risen to {percent(share)}."
                run.tell(text, _cuts(best, instance))
            # 4. Halve the cells that are worth most, since most could be hidden in them.
            cells = sorted(answers.cells(), key=lambda own: -own.worth)
            answers.halve(cells[: max(FEWEST_HALVED, int(PART_HALVED * len(cells)))])
    for agent, bundle in enumerate(best):
        run.give(agent, bundle)
    cut_short = deadline.passed and run.knives.counts.total() < budget
    note = f"The time limit ended it after {_spent(run)} of the {budget:,} allowed."
    return replace(run.outcome(), notes=(note,) * cut_short, out_of_time=cut_short)


def _budget(instance: Instance, queries: int | None) -> int:
    agents, tracks = len(instance.agents), len(instance.tracks)
    least = most_queries(agents, tracks)
    if queries is None:
        return least + USUAL_QUERIES * agents * tracks
    if queries < least:
        raise InputError(
            Message(
                "`queries`: {} may be too few to give each of {} a fair share; give {} or more",
                queries,
                counted(agents, "agent"),
                least,
            )
        )
    return queries


def _cuts(bundles: Sequence[Spans], instance: Instance) -> list[Rational]:
    ends = {time for bundle in bundles for span in bundle for time in span[1:]}
    return sorted(ends - instance.opening_times)


def _spent(run: Run) -> str:
    return f"{(count := run.knives.counts.total()):,} {'query' if count == 1 else 'queries'}"


def _proposal(
    times: Sequence[Rational], turns: Sequence[Turns], agents: int, tracks: int
) -> Proposal:
    """Turns are rounded to exact times. One that goes on from the step before comes first."""
    held = [[list[Interval]() for _ in range(tracks)] for _ in range(agents)]
    last: tuple[int, ...] = ()
    for (start, end), own in zip(pairwise(times), turns):
        own = sorted(own, key=lambda turn: -sum(a == b for a, b in zip(turn[0], last)))
        parts = [
            0,
            *(round(PARTS * part) for part in accumulate(part for _, part in own[:-1])),
            PARTS,
        ]
        cuts = (start + (end - start) * part / PARTS for part in parts)
        for (last, _), (first, until) in zip(own, pairwise(cuts)):
            for track, holder in enumerate(last):
                held[holder][track] += [(first, until)] * (holder >= 0 and first < until)
    return [[union(stretches) for stretches in own] for own in held]


def _smallest_if_over(level: Rational, proposal: Proposal, answers: Answers) -> Rational | None:
    """No more is asked once one agent is known to fall short."""
    shares = []
    for agent in answers.claimants:
        ends = ((k, start, end) for k, own in enumerate(proposal[agent]) for start, end in own)
        worth = (answers.up_to(agent, k, b) - answers.up_to(agent, k, a) for k, a, b in ends)
        shares.append(sum(worth, ZERO))
        if shares[-1] <= level:
            return None
    return min(shares)


def _bundle(held: Sequence[Sequence[Interval]], tracks: Sequence[Spans]) -> Spans:
    return tuple(
        span for track, own in zip(tracks, held) for at in own for span in between(track, *at)
    )
