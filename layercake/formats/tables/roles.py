"""What each column of a table holds, from its heading."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from layercake.formats.reading import Reading
from layercake.formats.tables.names import folded
from layercake.formats.tables.table import column_number
from layercake.model.errors import InputError
from layercake.model.messages import Message, Noun
from layercake.model.settings import Setting
from layercake.model.words import choose_from, quoted

# Within each role, an earlier name wins where a table has two. Those after a bar are a last resort.
USUAL_NAMES = {
    "agent": "agent, person, who, participant, member, team, group, club, org, organisation, "
    "organization, user, booked by, student, employee, staff, mission, name, personne, nom, "
    "persona, nombre, naam | player, band, customer, client, hirer, course, class, subject, "
    "summary, title, event",
    "resource": "resource, layer, room, field, instrument, court, pitch, facility, venue, "
    "location, place, space, equipment, where, what, raum, ressource, salle, sala, recurso, "
    "ruimte | hall, studio, lab, room number, room no, classroom",
    "building": "building, bldg, site, campus, park, area, gebäude, bâtiment, edificio",
    "start": "start, from, begin, begins, starts, beginn, von, début, debut, inicio, desde",
    "end": "end, to, until, till, finish, ends, stop, ende, bis, fin, hasta, einde",
    "start_day": "start date, start day, from date, date from, begin date, startdatum, "
    "first day, first date",
    "end_day": "end date, end day, to date, date to, enddatum, last day, last date",
    "time": "time, hours, time slot, slot, meeting time, when, zeit, uhrzeit, horaire",
    "duration": "duration, length, dauer, durée",
    "value": "value, score, weight, rating, preference, utility, points, worth, wert, valeur, "
    "valor, waarde",
    "day": "date, day, weekday, datum, tag, jour, fecha, día, dag | day of week, days of week, "
    "day of the week, days of the week, dayof week, meeting days, booking date, dow, wochentag",
    "email": "email, e mail, email address, e mail address",
    "sent": "timestamp, completion, submitted, created, last modified, last updated, zeitstempel",
    "exact_start": "exact start",
    "exact_end": "exact end",
    "event": "calendar event",
}
# Beside a column of rooms, one of these says which building the room is in.
_WIDER = re.compile(r"(facility|venue|location|place)\W?(name|id)?")
_STATUS = re.compile(
    r"\w*(status|statut|estado|stato)|(is)?(cancell?ed|deleted|approved|confirmed)(on|at|date)?|state"
)
_OF_THE_RECORD = re.compile(
    r"stamp|repl(y|ied)|respon|answered|submi|\bsent\b|received|creat|modif|updat|edited|complet"
    r"|regist|sign(ed)?[ -]?up|applied|joined|entered|added|voted|filled|logged|booked (on|at)"
    r"|birth|\bdob\b|born|expir|paid|invoic|erstellt|gesendet|eingang|antwort|geburt|horodat|naissance"
    r"|marca temporal|tijdstempel"
)
_BY_PLACE = re.compile(r"[a-z]|[1-9]\d{0,2}")
EXACT, PARTIAL, LAST_RESORT = range(3)


class Claim(NamedTuple):
    """A heading's claim to a role. The least is the best."""

    tier: int
    rank: int
    role: str


_CLAIMS = {
    name.replace(" ", ""): Claim(tier, rank, role)
    for role, groups in USUAL_NAMES.items()
    for tier, names in zip((EXACT, LAST_RESORT), groups.split(" | "))
    for rank, name in enumerate(names.split(", "))
}
_DATES = {_CLAIMS[name] for name in ("date", "datum", "fecha")}


@lru_cache(maxsize=10_000)
def _claim(title: str) -> Claim | None:
    key = "".join(re.findall(r"[^\W_]+", re.sub(r"\(.*?\)", " ", folded(title[:100]))))
    if _STATUS.fullmatch(key):
        rank = {"status": 0, "state": 2}.get(key, 1)
        return Claim(EXACT, rank, "status")
    if claim := _CLAIMS.get(key) or _CLAIMS.get(key.removesuffix("s")):
        return claim
    claim = _CLAIMS.get(re.sub(r"(name|id|datetime|time|at|perhour|utc)$|^time", "", key))
    return claim._replace(tier=max(claim.tier, PARTIAL)) if claim else None


