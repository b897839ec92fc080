"""Changes to the plan by hand: moving, adding, removing and pinning blocks."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import wraps

from layercake.app.asking import Asked
from layercake.app.edits import redrafted
from layercake.app.work import Work
from layercake.formats.polls.typed import typed_times
from layercake.model.allocation import Piece
from layercake.model.blocks import allocation_of, blocks_of
from layercake.model.errors import InputError
from layercake.model.rota import in_week, weeks_in
from layercake.model.spans import difference
from layercake.model.terms import Block
from layercake.report.drawing.scenes import panels

Move = Callable[[Work, Asked], Work]


def key_of(block: Block, week: int = 1) -> str:
    return " ".join(map(str, block)) + f" week {week}" * (week > 1)


def keys(work: Work) -> set[str]:
    weeks = enumerate(work.allocation_of(work.plan).weeks, 1)
    return {key_of(block, number) for number, week in weeks for block in blocks_of(week)}


def blocks(work: Work) -> list[Block]:
    return blocks_of(work.allocation_of(work.plan))


def _in_one_week(change: Move) -> Move:
    """In a rota, the change is made to the week of the block, or the one that is named."""

    @wraps(change)
    def changed(work: Work, asked: Asked) -> Work:
        if (weeks := weeks_in(work.plan)) == 1:
            return change(work, asked)
        named = (
            asked.text("block").partition(" week ")[2] if "block" in asked else asked.text("week")
        )
        week = next((k for k in range(1, weeks + 1) if str(k) == named), 1)
        alone = replace(work, plan=tuple(Piece(*own) for own in work.plan if own.week == week))
        new = change(alone, asked)
        plan = [own for own in work.plan if own.week != week] + [in_week(p, week) for p in new.plan]
        return replace(new, plan=tuple(work.allocation_of(tuple(plan)).pieces))

    return changed


def _picked(work: Work, asked: Asked) -> Block:
    for block in [*blocks(work), *work.draft.fixed_blocks]:
        if key_of(block) == asked.text("block").partition(" week ")[0]:
            return block
    raise InputError("That booking has just changed; try again")


def _with_blocks(work: Work, changed: Iterable[Block]) -> Work:
    return replace(work, plan=tuple(allocation_of(work.draft, changed).pieces), proof=None)


def _unpinned(work: Work, block: Block) -> Work:
    def inside(own: Block) -> bool:
        same = (own.agent, own.layer) == (block.agent, block.layer)
        return same and block.start <= own.start and own.end <= block.end

    return redrafted(work, fixed=tuple(own for own in work.draft.fixed if not inside(own)))


def _pinned(work: Work, block: Block) -> Work:
    room = work.draft.layers[block.layer]
    if shut := difference([block[1:3]], room.openings):
        when = work.draft.axis.span_label(*shut[0])
        raise InputError(f"{room.name} is closed {when}; a pinned booking needs open hours")
    return redrafted(work, fixed=(*_unpinned(work, block).draft.fixed, block))


def _replaced(work: Work, old: Block | None, new: Block) -> Work:
    """A pin goes along with its block."""
    if new.end <= new.start:
        raise InputError("A booking cannot end before it starts; remove it instead")
    if new.start < work.draft.start or new.end > work.draft.end:
        raise InputError("Nothing is open then; keep the booking within the opening hours")
    if old in work.draft.fixed_blocks:
        assert old is not None
        work = _pinned(_unpinned(work, old), new)
    return _with_blocks(work, [*(own for own in blocks(work) if own != old), new])


@_in_one_week
def move(work: Work, asked: Asked) -> Work:
    """To a day and a room, with each end moved by some steps."""
    draft, old, step = work.draft, _picked(work, asked), work.rules.step(work.draft)
    days = panels(draft)
    shift = days[asked.index("to", days)].start - days[asked.index("from", days)].start
    start, end = (
        at + shift + step * asked.whole(side)
        for at, side in ((old.start, "start"), (old.end, "end"))
    )
    room = asked.index("room", draft.layers)
    room = old.layer if room in draft.parts[old.layer] else room  # a whole is drawn in its parts
    return _replaced(work, old, Block(old.agent, start, end, room))


@_in_one_week
def place(work: Work, asked: Asked) -> Work:
    """A block as it was typed, in place of one or as a new one."""
    draft = work.draft
    if len(times := typed_times(asked.text("when"), draft, "When")) != 1:
        example = draft.axis.span_label(*draft.openings[0][1:])
        raise InputError(f"A booking is one stretch of time; write it like {example}")
    new = Block(asked.index("person", draft.agents), *times[0], asked.index("room", draft.layers))
    return _replaced(work, _picked(work, asked) if "block" in asked else None, new)


@_in_one_week
def remove_block(work: Work, asked: Asked) -> Work:
    gone = _picked(work, asked)
    return _with_blocks(_unpinned(work, gone), (own for own in blocks(work) if own != gone))


@_in_one_week
def pin(work: Work, asked: Asked) -> Work:
    """Or unpin, if it is pinned."""
    block = _picked(work, asked)
    return (_unpinned if block in work.draft.fixed_blocks else _pinned)(work, block)
