"""Leximin by ruin and recreate: anneal with all levels free, then again with more of them held.

The method is that of Schrimpf and others (Journal of Computational Physics, 2000). A step costs
time in proportion to the blocks that it disturbs, whatever the size of the plan.
"""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from baselines.scheduling.recreate.layout import Layout
from baselines.scheduling.recreate.walk import Walk
from baselines.scheduling.referee import Referee
from baselines.solving.workers import Worker
from layercake.model import clock
from layercake.model.options import Deadline

STEPS_PER_CALL = 2000  # the deadline is seen only between calls of the kernel
# Steps for each agent: in the first sweep, and for the tie-breaks.
FIRST_SWEEP_STEPS = 100
TIE_BREAK_STEPS = 1000
GROWTH = 5  # how much longer each sweep is than the last
MOST_STEPS = 10**12  # sweeps that end early would otherwise grow past what a float can hold
# Heat is in the cost of a typical block to a party with a typical low score.
HOT = 0.4
WARM = 0.05
COLD = 0.01
MEETINGS = 40  # in a round, at which every core goes on from the best of their plans
PART_FOR_FIRST_ROUND = 0.75  # of the steps that a tier has
PARTS_HELD = (0.01, 0.2, 0.5, 1)  # in the later rounds, of the places that could still rise
SECONDS_BETWEEN_OFFERS = 1.0  # each offer costs an audit


class Round(NamedTuple):
    """One run of annealing, from `heat` down to cold."""

    held: int  # how many places may not fall
    part: float  # of the sweep
    heat: float


class Recreator:
    """A walk for each core. It starts from the incumbent, and offers each plan that is better."""

    def __init__(self, referee: Referee, deadline: Deadline) -> None:
        model, options = referee.model, referee.state.options
        self._referee = referee
        self._layout = Layout(model, deadline)
        self._walks = [
            Walk(self._layout, (options.seed << 8) + core, keeping=referee.keeps_blocks)
            for core in range(options.threads)
        ]
        self._ranked_tiers = [tier for tier in model.tiers if tier.start < model.applicants]
        self._steps = FIRST_SWEEP_STEPS * len(model.agents)
        self._offered_key: list[float] = []
        self._last_offer = clock.now()

    def sweep(self, deadline: Deadline, cores: int = 1, *, growing: bool = True) -> None:
        """Run each tier's rounds once. It counts steps, so that a run can be repeated."""
        self._run(self._rounds(self._ranked_tiers), self._steps, deadline, cores)
        if growing:
            self._steps = min(GROWTH * self._steps, MOST_STEPS)

    def to_the_end(self, deadline: Deadline, cores: int) -> None:
        """Sweep until the deadline. Short sweeps give a good plan soon, and the last is long."""
        seconds = 0.0
        while not (deadline.passed or self._referee.is_finished):
            if GROWTH * seconds > deadline.left / 8:
                self._run(self._rounds(self._ranked_tiers), math.inf, deadline, cores)
                return
            started = clock.now()
            self.sweep(deadline, cores)
            seconds = clock.now() - started

    def break_ties(self, deadline: Deadline, cores: int) -> None:
        """With the applicants' levels held, raise the single agents', then cut blocks and hops."""
        model = self._referee.model

        def rounds() -> Iterator[Round]:
            for round_ in self._rounds(model.tiers[len(self._ranked_tiers) :]):
                yield round_._replace(part=round_.part / 2)
            yield Round(len(model.parties), 0.5, HOT)

        self._run(rounds(), TIE_BREAK_STEPS * len(model.agents), deadline, cores)

    def _rounds(self, tiers: Sequence[range]) -> Iterator[Round]:
        """Yield each round when it is due, since what it holds depends on the one before."""
        if not self._ranked_tiers:  # there is only time to cover
            yield Round(0, 1, HOT)
        for tier in tiers:
            yield Round(tier.start, PART_FOR_FIRST_ROUND / len(tiers), HOT)
            part = (1 - PART_FOR_FIRST_ROUND) / len(PARTS_HELD) / len(tiers)
            for part_held in PARTS_HELD:
                held = math.ceil(part_held * (self._walks[0].count_short(tier) - 1))
                yield Round(tier.start + max(0, held), part, WARM)

    def _run(self, rounds: Iterator[Round], steps: float, deadline: Deadline, cores: int) -> None:
        """Run the rounds. With no limit on the steps, or too little time, they go by the clock."""
        if self._referee.state.best:
            self._walks[0].start_from(self._layout.plan_of(self._referee.incumbent()))
        self._restart_from_the_best()
        part_left = 1.0
        for round_ in rounds:
            allotted = deadline.part(round_.part / max(round_.part, part_left))
            self._anneal(self._walks[:cores], round_, round_.part * steps, allotted)
            part_left -= round_.part
            self._restart_from_the_best()
        self._offer()

    def _anneal(
        self, walks: Sequence[Walk], round_: Round, steps: float, deadline: Deadline
    ) -> None:
        seconds = deadline.left
        steps_per_call = int(min(STEPS_PER_CALL, steps / MEETINGS + 50))
        done = meetings = 0
        while done < steps and not deadline.passed and not walks[0].is_done(round_.held):
            progress = max(done / steps, _part_gone(deadline, seconds, counting=steps < math.inf))
            if progress * MEETINGS >= meetings:
                meetings = math.floor(progress * MEETINGS) + 1
                leader = min(walks, key=lambda walk: walk.cost) if done else walks[0]
                leader.set_prices(round_.held, progress)
                for walk in walks:
                    walk.follow(leader)
            heat = round_.heat * (COLD / round_.heat) ** progress
            others = [
                Worker(partial(walk.run, steps_per_call, heat)).started() for walk in walks[1:]
            ]
            walks[0].run(steps_per_call, heat)
            for other in others:
                other.join()
                other.result()
            done += steps_per_call
            if clock.now() > self._last_offer + SECONDS_BETWEEN_OFFERS:
                self._offer()

    def _restart_from_the_best(self) -> None:
        self._walks[0].run(0, 0.0)  # which scores its plan, and keeps it if it is the best
        leader = max(self._walks, key=Walk.best_key)
        for walk in self._walks:
            walk.restart_from_best(leader)
        self._walks[0].run(0, 0.0)

    def _offer(self) -> None:
        leader = max(self._walks, key=Walk.best_key)
        if leader.best_key() != self._offered_key:
            self._offered_key = leader.best_key()
            self._referee.offer(self._layout.blocks_of(leader.objective.best_plan))
        self._last_offer = clock.now()


def _part_gone(deadline: Deadline, seconds: float, *, counting: bool) -> float:
    """Return a round's progress by the clock, which in a counted round starts only at half time."""
    gone = 1 - deadline.left / seconds if seconds < math.inf else 0.0
    return 2 * gone - 1 if counting else gone
