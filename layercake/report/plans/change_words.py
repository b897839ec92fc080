"""What a change of plan means, for the planner and for each person."""

from layercake.model.allocation import Piece
from layercake.model.changes import Changes, moves
from layercake.model.instance import Instance
from layercake.model.rota import RotaPiece
from layercake.model.words import counted, listed, whole_percent

UNCHANGED = "No change."


def headline(changes: Changes) -> str:
    """Return how many bookings stay, and whether more could."""
    stay = f"{len(changes.kept)} of the {counted(len(changes.old), 'booking')} of the old plan"
    stay += " stays" if len(changes.kept) == 1 else " stay"
    if changes.give is None or not changes.removed:
        return f"{stay}."
    most = "No more can (proved)" if changes.proved else "No way was found to keep more"
    give = whole_percent(changes.give)
    return f"{stay}. {most}, if the plan is to be within {give} of a fresh one in fairness."


def choice_rows(changes: Changes) -> list[list[str]]:
    """Return a table of this plan beside the one that moves least and a fresh one."""
    rows = [["", "Bookings that stay", "Least satisfaction", "Left with nothing"]]
    for name, kept, least, unserved in changes.choices:
        rows.append([name.capitalize(), str(kept), whole_percent(least), str(unserved)])
    return rows if any(choice.unserved for choice in changes.choices) else [row[:3] for row in rows]


def by_person(instance: Instance, changes: Changes) -> dict[str, str]:
    """Return what changes for each agent of either plan, in words."""
    axis = instance.axis
    moved = moves(axis, changes.removed, changes.added)

    def block(piece: Piece) -> str:
        text = f"{axis.span_label(piece.start, piece.end)} in {piece.layer}"
        return f"{text} (week {piece.week})" if isinstance(piece, RotaPiece) else text

    def move(old: Piece, new: Piece) -> str:
        differences = []
        if (old.start, old.end) != (new.start, new.end):
            differences.append(axis.hours_label(new.start, new.end))
        if old.layer != new.layer:
            differences.append(new.layer)
        return f"{block(old)} moves to {' in '.join(differences)}."

    texts = {}
    for name in dict.fromkeys(
        [*(agent.name for agent in instance.agents), *(piece.agent for piece in changes.old)]
    ):
        sentences = [move(old, new) for new, old in moved.items() if new.agent == name]
        gone = [
            block(piece)
            for piece in changes.removed
            if piece.agent == name and piece not in moved.values()
        ]
        new = [
            block(piece) for piece in changes.added if piece.agent == name and piece not in moved
        ]
        if gone:
            sentences.append(f"Cancelled: {listed(gone, most=99)}.")
        if new:
            sentences.append(f"New: {listed(new, most=99)}.")
        texts[name] = " ".join(sentences) or UNCHANGED
    return texts
