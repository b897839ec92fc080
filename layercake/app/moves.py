"""Changes to the plan by hand: moving, adding, removing and pinning blocks."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import wraps

from layercake.app.arguments import Asked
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
    """Return the text by which the page names a block."""
    key = " ".join(map(str, block))
    return f"{key} week {week}" if week > 1 else key


def keys(work: Work) -> set[str]:
    """Return the keys of all the plan's blocks."""
    weeks = enumerate(work.allocation_of(work.plan).weeks, 1)
    return {key_of(block, number) for number, week in weeks for block in blocks_of(week)}


def blocks(work: Work) -> list[Block]:
    """Return the blocks of a plan of one week."""
    return blocks_of(work.allocation_of(work.plan))


def _in_one_week(change: Move) -> Move:
    """Make a change apply, in a rota, to the week of the block or the one that is named."""

    @wraps(change)
    def changed(work: Work, asked: Asked) -> Work:
        weeks = weeks_in(work.plan)
        if weeks == 1:
            return change(work, asked)
        named = (
            asked.text("block").partition(" week ")[2] if "block" in asked else asked.text("week")
        )
        week = next((number for number in range(1, weeks + 1) if str(number) == named), 1)
        alone = replace(
            work, plan=tuple(Piece(*piece) for piece in work.plan if piece.week == week)
        )
        new = change(alone, asked)
        plan = [piece for piece in work.plan if piece.week != week] + [
            in_week(piece, week) for piece in new.plan
        ]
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
    def inside(fixed: Block) -> bool:
        same = (fixed.agent, fixed.layer) == (block.agent, block.layer)
        return same and block.start <= fixed.start and fixed.end <= block.end

    return redrafted(work, fixed=tuple(fixed for fixed in work.draft.fixed if not inside(fixed)))


def _pinned(work: Work, block: Block) -> Work:
    room = work.draft.layers[block.layer]
    if shut := difference([(block.start, block.end)], room.openings):
        when = work.draft.axis.span_label(*shut[0])
        raise InputError(f"{room.name} is closed {when}; a pinned booking needs open hours")
    return redrafted(work, fixed=(*_unpinned(work, block).draft.fixed, block))


def _replaced(work: Work, old: Block | None, new: Block) -> Work:
    """Put a new block in place of an old one. A pin goes along with its block."""
    if new.end <= new.start:
        raise InputError("A booking cannot end before it starts; remove it instead")
    if new.start < work.draft.start or new.end > work.draft.end:
        raise InputError("Nothing is open then; keep the booking within the opening hours")
    if old in work.draft.fixed_blocks:
        assert old is not None
        work = _pinned(_unpinned(work, old), new)
    return _with_blocks(work, [*(block for block in blocks(work) if block != old), new])


@_in_one_week
def move(work: Work, asked: Asked) -> Work:
    """Move a block to a day and a room, with each end moved by some steps."""
    draft = work.draft
    old = _picked(work, asked)
    step = work.rules.step(draft)
    days = panels(draft)
    shift = days[asked.index("to", days)].start - days[asked.index("from", days)].start
    start = old.start + shift + step * asked.whole("start")
    end = old.end + shift + step * asked.whole("end")
    room = asked.index("room", draft.layers)
    room = old.layer if room in draft.parts[old.layer] else room  # a whole is drawn in its parts
    return _replaced(work, old, Block(old.agent, start, end, room))


@_in_one_week
def place(work: Work, asked: Asked) -> Work:
    """Add a block as it was typed, in place of one or as a new one."""
    draft = work.draft
    times = typed_times(asked.text("when"), draft, "When")
    if len(times) != 1:
        _, opens, closes = draft.openings[0]
        example = draft.axis.span_label(opens, closes)
        raise InputError(f"A booking is one stretch of time; write it like {example}")
    new = Block(asked.index("person", draft.agents), *times[0], asked.index("room", draft.layers))
    return _replaced(work, _picked(work, asked) if "block" in asked else None, new)


@_in_one_week
def remove_block(work: Work, asked: Asked) -> Work:
    """Remove a block, and its pin."""
    gone = _picked(work, asked)
    return _with_blocks(_unpinned(work, gone), (block for block in blocks(work) if block != gone))


@_in_one_week
def pin(work: Work, asked: Asked) -> Work:
    """Pin a block, or unpin it if it is pinned."""
    block = _picked(work, asked)
    if block in work.draft.fixed_blocks:
        return _unpinned(work, block)
    return _pinned(work, block)
