"""Leximin on a grid, level by level: local search finds the plans, and a solver shows that there
is no better one. One "no" settles everybody who is tied at a level."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from statistics import median_low

from baselines.optimum.engine.annealer import IN_TURNS, Annealer
from baselines.optimum.engine.state import Record, Stage
from baselines.optimum.engine.workers import beside, exhaust, pause, side_by_side
from baselines.optimum.goals import RankedShare
from baselines.optimum.leximin.candidates import fits
from baselines.optimum.leximin.fewest_blocks import join_blocks
from baselines.optimum.leximin.solver import Ladder
from baselines.optimum.routes import grid
from layercake.model.errors import OutOfTimeError
from layercake.model.options import Deadline

# In slots over all candidate blocks. Where all time must be given out, other models are smaller.
MOST_SLOTS, MOST_SLOTS_TO_FILL = 400_000, 30_000
# Past this many entries a proof is a long job. Annealing is then worth a core meanwhile, if values
# are fine or the model is huge; on a poll it only breaks blocks up.
LARGE, HUGE = 50_000, 300_000
# The end of a time limit is kept for the upper levels, a bound, and fewer blocks.
PART_FOR_PROOFS = 0.85
# The search has this many bursts to itself, so that a quick proof gives the same plan every time.
HEAD_START = 16


def suits(record: Record) -> bool:
    rules = record.problem.rules
    return (
        all(isinstance(goal, RankedShare) for goal in record.goals)
        and (len(record.goals) > 1 or not rules.fill)
        and fits(record.problem, MOST_SLOTS_TO_FILL if rules.fill else MOST_SLOTS)
    )


def run(record: Record, deadline: Deadline) -> None:
    ladder, annealer = Ladder(record, deadline), Annealer(record, grid.models)
    proving, threads = deadline.part(PART_FOR_PROOFS), record.options.threads
    annealing = _annealing(ladder, annealer, proving)
    spare = [partial(exhaust, annealing)] if threads > 1 else []
    with suppress(OutOfTimeError), beside(proving, spare, after=0, grace=0):
        # 1. A quick pass gives everybody something.
        ladder.sweep(proving.part(0.3))
        # 2. From the bottom up: climb while that is easy, then settle the level.
        while (place := ladder.first_unproved()) is not None and not record.at_limit_of_floats:
            proving.check()
            exhaust(islice(annealing, 0 if spare else 2))
            ladder.climb(place, proving.part(0.3))
            if not record.proved(place):
                _settle(ladder, place, proving)
    # 3. Short of a proof, do the best for the upper levels, and say how far off this one can be.
    if (unproved := ladder.first_unproved()) is not None:
        rest = deadline.part(0.7)
        tend = partial(_tend_upper_levels, ladder, annealer, rest.part(min(1, 0.6 * threads)))
        side_by_side([tend, partial(ladder.narrow_bound, unproved, rest)], rest, threads)
    # 4. Among equally fair plans, take the one with the fewest blocks.
    join_blocks(ladder, deadline)


def _settle(ladder: Ladder, place: int, deadline: Deadline) -> None:
    """Work until the level rises or is proved, with the solver and the search side by side."""
    question, turn = ladder.question(place), deadline.part()
    head_start = turn.part()

    def search() -> None:
        if ladder.search(question, turn, HEAD_START) or ladder.question(place) != question:
            turn.cancel()
        head_start.cancel()

    def solve(within: Deadline) -> None:
        with suppress(OutOfTimeError):
            pause(math.inf if ladder.model.entries > LARGE else 0, head_start)
            if not ladder.can_solve():
                return
            if found := ladder.ask_solver(place, question, within):
                pause(math.inf, head_start)
                turn.check()
                ladder.offer(found)
            turn.cancel()

    def search_on() -> None:
        bursts = HEAD_START
        while not turn.passed and ladder.question(place) == question:
            if ladder.can_search(turn, wait=True):
                bursts += 1
                ladder.search(question, turn, bursts)
            else:
                pause(0.05, turn)

    if ladder.record.options.threads > 1:
        with beside(turn, [partial(solve, turn)], after=0, grace=0):
            search()
            search_on()
    elif not ladder.refuted_by_relaxation(place, question, turn.part(0.2)):
        search()
        solve(turn.part(0.5 if ladder.can_search(turn) else 1))
        search_on()
    deadline.check()


def _annealing(ladder: Ladder, annealer: Annealer, deadline: Deadline) -> Iterator[None]:
    """Rounds on the lowest open level, while the solver rests."""
    model = ladder.model
    grain = median_low(filter(None, model.problem.grains))
    useful = annealer.useful and model.entries > (LARGE if model.typical_slot > 3 * grain else HUGE)
    while useful and not deadline.passed and (place := ladder.first_unproved()) is not None:
        for _ in annealer.rounds(Stage(ladder.record, place, deadline.part()), IN_TURNS):
            yield
            while ladder.solving and ladder.record.options.threads > 1 and not deadline.passed:
                pause(0.05, deadline)
            if ladder.first_unproved() != place:
                break
        pause(0.05, deadline)
        yield


def _tend_upper_levels(ladder: Ladder, annealer: Annealer, deadline: Deadline) -> None:
    bursts = 1
    while not deadline.passed and ladder.can_search(deadline) and bursts < 1000:
        annealer.polish_all_shares(deadline.part(0.5))
        ladder.sweep(deadline, bursts)
        bursts *= 3
