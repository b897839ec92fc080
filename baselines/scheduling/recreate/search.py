"""Leximin by ruin and recreate: anneal with all levels free, then again with more of them held."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from baselines.optimum.engine.state import SolveState
from baselines.scheduling.recreate.layout import Layout
from baselines.scheduling.recreate.walk import Walk
from baselines.solving.workers import Worker
from layercake.model import clock
from layercake.model.blocks import blocks_of
from layercake.model.options import Deadline

STEPS_PER_CALL = 2000
FIRST_SWEEP, GROWTH = 100, 5  # steps for each agent, and how much longer each next sweep is
# Heat is in the cost of a typical block to a party with a typical low score.
HOT, WARM, COLD = 0.4, 0.05, 0.01
MEETINGS = 40  # in a round, at which every core goes on from the best of their plans
FIRST_ROUND = 0.75  # of the steps that a tier has
HELD = (0.01, 0.2, 0.5, 1)  # in the later rounds, of the places that could still rise
SECONDS_BETWEEN_OFFERS = 1.0


class Round(NamedTuple):
    held: int  # how many places may not fall
    part: float  # of the sweep
    heat: float


class Recreator:
    """It starts from the incumbent, and hands the state each plan that is better."""

    def __init__(self, state: SolveState, deadline: Deadline) -> None:
        self._state, self._layout = state, Layout(state.problem, deadline)
        seeds = ((state.options.seed << 8) + core for core in range(state.options.threads))
        self._walks = [Walk(self._layout, state.goals[0], seed) for seed in seeds]
        ranking = state.problem.ranking
        tiers = [places for _, places in ranking.places()]
        self._ranked = [places for places in tiers if places.start < ranking.applicants]
        self._tie_breaks = tiers[len(self._ranked) :]
        self._steps = FIRST_SWEEP * len(state.problem.instance.agents)
        self._offered: list[float] = []
        self._last_offer = clock.now()

    def sweep(self, deadline: Deadline, cores: int = 1, *, growing: bool = True) -> None:
        """It counts steps, so that a run can be repeated."""
        self._run(self._rounds(self._ranked), self._steps, deadline, cores)
        self._steps *= GROWTH if growing else 1

    def to_the_end(self, deadline: Deadline, cores: int) -> None:
        """Short sweeps give a good plan soon. The last has most of the time."""
        seconds = 0.0
        while not (deadline.passed or self._state.settled):
            if GROWTH * seconds > deadline.left / 8:
                return self._run(self._rounds(self._ranked), math.inf, deadline, cores)
            started = clock.now()
            self.sweep(deadline, cores)
            seconds = clock.now() - started

    def break_ties(self, steps_each: int, deadline: Deadline, cores: int) -> None:
        """With the applicants' levels held: the single agents', then fewer blocks and hops."""

        def rounds() -> Iterator[Round]:
            yield from (own._replace(part=own.part / 2) for own in self._rounds(self._tie_breaks))
            yield Round(len(self._state.problem.ranking.parties), 0.5, HOT)

        self._run(rounds(), steps_each * len(self._state.problem.instance.agents), deadline, cores)

    def _rounds(self, tiers: Sequence[range]) -> Iterator[Round]:
        for places in tiers:
            yield Round(places.start, FIRST_ROUND / len(tiers), HOT)
            for part in HELD:
                held = places.start + math.ceil(part * (self._walks[0].short(places) - 1))
                part = (1 - FIRST_ROUND) / len(HELD) / len(tiers)
                yield Round(max(places.start, held), part, WARM)

    def _run(self, rounds: Iterator[Round], steps: float, deadline: Deadline, cores: int) -> None:
        """With no limit on the steps, or too little time for them, it goes by the clock."""
        walks, left = self._walks[:cores], 1.0
        if best := self._state.best:
            self._walks[0].judge.plan[:] = self._layout.plan_of(blocks_of(best.allocation))
        self._go_on_from_the_best()
        for own in rounds:
            self._anneal(walks, own, own.part * steps, deadline.part(min(1, own.part / left)))
            left -= own.part
            self._go_on_from_the_best()
        self._offer()

    def _anneal(self, walks: Sequence[Walk], own: Round, steps: float, deadline: Deadline) -> None:
        seconds, done, meetings = deadline.left, 0, 0
        count = int(min(STEPS_PER_CALL, steps / MEETINGS + 50))
        while done < steps and not deadline.passed and not walks[0].is_done(own.held):
            progress = max(done / steps, _part_gone(deadline, seconds, steps < math.inf))
            if progress * MEETINGS >= meetings:
                meetings = math.floor(progress * MEETINGS) + 1
                leader = min(walks, key=lambda walk: walk.cost) if done else walks[0]
                leader.set_prices(own.held, progress)
                for walk in walks:
                    walk.follow(leader)
            heat = own.heat * (COLD / own.heat) ** progress
            others = [Worker(partial(walk.run, count, heat)).started() for walk in walks[1:]]
            walks[0].run(count, heat)
            for other in others:
                other.join()
                other.result()
            done += count
            if clock.now() > self._last_offer + SECONDS_BETWEEN_OFFERS:
                self._offer()

    def _best(self) -> Walk:
        return max(self._walks, key=Walk.best_key)

    def _go_on_from_the_best(self) -> None:
        self._walks[0].run(0, 0.0)
        best = self._best().judge
        for walk in self._walks:
            np.copyto(walk.judge.best_key, best.best_key)
            walk.judge.plan[:] = walk.judge.best_plan[:] = best.best_plan
        self._walks[0].run(0, 0.0)

    def _offer(self) -> None:
        if (best := self._best()).best_key() != self._offered:
            self._offered = best.best_key()
            self._state.offer(self._layout.allocation_of(best.judge.best_plan))
            self._state.report(self._state.first_unproved())
        self._last_offer = clock.now()


def _part_gone(deadline: Deadline, seconds: float, counting: bool) -> float:
    """While steps are counted, the clock has a say only in the second half of the time."""
    gone = 1 - deadline.left / seconds if seconds < math.inf else 0.0
    return 2 * gone - 1 if counting else gone