def role_of(title: str) -> str:
    """Return the role that a heading claims, such as "agent", or "" if it claims none."""
    return claim.role if (claim := _claim(title)) else ""


def tells_of_the_record(title: str) -> bool:
    """Return whether a heading is about a reply or a person, as "Submitted" and "Born" are."""
    return bool(_OF_THE_RECORD.search(folded(title[:200])))


def role_without_number(title: str) -> str:
    """Return the role of a heading such as "From 2" or "Second room", or "" if it has none."""
    ordinal = r"\d+(st|nd|rd|th)?|\b(second|third|other|another|also|extra|additional)\b"
    return role_of(re.sub(ordinal, " ", folded(title[:100])))


def roles_in(titles: Sequence[str], reading: Reading) -> set[str]:
    """Return the roles that these headings have. A column of dates may be a start or an end."""
    found = {role_of(title).removesuffix("_day") for title in titles}
    return found | {
        role
        for role, name in (reading.columns or {}).items()
        if column_called(name, titles) is not None
    }


def column_called(name: str, titles: Sequence[str]) -> int | None:
    """Return a column by its heading, or else by its letter or number."""
    key = folded(name)
    keys = [folded(title) for title in titles]
    if key in keys:
        return keys.index(key)
    if not _BY_PLACE.fullmatch(key):
        return None
    column = int(key) - 1 if key.isdecimal() else column_number(key.upper())
    return column if column < len(titles) else None


def naming(role: str, heading: str = "HEADING") -> Setting:
    """Return the setting with which a user gives a column its role."""
    return Setting("columns", {role: heading})


def named_column(role: str, titles: Sequence[str], reading: Reading, place: str) -> int | None:
    """Return the column to which the user gave this role, if any."""
    if (name := (reading.columns or {}).get(role)) is None:
        return None
    if (column := column_called(name, titles)) is None:
        mend = choose_from(name, filter(None, titles)) if any(titles) else "give its letter"
        raise InputError(
            Message(
                "{}: {}: no column is headed {}; {}", place, naming(role, name), quoted(name), mend
            )
        )
    return column


def columns_by_role(
    titles: Sequence[str], reading: Reading, place: str, remarks: list[str]
) -> dict[str, int]:
    """Return the column of each role, and settle or refuse those that two headings claim."""
    named = {
        role: column
        for role in reading.columns or ()
        if (column := named_column(role, titles, reading, place)) is not None
    }
    claims = sorted(
        (claim, column)
        for column, title in enumerate(titles)
        if (claim := _claim(title)) and column not in named.values() and not reading.ignores(title)
    )
    rivals: dict[str, list[tuple[Claim, int]]] = {}
    for claim, column in claims:
        wider = "resource" in {*rivals, *named} and _WIDER.fullmatch(folded(titles[column]))
        rivals.setdefault("building" if wider else claim.role, []).append((claim, column))
    columns = {}
    for role, claimants in rivals.items():
        if role not in (*named, "sent", "email"):
            columns[role] = claimants[0][1]
            dates = [column for claim, column in claimants if claim in _DATES]
            if len(claimants) > 1 and len(dates) == 1:  # and a weekday beside it
                columns["day"] = dates[0]
                columns["other_day"] = next(
                    column for _, column in claimants if column not in dates
                )
            elif len(claimants) > 1 and role not in ("building", "time", "duration"):
                _settle(
                    role,
                    [(claim, titles[column]) for claim, column in claimants[:2]],
                    place,
                    remarks,
                )
    columns |= named
    for side in ("start", "end"):
        if not {side, "time"} & columns.keys() and f"{side}_day" in columns:
            columns[side] = columns.pop(f"{side}_day")
    return columns


def _settle(role: str, rivals: Sequence[tuple[Claim, str]], place: str, remarks: list[str]) -> None:
    (best, first), (runner_up, second) = ((claim, quoted(title)) for claim, title in rivals)
    mend = naming(role.removesuffix("_day"))
    if (best == runner_up and role != "status") or role in ("start", "end"):
        raise InputError(
            Message(
                "{}: both {} and {} could be the {}; choose one with {}",
                place,
                first,
                second,
                Noun(role),
                mend,
            )
        )
    if best.rank and (runner_up.tier != LAST_RESORT or best.tier == LAST_RESORT):
        remarks.append(
            Message(
                "{}: the {} is read from {}, not {}; {} changes that",
                place,
                Noun(role),
                first,
                second,
                mend,
            )
        )
