"""Whether a poll says when people can come, or when they cannot."""

import re
from collections.abc import Mapping

from layercake.formats.polls.answers import Answers
from layercake.formats.polls.sheet import Poll, Sheet
from layercake.formats.source import Source
from layercake.formats.tables.names import folded
from layercake.formats.tables.roles import role_of
from layercake.model.errors import InputError, unreadable
from layercake.model.messages import Message
from layercake.model.settings import Setting
from layercake.model.words import quoted

_CANNOT = re.compile(
    r"\b(not|never|un|non)[ -]?(avail|free|able)|\b(can ?not|can['’]?t|busy|conflicts?)\b"
    r"|\babsen|black ?out|abwesen|verhinder|keine zeit|\bnicht\b|indisponib|(no|pas) disponib"
    r"|\bausen[ct]|afwezig"
)
# A slot on offer may be called so too, as an away match or an evening class is.
_ELSEWHERE = re.compile(
    r"\b(away|out|off|gone|no|not|class(es)?|lessons?|lectures?|exams?|work(ing)?|school|holidays?"
    r"|vacations?|leave|blocked|commitments?|engagements?|clash(es)?|constraints?|urlaub|congés?)\b"
)
# In every heading, one of these is not what the slots are called.
_AWAY = re.compile(
    r"\b(away|out|off|gone|no|not|holidays?|vacations?|leave|blocked|clash(es)?|urlaub|congés?)\b"
)
_BOUND = re.compile(r"\b(from|until|till|after|before|earliest|latest|arriv|leav|depart|except)")
_WHEN = re.compile(r"avail|when|free|times?\b|days?\b|dates?\b")
_CAN = re.compile(
    r"avail|\b(free|can|could|able|prefer\w*|want\w*|wish\w*|like|suits?|works? for|best|kann\w*)\b"
    r"|verfügbar|disponib|beschikbaar"
)
EITHER = Message("if so, give `away=True`, and if it says when they can, `away=False`")


def bare_role(title: str) -> str:
    """Return the role of a heading such as "Away from" or "Available until"."""
    if role := role_of(title):
        return role
    words = folded(title[:100]).split()
    patterns = (_CANNOT, _ELSEWHERE, _CAN)
    rest = [word for word in words if not any(pattern.search(word) for pattern in patterns)]
    role = role_of(" ".join(rest))
    return role if role in ("start", "end") else ""


def is_about_coming(title: str) -> bool:
    """Return whether a heading asks when people can come, or when they cannot."""
    text = folded(title[:1000])
    return any(pattern.search(text) for pattern in (_CANNOT, _AWAY, _CAN, _BOUND))


def asks_for_times(title: str) -> bool:
    """Return whether a heading suggests that days or times stand under it."""
    text = folded(title[:1000])
    return any(pattern.search(text) for pattern in (_WHEN, _CANNOT, _AWAY))


def exceptions_among(titles: Mapping[int, str], answers: Answers) -> set[int]:
    """Return the columns that ask when people cannot come, if another asks when they can."""
    if answers.away is not None:
        return set()
    texts = {column: folded(title[:1000]) for column, title in titles.items()}
    cannot = {column for column, text in texts.items() if _CANNOT.search(text)}
    can = [text for column, text in texts.items() if column not in cannot and _CAN.search(text)]
    return cannot if can else set()


def check_direction(source: Source, poll: Poll, answers: Answers) -> None:
    """Refuse a heading that goes against the way in which the poll would be read."""
    questions = [question for question in poll.headings if not question.when.excepted]
    all_away = all(_AWAY.search(" ".join(question.when.words)) for question in questions)
    can = []
    cannot = []
    for question in questions:
        title = folded(question.text[:1000])
        if _CANNOT.search(title):
            cannot.append(question)
        elif _CAN.search(title):
            can.append(question)
        elif _ELSEWHERE.search(title) and (all_away or not question.when.timed):
            cannot.append(question)
    if answers.away:
        against = can
    elif answers.away is None and not answers.chosen:
        against = cannot
    else:
        against = []
    if against and (answers.away or can):
        place, text, *_ = against[0]
        mend = Message("leave it out with {}", Setting("ignore", text))
        if not cannot:
            mend = Message("{}, or drop `away`", mend)
        asks = "can come" if answers.away else "cannot come"
        raise InputError(
            Message("{}: {} seems to ask when people {}; {}", place, quoted(text), asks, mend)
        )
    if against:
        place, text, *_ = against[0]
        raise InputError(
            Message(
                "{}: {} seems to ask when people cannot come; {}; or leave it out with {}",
                place,
                quoted(text),
                EITHER,
                Setting("ignore", text),
            )
        )
    edges = [option for option in poll.options if option.when.edge and not option.when.excepted]
    if edges and not answers.away:
        edge = edges[0]
        lacks = "end" if edge.when.end == "24:00" else "start"
        raise unreadable(
            Message(
                "{}: {} has a time with no {}; write it like Mon 9:00-12:00; or if it says when "
                "somebody cannot come, give `away=True`",
                edge.place,
                quoted(edge.text),
                lacks,
            ),
            *(option.text for option in edges),
        )
    if (
        answers.away is None
        and len(poll.questions) == len(questions) == 1
        and not (can or questions[0].when.said)
    ):
        source.notes.append(
            Message(
                "{}: {} is taken to say when people can come, which is a guess; `away=True` reads "
                "it the other way",
                questions[0].place,
                quoted(questions[0].text),
            )
        )


def doubt_title(sheet: Sheet, title: str, place: str) -> None:
    """Warn if a title suggests that the poll lists when people cannot come."""
    text = folded(title[:1000])
    if sheet.answers.away is None and (_CANNOT.search(text) or re.search(r"\baway\b", text)):
        sheet.source.remarks.append(
            Message(
                "{}: {} may mean that these are times when people cannot come; if so, give "
                "`away=True`",
                place,
                quoted(title),
            )
        )
