"""Splitting free text into its days, times, parts of the day, resources and other words."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime
from enum import Enum, auto
from typing import NamedTuple

from layercake.formats.times.clock import CLOCK
from layercake.formats.times.days import THROUGH, YEAR_FIRST
from layercake.formats.times.ranges import DASH, HOUR, clock_text, completed
from layercake.formats.times.vocabulary import (
    FILLERS,
    MONTH,
    WEEKDAY,
    WORD,
    likely_languages,
    plain,
    vocabulary,
)
from layercake.model.axis import WEEKDAYS

EARLY = (
    "morning, forenoon, am, morgen, vormittag, matin, mañana, mattina, manhã, ochtend, formiddag"
)
LATE = (
    "afternoon, evening, night, pm, nachmittag, abend, après-midi, soir, soirée, tarde, noche, "
    "pomeriggio, sera, noite, middag, avond, ettermiddag, eftermiddag, kveld, kväll, aften"
)
PARTS = f"{EARLY}, {LATE}, midday, lunch, lunchtime, mittag, midi".split(", ")
ALL_DAY = "all day, all-day, whole day, full day, any time, anytime, ganztägig, ganztags".split(
    ", "
)
RUNS = {"weekdays?": "mon→fri", "weekends?": "sat→sun", "daily|every ?day|any day": "mon→sun"}
AFTER = "after, since, ab, nach, après, después de, dopo, vanaf".split(", ")
BEFORE = "before, until, till, til, up to, vor, bis, avant, jusqu'à, antes de, hasta".split(", ")
JOINING = FILLERS | {"and", "or", "from", "in", "every", "und", "von", "et", "y", "s"}
# A timetable's letters, in the order of the week: MWF, TR, TuTh, MTWTF.
_LETTERS = re.compile(r"(mo?)?(tu|t(?!h))?(we?)?(th|r|h|t)?(fr?)?(sa|s(?!u))?(su|u|s)?")
_NEXT_DAY = re.compile(rf", ?+(?!{CLOCK}|\d\d? ?- ?\d|{'|'.join([*AFTER, *BEFORE, 'from'])})")
_CODE = re.compile(r"\b[a-z]{1,2}\d+")  # such as P1, which is no Hungarian Friday
EPOCH = re.compile(r"(1\d{9}|2[0-4]\d{8}|2797\d{5}|2[78][089]\d{6})(?:(\d{3})|\.\d+)?")
_DATE = (
    rf"(?:{YEAR_FIRST.pattern})(?:t(?=\d))?"
    r"|\d\d?(?:/\d\d?(?:/\d{4}|/\d\d)?|-\d\d?-(?:\d{4}|\d\d)(?!:)"
    r"|\. ?(?:0?\d|1[0-2])\.(?: ?\d{4}|\d\d(?![:.]\d))?)(?!\d)"
)
_ZONED = (
    rf"(?<=\dt){CLOCK}(?:z|[+-](?:0\d|1[0-4])(?::?\d\d)?)(?![\d-]*-\d\d-)"
    rf"|{CLOCK} ?(?:z|utc|\+\d\d:?\d\d)\b"
)


class Kind(Enum):
    """What a token is."""

    DAY = auto()
    MONTH = auto()  # perhaps with its year, but with no day
    TIME = auto()
    EDGE = auto()  # a word of AFTER or BEFORE, in front of a time
    PART = auto()
    ALL_DAY = auto()
    ROOM = auto()
    DASH = auto()
    STOP = auto()
    NUMBER = auto()
    WORD = auto()


class Token(NamedTuple):
    """One piece of a text, such as a day or a range of times."""

    kind: Kind
    text: str
    end: str = ""  # of a range; it may name its own day


def epoch_text(text: str) -> str | None:
    """Return the time that is written as seconds or milliseconds since 1970, if the text is one.

    When2Meet sets a weekly poll in a week of 1978.
    """
    if not (match := EPOCH.fullmatch(text)):
        return None
    moment = datetime.fromtimestamp(int(match[1]), UTC)
    if moment.year == 1978:
        return f"{WEEKDAYS[moment.weekday()]} {moment:%H:%M}"
    return moment.isoformat()


def _any_of(names: Iterable[str]) -> str:
    return "|".join(map(re.escape, sorted(names, key=len, reverse=True))) or "(?!)"


class Phrases:
    """A reader of the texts of one table. `sample` shows which languages its days may be in.

    With `dates_apart`, a comma after a date ends an item, as it does in a list of absences.
    """

    def __init__(
        self,
        sample: Iterable[str],
        language: str | None,
        rooms: Sequence[str] = (),
        parts: Iterable[str] = (),
        *,
        dates_apart: bool = False,
    ) -> None:
        self._dates_apart = dates_apart
        weights: Counter[str] = Counter()
        for text in set(sample):
            # Beside a digit a word is likelier to be a day than somebody called Sam or Jan.
            weight = 10 if any(map(str.isdigit, text)) else 1
            weights |= dict.fromkeys(WORD.findall(_CODE.sub(" ", plain(text[:200]))), weight)
        codes = {language or "en", *likely_languages(weights, language)}
        known = [entry for code in codes for entry in vocabulary(code).items()]
        self._weekdays = {word for word, meanings in known if WEEKDAY in dict(meanings)}
        months = {word for word, meanings in known if MONTH in dict(meanings)}
        # A name of a digit or two, or of one letter, cannot be told from the rest of a heading.
        self._rooms = {
            plain(name): name for name in rooms if not re.fullmatch(r"\d\d?|.", plain(name))
        }
        self._parts = {*PARTS, *map(plain, parts)}
        self._scanner = _scanner(months, self._weekdays, self._rooms, self._parts)
        self._known: dict[str, list[Token]] = {}

    def tokens(self, text: str) -> list[Token]:
        """Return the tokens of a text."""
        if text not in self._known:
            written = plain(re.sub(r"[\r\n]+", ";", epoch_text(text) or text))
            written = re.sub(r"(?<=\d)([ap])\b(?!\.m)", r"\1m", written)
            written = re.sub(rf"\bfrom (?=(?:{HOUR})(?:$|[,;]| on))", "after ", written)
            self._known[text] = _joined(list(self._scanned(written)))
        return self._known[text]

    def _scanned(self, text: str) -> Iterator[Token]:
        for match in self._scanner.finditer(text):
            found, name = match[0], match.lastgroup
            if name == "room":
                yield Token(Kind.ROOM, self._rooms[found])
            elif name == "part":
                yield Token(Kind.PART, found if found in self._parts else found[:-1])
            elif name == "range":
                yield Token(Kind.TIME, *completed(match["start"], match["end"]))
            elif name == "edge":
                yield Token(Kind.EDGE, match["side"])
                yield Token(Kind.TIME, clock_text(match["at"]))
            elif name == "run":
                days = next(days for run, days in RUNS.items() if re.fullmatch(run, found))
                yield Token(Kind.DAY, days)
            elif name == "word":
                yield from self._word(found)
            else:
                kind = Kind[str(name).upper().rstrip("_")]
                yield Token(kind, re.sub(r"(?<=\d)t$", "", found))
                if self._dates_apart and name == "day" and _NEXT_DAY.match(text, match.end()):
                    yield Token(Kind.STOP, ",")

    def _word(self, word: str) -> Iterator[Token]:
        if word in self._weekdays:
            yield Token(Kind.DAY, word)
        elif word.endswith("days") and word[:-1] in self._weekdays:
            yield Token(Kind.DAY, word[:-1])
        elif re.fullmatch(DASH, word):
            yield Token(Kind.DASH, word)
        elif word not in JOINING:
            yield Token(Kind.WORD, word)


def weekdays_in_letters(text: str) -> list[int]:
    """Return the weekdays that a timetable's letters name, as MWF does, or none."""
    letters = re.sub(r"[\s,/;.&+]", "", plain(text))
    # One dash makes a run of days, and more stand for the days off.
    match = _LETTERS.fullmatch(letters.replace("-", "") if letters.count("-") > 1 else letters)
    return [day for day, letter in enumerate(match.groups() if match else ()) if letter]


