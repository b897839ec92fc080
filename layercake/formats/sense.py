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
NAMES_SAMPLED = 200


def check_sense(instance: Instance, source: Source, *, ask: bool) -> None:
    """Warn of doubtful names. With `ask`, refuse them until the user has settled them."""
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
    """Return why the names seem to be something else, or "".

    Numbers, and days in other languages than English, are doubted only if `thorough`.
    """
    reading = source.reading
    heading = folded(source.names_under)
    if "agent" in (reading.columns or ()) or any(map(reading.keeps, names)):
        return ""
    names = [name for name in names if not re.fullmatch(r"Reply \d+", name)][:NAMES_SAMPLED]
    counting = _COUNTS.search(heading) or not (_IDENTIFIES.search(heading) or role_of(heading))
    kinds = {
        "days or times": _times_among(names, Phrases([], "en")),
        "numbers": [name for name in names if thorough and counting and _NUMBER.fullmatch(name)],
        "answers": [name for name in names if len(name) > 1 and folded(name) in KNOWN],
    }
    # Sam is a Saturday in French, so in any other language they must all be days.
    if thorough and len(names) > 2:
        every = _times_among(names, Phrases(names, reading.language))
        kinds["days or times"] = every if every == names else kinds["days or times"]
    for kind, suspects in kinds.items():
        if 2 * len(suspects) > len(names) and (len(suspects) > 1 or kind == "numbers"):
            return Message(
                "{}: the names that were read are {}, such as {}; say which column holds the "
                "names with {}, or if they are right, say so with {}",
                source.name,
                kind,
                listed([*map(quoted, suspects[:3])]),
                naming("agent"),
                Setting("keep", suspects[0]),
            )
    return ""


def _times_among(names: Sequence[str], phrases: Phrases) -> list[str]:
    times = {Kind.DAY, Kind.TIME, Kind.PART}
    kinds = ({token.kind for token in phrases.tokens(name)} for name in names)
    return [name for name, found in zip(names, kinds) if found and found <= times and len(name) > 1]


def rooms_in(name: str, known: Mapping[str, str]) -> list[str]:
    """Return the rooms that one name lists, as "Hall; Studio" or "Court 1 & 2" does, or none.

    `known` has the rooms under their folded names.
    """
    pieces = name.split(";") if ";" in name else _JOINED.split(name)
    pieces = [piece.strip() for piece in pieces if piece.strip()]
    if len(pieces) < 2:
        return []
    stem = pieces[0].rpartition(" ")[0]
    singular = f"{stem.removesuffix('s')} "
    found = []
    for place, piece in enumerate(pieces):
        spellings = [piece, f"{stem} {piece}", singular + piece]
        if place == 0:  # as in "Courts 1 & 2"
            spellings.append(singular + piece[len(stem) :])
        rooms = [known[key] for key in map(folded, spellings) if key in known]
        if not rooms:
            return []
        found.append(rooms[0])
    return list(dict.fromkeys(found))


def _alike(names: Sequence[str]) -> Collection[tuple[str, str]]:
    """Return the pairs that differ only in marks, fillers or order, or by an added address."""

    def words(name: str) -> list[str]:
        found = re.findall(r"[^\W\d_]+|\d+", folded(name))
        return [word.lstrip("0") or word for word in found if word not in _FILLERS]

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
