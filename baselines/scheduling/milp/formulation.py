"""The MILP of a model: a binary variable for each candidate block, and limits on sets of them.

Like openings are pooled, which is a relaxation: blocks that fit a pool may admit no layers.
"""

import copy
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

from baselines.scheduling.milp.candidates import ALL, Candidates, Selection
from baselines.scheduling.milp.covered_time import covering
from baselines.scheduling.milp.limit import Limit
from baselines.scheduling.milp.limits import limits_of
from baselines.scheduling.milp.rooms import hand_out, pooled
from baselines.scheduling.milp.scores import Score
from baselines.scheduling.model.model import Block, Model, Pool
from baselines.scheduling.model.pools import single_openings
from baselines.solving.program import Program
from layercake.model.options import Deadline
from layercake.model.rational import Rational


class Formulation:
    """A model's candidate blocks, their limits and the parties' scores. It is immutable."""

    def __init__(self, model: Model, deadline: Deadline, selection: Selection = ALL) -> None:
        self.model = model
        self.candidates = Candidates(model, deadline, selection)
        self._usual_limits = limits_of(self.candidates, deadline)
        self.limits = self._usual_limits + covering(self.candidates, model.least_covered)
        self._deadline = deadline
        self._least_grains: dict[tuple[Rational, bool], list[int]] = {}

    @cached_property
    def nonzeros(self) -> int:
        return sum(len(limit.columns) for limit in self.limits)

    @cached_property
    def scores(self) -> list[Score]:
        """The score of each party."""
        return [Score(self.candidates, party) for party in self.model.parties]

    def least_grains(self, level: Rational, above: bool) -> list[int]:
        """Return what each party must gain, in its own grains, to reach a level or to pass it."""
        if (level, above) not in self._least_grains:
            self._least_grains[level, above] = [
                int(score.least_gain(level, above=above) / score.grain) for score in self.scores
            ]
        return self._least_grains[level, above]

    @cached_property
    def typical_slot(self) -> Rational:
        """Roughly what a slot adds to an applicant's score."""
        applicants = self.scores[: self.model.applicants]
        total = sum(float(gain) for score in applicants for gain in score.gains)
        return Rational(total / max(1, sum(self.candidates.slots)))

    def program(self, deadline: Deadline) -> Program:
        """Return the limits as a program to add to. Its first variables are the candidates."""
        return self._program.first_rows(len(self._program.rows), deadline)

    @cached_property
    def _program(self) -> Program:
        program = Program(self._deadline)
        ones = [(program.binary(), 1) for _ in self.candidates.blocks]
        if not ones:
            program.binary()  # solvers give no verdict on a program with no variables
        for limit in self.limits:
            columns, least, most, weights, or_none = limit
            if weights is None:
                program.row([ones[column] for column in columns], least, most)
                continue
            if or_none:
                self._add_all_or_none(program, limit)
            elif least is not None:
                program.whole_row(list(zip(columns, weights)), least)
            if most is not None:
                program.whole_row(
                    [(column, -weight) for column, weight in zip(columns, weights)], -most
                )
        return program

    def _add_all_or_none(self, program: Program, limit: Limit) -> None:
        """Add that one agent's blocks last for its least time, or that it has none."""
        agent = self.model.agents[self.candidates.blocks[limit.columns[0]].agent]
        least = agent.least_time
        most = agent.most_time or self.model.grid[-1]
        lengths = list(zip(limit.columns, limit.weights or ()))
        served = program.binary()
        program.whole_row(
            [(column, min(length, least)) for column, length in lengths] + [(served, -least)], 0
        )
        program.whole_row([(column, -length) for column, length in lengths] + [(served, most)], 0)

    def encode(self, blocks: Iterable[Block]) -> list[int]:
        """Return the columns of a plan's blocks, as far as they are listed."""
        held = pooled(self.model, blocks).values()
        return self.candidates.columns_of(block for in_pool in held for block in in_pool)

    def decode(self, columns: Iterable[int]) -> list[Block] | Pool:
        """Return the plan of these columns, or else a pool in which they admit no layers."""
        plan = []
        for pool, in_pool in self.candidates.by_pool(columns).items():
            blocks = [self.candidates.blocks[column] for column in in_pool]
            placed = hand_out(self.model, pool, blocks)
            if placed is None:
                return pool
            plan += placed
        return plan

    def with_least_covered(self, least: int) -> "Formulation":
        """Return the formulation in which plans cover so many ticks. It has the same columns."""
        other = copy.copy(self)
        other.model = replace(self.model, least_covered=least)
        other.limits = self._usual_limits + covering(self.candidates, least)
        vars(other).pop("_program", None)
        return other

    def with_pool_split(self, pool: Pool) -> "Formulation":
        """Return the formulation in which the openings of one pool are told apart."""
        model = replace(self.model, pools=single_openings(self.model.pools, only=[pool]))
        return Formulation(model, self._deadline, self.candidates.selection)
