"""Whether a poll says when people can come, or when they cannot."""

import re

from layercake.formats.polls.answers import Answers
from layercake.formats.polls.sheet import Poll, Sheet
from layercake.formats.source import Source
from layercake.formats.tables.names import folded
from layercake.formats.tables.roles import role_of
from layercake.model.errors import InputError
from layercake.model.messages import Message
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


def check_direction(source: Source, poll: Poll, answers: Answers) -> None:
    """Refuse a heading that goes against the way in which the poll would be read."""
    questions = poll.headings
    can = []
    cannot = []
    for question in questions:
        title = folded(question.text[:1000])
        if _CANNOT.search(title):
            cannot.append(question)
        elif _CAN.search(title):
            can.append(question)
        elif _ELSEWHERE.search(title) and not question.when.timed:
            cannot.append(question)
    if answers.away:
        against = can
    elif answers.away is None and not answers.chosen:
        against = cannot
    else:
        against = []
    if against and (answers.away or can):
        place, text, _ = against[0]
        mend = Message("leave it out with `ignore`")
        if not cannot:
            mend = Message("{}, or drop `away`", mend)
        asks = "can come" if answers.away else "cannot come"
        raise InputError(
            Message("{}: {} seems to ask when people {}; {}", place, quoted(text), asks, mend)
        )
    if against:
        place, text, _ = against[0]
        raise InputError(
            Message(
                "{}: {} seems to ask when people cannot come; {}; or leave it out with `ignore`",
                place,
                quoted(text),
                EITHER,
            )
        )
    edge = next((option for option in poll.options if option.when.edge), None)
    if edge and not answers.away:
        lacks = "end" if edge.when.end == "24:00" else "start"
        raise InputError(
            Message(
                "{}: {} has a time with no {}; write it like Mon 9:00-12:00; or if it says when "
                "somebody cannot come, give `away=True`",
                edge.place,
                quoted(edge.text),
                lacks,
            )
        )
    if answers.away is None and len(poll.questions) == 1 and not (can or questions[0].when.said):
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
