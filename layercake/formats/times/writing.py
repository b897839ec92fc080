"""Times in the form that the readers take back."""

from layercake.model.axis import DAY, WEEKDAYS, TimeAxis, TimeKind
from layercake.model.rational import Rational, decimal_text, exact_text, floor


def time_text(axis: TimeAxis, at: Rational, *, end: bool = False, explicit: bool = False) -> str:
    """Exact to the nanosecond. With `explicit`, a time past the first day or week says so."""
    if axis.kind is TimeKind.NUMBER:
        return exact_text(at)
    whole = floor(at)
    seconds = decimal_text((at - whole) * 60 + 100, 9)[1:] if at != whole else ""
    tail = f":{seconds}" if seconds else ""
    if axis.kind is TimeKind.DATE:
        text = axis.moment(Rational(whole)).isoformat(" ", "minutes")
        return f"{text[:16]}{tail}{text[16:]}"
    assert axis.period is not None
    closes_day = end and at % DAY == 0
    day, minutes = divmod(whole - closes_day, DAY)
    clock = "{:02d}:{:02d}".format(*divmod(minutes + closes_day, 60)) + tail
    days_in_period = axis.period // DAY
    later = f" +{day - day % days_in_period}d" if explicit and day >= days_in_period else ""
    return f"{WEEKDAYS[day % 7]} {clock}{later}" if axis.kind is TimeKind.WEEKDAY else clock + later
