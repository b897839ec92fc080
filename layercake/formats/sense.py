"""Whether what was read makes sense, whichever reader and layout it came from."""

import re
from collections.abc import Collection, Mapping, Sequence
from itertools import combinations

from layercake.formats.polls.answers import KNOWN
from layercake.formats.source import Source
from layercake.formats.tables.names import folded
from layercake.formats.tables.roles import naming, role_of
from layercake.formats.times.phrases import Kind, Phrases
from layercake.model.errors import InputError
from layercake.model.instance import Instance
from layercake.model.messages import Message
from layercake.model.settings import Setting
from layercake.model.words import listed, quoted

_NUMBER = re.compile(r"\d{1,4}([.,]\d+)? ?%?")
_IDENTIFIES = re.compile(r"(\b|_)(id|no|nr|number|code)\b|id$|^#$")
_COUNTS = re.compile(r"\b(of|count|size|total)\b|s$")
_JOINED = re.compile(r"\s*(?:[;,+&/|]|\b(?:and|und|et)\b)\s*")
_FILLERS = {"the", "room", "rm", "no", "raum", "salle"}
SAMPLE = 200


def check_sense(instance: Instance, source: Source, *, ask: bool) -> None:
    """With `ask`, doubtful names are refused until the user has settled them."""
    if doubt := _doubt_names([agent.name for agent in instance.agents], source, thorough=ask):
        if ask:
            raise InputError(doubt)
        source.remarks.append(doubt)
    rooms = {folded(layer.name): layer.name for layer in instance.layers if not layer.terms.parts}
    for name in rooms.values():
        if parts := rooms_in(name, rooms):
            source.remarks.append(
                Message(
                    "{}: {} is a <resource> of its own, though it names {}; if it takes those up, "
                    "list them as its parts",
                    source.name,
                    quoted(name),
                    listed([*map(quoted, parts)]),
                )
            )
    source.remarks += [
        Message(
            "{}: {} and {} are kept apart, but may be one <resource>; if so, spell them alike",
            source.name,
            quoted(one),
            quoted(other),
        )
        for one, other in _alike(list(rooms.values()))
    ]


def _doubt_names(names: Sequence[str], source: Source, *, thorough: bool) -> str:
    """Numbers, and days in other languages than English, are doubted only if `thorough`."""
    reading, heading = source.reading, folded(source.names_under)
    if "agent" in (reading.columns or ()) or any(map(reading.keeps, names)):
        return ""
    names = [name for name in names if not re.fullmatch(r"Reply \d+", name)][:SAMPLE]
    counting = _COUNTS.search(heading) or not (_IDENTIFIES.search(heading) or role_of(heading))
    kinds = {
        "days or times": _times_among(names, Phrases([], "en")),
        "numbers": [own for own in names if thorough and counting and _NUMBER.fullmatch(own)],
        "answers": [own for own in names if len(own) > 1 and folded(own) in KNOWN],
    }
    # Sam is a Saturday in French, so in any other language they must all be days.
    if thorough and len(names) > 2:
        every = _times_among(names, Phrases(names, reading.language))
        kinds["days or times"] = every if every == names else kinds["days or times"]
    for kind, odd in kinds.items():
        if 2 * len(odd) > len(names) and (odd[1:] or kind == "numbers"):
            return Message(
                "{}: the names that were read are {}, such as {}; say which column holds the "
                "names with {}, or if they are right, say so with {}",
                source.name,
                kind,
                listed([*map(quoted, odd[:3])]),
                naming("agent"),
                Setting("keep", odd[0]),
            )
    return ""


def _times_among(names: Sequence[str], phrases: Phrases) -> list[str]:
    times = {Kind.DAY, Kind.TIME, Kind.PART}
    kinds = ({token.kind for token in phrases.tokens(name)} for name in names)
    return [name for name, own in zip(names, kinds) if own and own <= times and len(name) > 1]


def rooms_in(name: str, known: Mapping[str, str]) -> list[str]:
    """The rooms that one name lists, as "Hall; Studio" or "Court 1 & 2" does; or none.

    `known` has the rooms under their folded names.
    """
    first, *rest = pieces = [
        own.strip()
        for own in (name.split(";") if ";" in name else _JOINED.split(name))
        if own.strip()
    ] or [name]
    stem = first.rpartition(" ")[0]
    stems = ["", f"{stem} ", f"{stem.removesuffix('s')} "]
    found = [
        next((known[key] for own in stems if (key := folded(own + piece)) in known), None)
        or (known.get(folded(stems[-1] + piece[len(stem) :])) if piece is first else None)
        for piece in pieces
    ]
    return list(dict.fromkeys(filter(None, found))) if rest and all(found) else []


def _alike(names: Sequence[str]) -> Collection[tuple[str, str]]:
    """Those that differ only in marks, fillers or order, or of which one has an address added."""

    def words(name: str) -> list[str]:
        found = re.findall(r"[^\W\d_]+|\d+", folded(name))
        return [own.lstrip("0") or own for own in found if own not in _FILLERS]

    keys = {
        name: {"".join(words(name)), " ".join(sorted(words(name), key=str.isdecimal))} - {""}
        for name in names
    }
    whole = {name: folded(name) for name in names}
    heads = {name: folded(re.split(r",| \(| - ", name)[0]) for name in names}
    return [
        (one, other)
        for one, other in combinations(names, 2)
        if keys[one] & keys[other] or heads[one] == whole[other] or heads[other] == whole[one]
        if one.rstrip(".") != other.rstrip(".")  # the roster has said so
    ]
