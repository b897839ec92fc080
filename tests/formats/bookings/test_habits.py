"""Needs that are taken from a log of bookings."""

from datetime import date, timedelta

import pytest

import layercake
from layercake.model.blocks import hops
from tests.support import real_data

HEAD = "club,field,start,end\n"


def log(*rows):
    """Each row is a club, a field, the weeks, a weekday from 0, and two times."""
    return HEAD + "".join(
        f"{club},{field},{day} {start},{day} {end}\n"
        for club, field, weeks, weekday, start, end in rows
        for day in (date(2027, 3, 1) + timedelta(7 * week + weekday) for week in weeks)
    )


def needs(instance):
    keys = ("need", "sessions", "min_block", "longest_block", "per_day")
    return {own.name: tuple(getattr(own.terms, key) for key in keys) for own in instance.agents}


SEASON = log(
    ("Lions", "North", range(12), 0, "17:00", "18:30"),
    ("Lions", "North", range(1, 12), 2, "17:00", "18:30"),
    ("Lions", "South", [5], 5, "09:00", "18:00"),  # one tournament
    ("Tigers", "North", range(0, 12, 2), 1, "18:00", "20:00"),
    ("Tigers", "South", range(0, 12, 2), 1, "18:00", "20:00"),  # two fields at once
    ("Bears", "North", range(12), 3, "17:00", "18:00"),
    ("Bears", "South", range(12), 3, "18:00", "19:00"),  # one straight after the other
    ("Fair", "South", [3], 6, "10:00", "16:00"),
)


def test_a_need_is_what_was_usually_booked(write, cli):
    path = write("log.csv", SEASON)
    assert needs(layercake.import_bookings(path, needs=True)) == {
        "Bears": (120, 1, 60, 120, 1),
        "Fair": (360, 1, 360, 360, 1),
        "Lions": (180, 2, 90, 90, 1),
        "Tigers": (120, 1, 120, 120, 1),
    }
    said = cli("import", "bookings", path, "--needs").err
    assert "Lions: 3h, in 2 sessions of 1h30 (it booked in 12 of 12 weeks)" in said
    assert "Fair booked in under a tenth of the weeks" in said
    assert needs(layercake.import_bookings(path))["Lions"] == (None,) * 5


@pytest.mark.parametrize("fold", ["day", "week"])
def test_a_booking_longer_than_the_fold_needs_no_more_than_there_is(write, fold):
    path = write("log.csv", HEAD + "Circus,North,2027-03-01 08:00,2027-03-20 08:00\n")
    result = layercake.plan(layercake.import_bookings(path, fold, needs=True))
    assert result.satisfaction == {"Circus": 1}


@pytest.mark.slow
def test_the_park_week_has_no_scraps_and_no_hops():
    result = layercake.plan(layercake.import_bookings(real_data("park-bookings.csv"), needs=True))
    assert min(piece.end - piece.start for piece in result.allocation.pieces) >= 60
    assert not hops(result.allocation) and all(result.satisfaction.values())
