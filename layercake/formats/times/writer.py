"""Times in the form that the readers take back."""

from layercake.model.axis import DAY, WEEKDAYS, TimeAxis, TimeKind
from layercake.model.rational import Rational, decimal_text, exact_text, floor


def time_text(axis: TimeAxis, at: Rational, *, end: bool = False, explicit: bool = False) -> str:
    """Return a time, to the nanosecond. With `explicit`, one past the first period says so."""
    if axis.kind is TimeKind.NUMBER:
        return exact_text(at)
    whole = floor(at)
    seconds = decimal_text((at - whole) * 60 + 100, 9)[1:] if at != whole else ""
    tail = f":{seconds}" if seconds else ""
    if axis.kind is TimeKind.DATE:
        text = axis.moment(Rational(whole)).isoformat(" ", "minutes")
        return f"{text[:16]}{tail}{text[16:]}"
    assert axis.period is not None
    if end and at % DAY == 0:
        day, clock = whole // DAY - 1, "24:00"
    else:
        day, minutes = divmod(whole, DAY)
        clock = f"{minutes // 60:02d}:{minutes % 60:02d}{tail}"
    days_in_period = axis.period // DAY
    later = f" +{day - day % days_in_period}d" if explicit and day >= days_in_period else ""
    return f"{WEEKDAYS[day % 7]} {clock}{later}" if axis.kind is TimeKind.WEEKDAY else clock + later
