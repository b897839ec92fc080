"""What an update takes over from the calendar that was sent."""

import re
from datetime import date

import icalendar
import pytest
import recurring_ical_events

from tests.support import FAULTS, HEADER

SEASON = ("--date", "2027-03-01", "--until", "2027-03-31", "--timezone", "Europe/Berlin")


def days_of_choir(path):
    calendar = icalendar.Calendar.from_ical(path.read_bytes())
    events = recurring_ical_events.of(calendar).between(date(2027, 1, 1), date(2028, 1, 1))
    return sorted(event.start.day for event in events if event["summary"].startswith("Choir"))


@pytest.fixture
def update(cli, tmp_path):
    plan = ("plan", FAULTS / "skip-returns.csv", *SEASON)
    one, old, two = (tmp_path / name for name in ("one.ics", "one.csv", "two.ics"))

    def updated(skipped, *more, older_release=False):
        cli(*plan, "--skip", skipped, "-o", one, "-o", old)
        if older_release:
            one.write_bytes(re.sub(rb"X-LAYERCAKE-SKIP.*\n", b"", one.read_bytes()))
        ran = cli(
            *plan, "--from", old, "--sent", one, "--effective", "2027-03-08", "-o", two, *more
        )
        return days_of_choir(two), ran.err

    return updated


@pytest.mark.parametrize(
    ("skipped", "older_release", "held"),
    [
        ("2027-03-15", False, [1, 8, 22, 29]),
        ("2027-03-15", True, [1, 8, 22, 29]),
        ("2027-03-29", False, [1, 8, 15, 22]),
    ],
)
def test_a_skipped_date_stays_skipped(update, skipped, older_release, held):
    days, said = update(skipped, older_release=older_release)
    assert days == held and f"{skipped} is left out, as in what was sent" in said


def test_a_skipped_date_comes_back_only_with_a_warning(update):
    days, said = update("2027-03-15", "--skip", "2027-03-22")
    assert days == [1, 8, 15, 29] and "add --skip 2027-03-15" in said
    assert update("2027-03-15", "--skip", "")[0] == [1, 8, 15, 22, 29]
    assert "left out" not in update("2027-03-15", "--skip", "2027-03-15")[1]


@pytest.mark.parametrize("written", [rb"Hall\, big\; old", b"Hall, big; old"])
def test_a_name_is_one_whether_or_not_it_was_escaped(written, cli, write, tmp_path):
    path = write("a.csv", HEADER + 'Choir,"Hall, big; old",Mon 18:00,Mon 20:00,1\n')
    plan = ("plan", path, *SEASON, "--one-per", "room")
    cli(*plan, "-o", tmp_path / "one.ics")
    (sent,) = tmp_path.glob("one-*")
    before, after = re.split(rb"(?<=X-WR-CALNAME:)[^\r]*", sent.read_bytes())
    sent.write_bytes(before + written + after)
    ran = cli(*plan, "--sent", sent, "-o", tmp_path / "two.ics")
    assert [file.name for file in tmp_path.glob("two-*")] == ["two-Hall-big-old.ics"]
    assert "warning" not in ran.err
