"""Ask and solve: ask some values, guess the rest, solve max-min for the guess, and ask again.

It asks no more queries than its budget, and solves one linear program a round.
docs/ask-and-solve.md has the guarantees.
"""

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
from layercake.model.spans import Interval, Span, Spans, between, union
from layercake.model.words import counted, percent
from layercake.protocols.ask_and_solve.answers import Answers, BudgetedKnives, OutOfQueriesError
from layercake.protocols.ask_and_solve.guess import Turns, max_min
from layercake.protocols.conditions import enough_agents, most_queries, require
from layercake.protocols.run import Run
from layercake.protocols.slide_and_match import divide

Proposal = list[list[tuple[Interval, ...]]]  # what each agent holds of each track
USUAL_QUERIES = 16  # for each agent and track, beyond the least budget
FIRST_HALVINGS = 2  # of every cell, before the first guess
# Each round halves this part of the cells, or at least so many.
PART_HALVED = 0.2
FEWEST_HALVED = 8
PARTS_OF_A_STEP = 256  # turns are rounded to so many, which keeps the cuts short fractions


def ask_and_solve(instance: Instance, options: Options | None = None) -> Outcome:
    """Divide proportionally, and come nearer to max-min for as long as the budget lasts.

    The budget only ends the run, so a larger one asks the same queries and then more.
    """
    require(enough_agents(instance))
    options = options or Options()
    deadline = Deadline(options.time_limit)
    budget = _budget(instance, options.queries)
    run = Run(instance)
    trial_run = Run(instance)
    run.knives = trial_run.knives = BudgetedKnives(instance, budget)
    tracks = run.tracks()

    # 1. Slide and match gives a proportional allocation.
    start = divide(trial_run).allocation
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
            weights = guess.weights
            proposal = _proposal(times, guess.turns, len(run.agents), len(tracks))
            # 3. Ask what that is really worth, and keep it if it is better.
            if share := _smallest_if_over(smallest, proposal, answers):
                best = [_bundle(held, tracks) for held in proposal]
                smallest = share
                text = f"After {_spent(run)}, the smallest share has risen to {percent(share)}."
                run.tell(text, _cuts(best, instance))
            # 4. Halve the cells that are worth most, since most could be hidden in them.
            cells = sorted(answers.cells(), key=lambda cell: -cell.worth)
            answers.halve(cells[: max(FEWEST_HALVED, int(PART_HALVED * len(cells)))])
    for agent, bundle in enumerate(best):
        run.give(agent, bundle)
    if deadline.passed and run.knives.counts.total() < budget:
        note = f"The time limit ended it after {_spent(run)} of the {budget:,} allowed."
        return replace(run.outcome(), notes=(note,), out_of_time=True)
    return run.outcome()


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
    count = run.knives.counts.total()
    return f"{count:,} {'query' if count == 1 else 'queries'}"


def _proposal(
    times: Sequence[Rational], turns: Sequence[Turns], agents: int, tracks: int
) -> Proposal:
    """Round the turns to exact times. In each step, the turn most like the last comes first."""
    held: list[list[list[Interval]]] = [[[] for _ in range(tracks)] for _ in range(agents)]
    last: tuple[int, ...] = ()

    def holders_kept(turn: tuple[tuple[int, ...], float]) -> int:
        return sum(holder == before for holder, before in zip(turn[0], last))

    for (start, end), of_step in zip(pairwise(times), turns):
        in_order = sorted(of_step, key=lambda turn: -holders_kept(turn))
        elapsed = accumulate(part for _, part in in_order[:-1])
        marks = [0, *(round(PARTS_OF_A_STEP * part) for part in elapsed), PARTS_OF_A_STEP]
        cuts = [start + (end - start) * mark / PARTS_OF_A_STEP for mark in marks]
        for (matching, _), (since, until) in zip(in_order, pairwise(cuts)):
            last = matching
            for track, holder in enumerate(matching):
                if holder >= 0 and since < until:
                    held[holder][track].append((since, until))
    return [[union(stretches) for stretches in of_agent] for of_agent in held]


def _smallest_if_over(level: Rational, proposal: Proposal, answers: Answers) -> Rational | None:
    """Return a proposal's smallest share if it is over `level`. Stop asking once it is not."""
    shares = []
    for agent in answers.claimants:
        share = ZERO
        for track, stretches in enumerate(proposal[agent]):
            for start, end in stretches:
                share += answers.up_to(agent, track, end) - answers.up_to(agent, track, start)
        shares.append(share)
        if shares[-1] <= level:
            return None
    return min(shares)


def _bundle(held: Sequence[Sequence[Interval]], tracks: Sequence[Spans]) -> Spans:
    spans: list[Span] = []
    for track, stretches in zip(tracks, held):
        for start, end in stretches:
            spans += between(track, start, end)
    return tuple(spans)
