"""A poll's options as shifts to fill."""

from collections.abc import Mapping, Sequence

from layercake.formats.source import Source
from layercake.model.spans import Interval
from layercake.model.words import listed

Offer = tuple[str, Interval]  # a resource, and a time
Offers = Mapping[int, Sequence[Offer]]  # by option
Hours = Mapping[str, Sequence[Interval]]  # by resource

# Options that are all shorter than this many minutes are the cells of a grid, as in When2Meet.
SHORTEST_SHIFT = 45


def are_shifts(opened: Hours) -> bool:
    """Return whether the options are long enough for each to be somebody's whole turn."""
    return any(end - start >= SHORTEST_SHIFT for times in opened.values() for start, end in times)


def side_by_side(offers: Offers, opened: Hours, source: Source) -> tuple[Offers, Hours]:
    """Put shifts that overlap on resources of their own, so that each can be filled."""
    places: dict[Offer, str] = {}
    hours: dict[str, list[Interval]] = {}
    for name, shifts in opened.items():
        tracks: list[list[Interval]] = []
        for shift in sorted(shifts):
            free = next((track for track in tracks if track[-1][1] <= shift[0]), None)
            if free:
                free.append(shift)
            else:
                tracks.append([shift])
        names = [name, *(f"{name} ({number})" for number in range(2, len(tracks) + 1))]
        for track_name, track in zip(names, tracks):
            hours[track_name] = track
            places |= {(name, shift): track_name for shift in track}
        if len(tracks) > 1:
            source.remarks.append(
                f"{source.name}: some shifts of {name} overlap, so they are filled side by side, "
                f"as {listed(names)}"
            )
    moved = {
        option: [(places[offer], offer[1]) for offer in of_option]
        for option, of_option in offers.items()
    }
    return moved, hours
