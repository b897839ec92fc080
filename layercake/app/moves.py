"""Changes to the plan by hand: moving, adding, removing and pinning blocks."""

from collections.abc import Iterable
from dataclasses import replace

from layercake.app.asking import Asked
from layercake.app.edits import redrafted
from layercake.app.work import Work
from layercake.formats.polls.typed import typed_times
from layercake.model.errors import InputError
from layercake.model.limiting import allocation_of, blocks_of
from layercake.model.spans import difference
from layercake.model.terms import Block
from layercake.report.drawing.scenes import panels


def key_of(block: Block) -> str:
    return " ".join(map(str, block))


def blocks(work: Work) -> list[Block]:
    return blocks_of(work.allocation_of(work.plan))


def _picked(work: Work, asked: Asked) -> Block:
    for block in [*blocks(work), *work.draft.fixed_blocks]:
        if key_of(block) == asked.text("block"):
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


def place(work: Work, asked: Asked) -> Work:
    """A block as it was typed, in place of one or as a new one."""
    draft = work.draft
    if len(times := typed_times(asked.text("when"), draft, "When")) != 1:
        example = draft.axis.span_label(*draft.openings[0][1:])
        raise InputError(f"A booking is one stretch of time; write it like {example}")
    new = Block(asked.index("person", draft.agents), *times[0], asked.index("room", draft.layers))
    return _replaced(work, _picked(work, asked) if "block" in asked else None, new)


def remove_block(work: Work, asked: Asked) -> Work:
    gone = _picked(work, asked)
    return _with_blocks(_unpinned(work, gone), (own for own in blocks(work) if own != gone))


def pin(work: Work, asked: Asked) -> Work:
    """Or unpin, if it is pinned."""
    block = _picked(work, asked)
    return (_unpinned if block in work.draft.fixed_blocks else _pinned)(work, block)