def _scanner(
    months: set[str], weekdays: set[str], rooms: Iterable[str], parts: Iterable[str]
) -> re.Pattern[str]:
    month = rf"(?:{_any_of(months)})\b\.?"
    not_a_time = r"(?![\d:]|\.\d| ?[ap]\.?m| ?h\b)"
    year = r"(?:,? ?(?:de )?(?:19|20)\d\d(?!\d|-\d{4}))?"
    # In Spanish "mar 9-12" is a Tuesday morning, and no date in March.
    no_weekday = rf"(?!(?:{_any_of(months & weekdays)})\b\.? \d\d?(?:{DASH})\d)"
    side = rf"{CLOCK}|{HOUR}"
    return re.compile(
        rf"(?<!\w)(?P<room>{_any_of(rooms)})(?!\w)"
        rf"|(?P<day>{_DATE}|\d\d?-{month}-\d\d(?:\d\d)?\b|\d\d?\.?[ -]?(?:de |of |d')?{month}{year}"
        rf"|{no_weekday}{month} ?\d\d?{not_a_time}{year})"
        rf"|(?P<time_>{_ZONED})"
        rf"|(?P<range>(?P<start>{side}) ?(?:{DASH}) ?(?P<end>{side})(?!\.? ?{month}(?! ?\d)))"
        rf"|(?P<time>{CLOCK})"
        rf"|(?P<edge>\b(?P<side>{_any_of([*AFTER, *BEFORE])}) (?P<at>(?>{CLOCK})|{HOUR}(?![.-]))"
        rf"(?! ?(?:{DASH}) ?\d|\.? ?{month}(?! ?\d)))"
        rf"|(?P<part>(?:{_any_of(parts)})s?)(?!\w)"
        rf"|(?P<all_day>{_any_of(ALL_DAY)})\b"
        rf"|(?P<run>{'|'.join(RUNS)})\b"
        rf"|(?P<month>(?!(?:{_any_of(weekdays)})\b(?!\.? \d{{4}})){month}{year})"
        rf"|(?P<word>{WORD.pattern}|[-\u2010-\u2015\u2212~])"
        r"|(?P<number>\d+)|(?P<stop>[;?\[\]])"
    )


