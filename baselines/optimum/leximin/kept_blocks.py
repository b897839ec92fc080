"""The most blocks of an earlier plan that can stay, with no place under its floor."""

import math
from contextlib import suppress

from baselines.optimum.engine.state import Record
from baselines.optimum.leximin.solver import Ladder
from baselines.optimum.leximin.targets import ANY_PLAN, Lead, level_program
from baselines.optimum.models.program import Answer, times
from layercake.model.errors import OutOfTimeError
from layercake.model.options import Deadline

BURSTS = 4


def run(record: Record, deadline: Deadline) -> None:
    ladder = Ladder(record, deadline)
    if ladder.model.which.stride == 1:
        record.tighten((0, ()), len(ladder.model.old))
    # 1. Repairing the old plan keeps most of it.
    _search(ladder, deadline.part(0.3), BURSTS)
    # 2. A solver finds any more, and shows that there are none beyond them.
    if ladder.can_solve():
        with suppress(OutOfTimeError):
            _solve(ladder, deadline)
    # 3. Where the model is too large for that, the search has the rest of the time.
    bursts = BURSTS
    while not (deadline.passed or record.settled) and ladder.can_search(deadline, wait=True):
        _search(ladder, deadline, bursts := 2 * bursts)


def _kept(ladder: Ladder) -> int:
    return int(ladder.record.scores[0]) if ladder.record.best else -1


def _search(ladder: Ladder, deadline: Deadline, bursts: int) -> None:
    for from_old in (True, False):
        while not ladder.record.settled:
            start = ladder.model.old if from_old else ladder.lead().start
            if not ladder.search(
                ANY_PLAN, deadline, bursts, Lead(start, least_kept=_kept(ladder) + 1)
            ):
                break


def _solve(ladder: Ladder, deadline: Deadline) -> None:
    record = ladder.record

    def hear(answer: Answer) -> None:
        if answer.values is not None and (allocation := ladder.decode(answer.values)):
            ladder.offer(allocation)
        # Blocks are whole, so half of one is far more than any tolerance.
        most = math.floor(answer.bound + 0.5) if math.isfinite(answer.bound) else answer.bound
        record.tighten((0, ()), max(most, before) if before >= 0 else most)

    if not record.settled:
        before, program = _kept(ladder), level_program(ladder.model, ANY_PLAN, deadline)
        program.objective = times(1, ladder.model.old)
        program.row(program.objective, low=before + 1)
        hear(ladder.maximise(program, hear))
