"""A booking is one whole shift, or several end to end."""

import layercake
from tests.support import FAULTS


def bookings(result):
    label = result.instance.axis.hours_label
    return {piece.agent: label(piece.start, piece.end) for piece in result.allocation.pieces}


def test_a_booking_does_not_run_from_one_shift_into_an_overlapping_one(cli, write, tmp_path):
    poll = layercake.import_poll(FAULTS / "half-a-shift.csv", ["Hall"], whole=True)
    assert bookings(layercake.plan(poll)) in (
        {"Ines": "15:00–16:00", "Priya": "16:30–17:30"},
        {"Omar": "15:30–16:30", "Priya": "16:30–17:30"},
    )
    (path,) = layercake.save(poll, tmp_path / "poll.json")
    half = write("half.csv", "agent,resource,start,end\nOmar,Hall,Wed 16:00,Wed 16:30\n")
    ran = cli("check", path, half)
    assert ran.code == 1 and "does not keep to its shifts" in ran.words


def test_a_booking_does_not_bridge_the_gap_between_two_shifts(cli):
    result = layercake.plan(layercake.load(FAULTS / "lunch-gap.json"))
    assert bookings(result) in ({"Ada": "09:00–12:00"}, {"Ada": "14:00–17:00"})
    assert "per day, which holds Ada back" in cli("plan", FAULTS / "lunch-gap.json").words