def _is_date(token: Token) -> bool:
    return any(map(str.isdigit, token.text))


def _joined(tokens: Sequence[Token]) -> list[Token]:
    """Join each weekday to the date beside it, and two days or two times across a dash."""
    days: list[Token] = []
    for token, after in zip(tokens, [*tokens[1:], Token(Kind.STOP, "")]):
        last = days[-1] if days else Token(Kind.STOP, "")
        both = last.kind is token.kind is Kind.DAY and _is_date(last) != _is_date(token)
        # In "Mon Jun 7 Tue Jun 8" the second weekday belongs to the date after it.
        leads = after.kind is Kind.DAY and _is_date(after) and not last.text[:1].isdigit()
        if both and (_is_date(token) or not leads):
            days[-1] = Token(Kind.DAY, f"{last.text} {token.text}")
        else:
            days.append(token)
    joined: list[Token] = []
    for token in days:
        joined.append(token)
        kinds = [part.kind for part in joined[-4:]]
        if kinds[-3:] == [Kind.DAY, Kind.DASH, Kind.DAY]:
            joined[-3:] = [Token(Kind.DAY, f"{joined[-3].text}{THROUGH}{token.text}")]
        for shape in ([Kind.DASH], [Kind.DASH, Kind.DAY]):
            first = -len(shape) - 2
            if kinds[first:] == [Kind.TIME, *shape, Kind.TIME] and not (
                joined[first].end or token.end
            ):
                end = " ".join(part.text for part in joined[first + 2 :])
                joined[first:] = [joined[first]._replace(end=end)]
    return [token for token in joined if token.kind is not Kind.DASH]
