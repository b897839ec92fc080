"""Small hours that are listed after an evening, under the same day, belong to the next day."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import groupby

from layercake.formats.polls.sheet import Poll
from layercake.formats.times.clock import Dial
from layercake.formats.times.stamps import Stretch
from layercake.model.axis import DAY
from layercake.model.rational import Rational
from layercake.model.words import quoted

SMALL_HOURS = 6 * 60  # in minutes from midnight
LONGEST_BREAK = 3 * 60  # between two times of one night
SUNDAY = 6


def with_nights(
    poll: Poll, numbers: Sequence[int], stretches: Sequence[Stretch], remarks: list[str]
) -> list[Stretch]:
    """Return the stretches, with such hours moved on a day. Each is of the option so numbered."""
    first = dict(zip(reversed(numbers), reversed(stretches)))
    if poll.asked:
        lists = [sorted(first)]
    else:
        lists = [
            [answer.option for answer in in_cell if answer.option in first]
            for _, answers in poll.replies
            for _, in_cell in groupby(answers, lambda answer: answer.place)
        ]
    late = {number for listed in lists for number in _after_midnight(poll, listed, first)}
    if late and not poll.asked:
        # One list shows what the form means, also where somebody ticked only a small hour.
        latest = max(first[number].start.clock.minutes for number in late)
        late |= {
            number
            for number, stretch in first.items()
            if _can_move(poll, number, stretch) and stretch.start.clock.minutes <= latest
            if not any(_leads_an_evening(number, listed, first) for listed in lists)
        }
    if late:
        option = poll.options[min(late)]
        remarks.append(
            f"{option.place}: in {quoted(option.text)}, the time after midnight follows an "
            "evening, so it is taken to be on the next day"
        )
    return [
        _a_day_on(stretch) if number in late else stretch
        for number, stretch in zip(numbers, stretches)
    ]


def _can_move(poll: Poll, number: int, stretch: Stretch) -> bool:
    when, start = poll.options[number].when, stretch.start
    # In "2-4" the hours are likelier to be the afternoon's.
    is_small = start.clock.minutes < SMALL_HOURS and start.clock.dial is not Dial.HOUR
    return bool(when.start and when.days and is_small and not when.edge)


def _after_midnight(poll: Poll, listed: Sequence[int], first: dict[int, Stretch]) -> Iterator[int]:
    for _, of_day in groupby(listed, lambda number: poll.options[number].when.days):
        reached: Rational | None = None
        for number in of_day:
            start, end = (stamp.clock.minutes for stamp in first[number].stamps)
            if not poll.options[number].when.start:
                continue
            if end < start:
                end += DAY
            follows = reached is not None and start + DAY - reached <= LONGEST_BREAK
            if follows and _can_move(poll, number, first[number]):
                yield number
                end += DAY
            reached = end


def _leads_an_evening(number: int, listed: Sequence[int], first: dict[int, Stretch]) -> bool:
    """Return whether a list has the option before a later time of the same day."""
    if number not in listed:
        return False
    return any(
        first[other].start.day == first[number].start.day
        and first[other].start.clock.minutes >= SMALL_HOURS
        for other in listed[listed.index(number) :]
    )


def _a_day_on(stretch: Stretch) -> Stretch:
    place, start, end = stretch
    if isinstance(start.day, date):
        moved = start._replace(day=start.day + timedelta(days=1))
    elif start.day == SUNDAY:  # and so at the week's end, not its start
        moved = start._replace(clock=start.clock._replace(days_on=1))
    else:
        moved = start._replace(day=(start.day or 0) + 1)
    return Stretch(place, moved, moved if end == start else end._replace(day=None))
