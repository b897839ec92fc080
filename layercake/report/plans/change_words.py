"""What a change of plan means, for the planner and for each person."""

from layercake.model.allocation import Piece
from layercake.model.changes import Changes, moves
from layercake.model.instance import Instance
from layercake.model.rota import RotaPiece
from layercake.model.words import counted, listed, whole_percent

UNCHANGED = "No change."


def headline(changes: Changes) -> str:
    stay = f"{len(changes.kept)} of the {counted(len(changes.old), 'booking')} of the old plan"
    stay += " stays" if len(changes.kept) == 1 else " stay"
    if changes.give is None or not changes.removed:
        return f"{stay}."
    most = "No more can (proved)" if changes.proved else "No way was found to keep more"
    give = whole_percent(changes.give)
    return f"{stay}. {most}, if the plan is to be within {give} of a fresh one in fairness."


def choice_rows(changes: Changes) -> list[list[str]]:
    rows = [["", "Bookings that stay", "Least satisfaction", "Left with nothing"]]
    for name, kept, least, unserved in changes.choices:
        rows.append([name.capitalize(), str(kept), whole_percent(least), str(unserved)])
    return rows if any(choice.unserved for choice in changes.choices) else [row[:3] for row in rows]


def by_person(instance: Instance, changes: Changes) -> dict[str, str]:
    """For everybody in either plan."""
    axis = instance.axis
    moved = moves(axis, changes.removed, changes.added)

    def block(piece: Piece) -> str:
        week = f" (week {piece.week})" * isinstance(piece, RotaPiece)
        return f"{axis.span_label(piece.start, piece.end)} in {piece.layer}{week}"

    def move(old: Piece, new: Piece) -> str:
        when = [axis.hours_label(new.start, new.end)] * (old[2:] != new[2:])
        where = [new.layer] * (old.layer != new.layer)
        return f"{block(old)} moves to {' in '.join([*when, *where])}."

    texts = {}
    for name in dict.fromkeys(
        [*(a.name for a in instance.agents), *(p.agent for p in changes.old)]
    ):
        sentences = [move(old, new) for new, old in moved.items() if new.agent == name]
        gone = [block(p) for p in changes.removed if p.agent == name and p not in moved.values()]
        new = [block(p) for p in changes.added if p.agent == name and p not in moved]
        sentences += [f"Cancelled: {listed(gone, most=99)}."] * bool(gone)
        sentences += [f"New: {listed(new, most=99)}."] * bool(new)
        texts[name] = " ".join(sentences) or UNCHANGED
    return texts
