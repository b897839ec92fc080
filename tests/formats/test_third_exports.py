"""Each file in tests/formats/third_exports has one right result, and so have others of its kind."""

from itertools import product

import openpyxl
import pytest

import layercake
from layercake import InputError, Reading
from tests.support import EXPORTS, wishes

THIRD = EXPORTS.with_name("third_exports")
AWAY = {"away": True, "terms": THIRD / "open.csv"}
MON, TUE, SUN = "Mon 2027-03-01", "Tue 2027-03-02", "Sun 2027-03-07"
ALL_DAY = "12:00-18:00"
TWO_TIMES = {
    "Ines": "Mon 09:00-11:00, Mon 14:00-16:00",
    "Omar": "Tue 10:00-12:00",
    "Priya": "Mon 10:00-12:00, Mon 15:00-17:00",
}
NIGHT = {"Ines": "Fri 22:00-01:00", "Omar": "Sat 00:00-01:00"}
ABSENT_A_WEEK = {"Ines": "", "Omar": f"{MON} {ALL_DAY}, {SUN} {ALL_DAY}"}
REPLIED = {"Ines": f"{MON} 17:00-18:00", "Omar": f"{TUE} 17:00-19:00"}


def poll(path, rooms="Hall", reading=None, **more):
    return wishes(layercake.import_poll(path, rooms, Reading(**reading or {}), **more), 2)


def log(path, reading=None, **more):
    return wishes(layercake.import_bookings(path, reading=Reading(**reading or {}), **more))


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, text in sheets.items():
        sheet = book.create_sheet(title)
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save(path)
    return path


@pytest.mark.parametrize(
    ("name", "options", "right"),
    [
        ("after-midnight.csv", {"length": "1h30"}, {
            "Ines": "Fri 21:00-03:00",
            "Omar": "Fri 19:30-22:30, Sat 22:30-03:00",
            "Priya": "Sat 00:00-03:00, Sat 19:30-21:00",
        }),
        ("night-in-a-heading.csv", {}, NIGHT),
        ("times-along-the-row.csv", {}, TWO_TIMES),
        ("stray-cell.xlsx", {}, {
            "Ines": "Mon 09:00-12:00 (1), Tue 13:00-17:00 (1), Wed 09:00-12:00 (1)",
            "Omar": "Mon 13:00-17:00 (1), Tue 09:00-12:00 (1), Wed 13:00-17:00 (1)",
            "Priya": "Mon 09:00-12:00 (1), Tue 09:00-12:00 (1), Wed 13:00-17:00 (1)",
        }),
        ("allowed-rooms.csv", {"rooms": "Desk,Workshop"}, {
            "Ines": "Desk Mon 09:00-11:00, Desk Tue 09:00-11:00, "
            "Workshop Mon 09:00-11:00, Workshop Tue 09:00-11:00",
            "Omar": "Desk Mon 09:00-11:00",
            "Priya": "Desk Mon 09:00-11:00, Desk Tue 10:00-12:00",
        }),
        ("away-in-every-heading.csv", {"away": True}, {
            "Ines": "Tue 17:00-18:00", "Omar": "Mon 17:00-18:00",
        }),
        ("days-between.csv", AWAY, ABSENT_A_WEEK),
        ("newest-reply-first.csv", {}, {
            "Ines": "Tue 17:00-18:00", "Omar": "Mon 17:00-18:00, Tue 17:00-18:00",
        }),
        ("absences-as-headings.csv", AWAY, {
            "Ines": f"{MON} {ALL_DAY}, {SUN} {ALL_DAY}",
            "Omar": f"{MON} {ALL_DAY}, {TUE} {ALL_DAY}, {SUN} {ALL_DAY}",
            "Priya": f"{MON} {ALL_DAY}, {TUE} {ALL_DAY}",
            "Theo": f"{MON} 14:30-18:00, {TUE} 14:30-18:00",
            "Vera": f"{MON} {ALL_DAY}, {TUE} 12:00-14:00, {SUN} {ALL_DAY}",
            "Wim": f"{MON} {ALL_DAY}, {TUE} {ALL_DAY}, {SUN} 13:00-18:00",
        }),
        ("reply-time.csv", {}, REPLIED),
        ("dates-off.csv", {"rooms": (), "terms": THIRD / "open.csv"}, {
            "Ines": f"{MON} {ALL_DAY}, {TUE} {ALL_DAY}",
            "Omar": f"{SUN} {ALL_DAY}",
            "Priya": f"{MON} {ALL_DAY}",
        }),
    ],
)  # fmt: skip
def test_polls(name, options, right):
    assert poll(THIRD / name, **options) == right


@pytest.mark.parametrize(
    ("name", "options", "said", "key", "right"),
    [
        (
            "typed-days.csv", AWAY, "line 2, column 2",
            {"M before 3pm": "Mon before 3pm", "Mar 6 27 - Mar 8 2027": "2027-03-06 - 2027-03-08"},
            {
                "Ines": f"{MON} 15:00-18:00, {TUE} {ALL_DAY}, {SUN} {ALL_DAY}",
                "Omar": f"{MON} {ALL_DAY}, {TUE} {ALL_DAY}",
                "Priya": f"{MON} {ALL_DAY}, {TUE} {ALL_DAY}, {SUN} 12:00-16:00",
            },
        ),
        (
            "remarks-in-cells.csv", {}, "line 2, column 2",
            {
                "10:00-12:00, 16:00-18:00 (by phone)": "10:00-12:00, 16:00-18:00",
                "17:00-19:00 at home": "17:00-19:00",
            },
            {
                "Ines": "Mon 10:00-12:00, Mon 16:00-18:00, Tue 09:00-12:00",
                "Omar": "Mon 17:00-19:00",
                "Priya": "Mon 09:00-11:00, Tue 13:00-15:00",
            },
        ),
        (
            "days-of-month.csv", {"parts": {"day": "18:00-22:00"}}, 'under "Free days" as dates',
            {
                "2,4,9": "2027-04-02, 2027-04-04, 2027-04-09",
                "4,6": "2027-04-04, 2027-04-06",
                "9": "2027-04-09",
            },
            {
                name: ", ".join(f"{day} 18:00-22:00" for day in days)
                for name, days in {
                    "Ines": ("Fri 2027-04-02", "Sun 2027-04-04", "Fri 2027-04-09"),
                    "Omar": ("Sun 2027-04-04", "Tue 2027-04-06"),
                    "Priya": ("Fri 2027-04-09",),
                }.items()
            },
        ),
        (
            "slot-codes.csv", {"length": "2h", "reading": {"year": 2027}}, "like 2027-05-17 09:00",
            {"05-17-0900": "17 May 09:00", "05-17-1400": "17 May 14:00", "05-18-0900": "18 May 9:00"},
            {
                "Ines": "Mon 2027-05-17 09:00-11:00 (1), Tue 2027-05-18 09:00-11:00 (1)",
                "Omar": "Mon 2027-05-17 14:00-16:00 (1), Tue 2027-05-18 09:00-11:00 (1)",
            },
        ),
    ],
)  # fmt: skip
def test_a_refusal_lists_just_the_texts_that_a_key_needs(name, options, said, key, right):
    with pytest.raises(InputError, match=said) as refusal:
        poll(THIRD / name, **options)
    assert refusal.value.unread == tuple(key)
    assert all(text in str(refusal.value) for text in key)
    assert poll(THIRD / name, **options, key=key) == right


def test_away_in_every_heading_is_a_question(cli):
    ran = cli("import", "poll", THIRD / "away-in-every-heading.csv", "--resources", "Hall")
    assert ran.code == 2 and "give --away" in ran.err and "--no-away" in ran.err


@pytest.mark.parametrize(
    ("text", "options", "right"),
    [
        (",Fri,Fri,Fri\n,22:00-23:00,23:00-00:00,00:00-01:00\nInes,y,y,y\nOmar,n,n,y\n", {}, NIGHT),
        ("Time,Ines,Omar\nFri 10pm,y,n\nFri 11pm,y,n\nFri 12am,y,y\n", {}, NIGHT),
        ('Name,Friday\nInes,"22:00-23:00, 23:00-24:00, 0:00-1:00"\nOmar,0:00-1:00\n', {}, NIGHT),
        (
            "Name,Sun 23:00-24:00,Sun 00:00-01:00\nInes,y,y\nOmar,n,y\n", {},
            {"Ines": "Sun 23:00-01:00", "Omar": "Mon 00:00-01:00"},
        ),
        (
            "Name,Fri 00:00-01:00,Fri 23:00-24:00\nInes,y,n\nOmar,n,y\n", {},
            {"Ines": "Fri 00:00-01:00", "Omar": "Fri 23:00-24:00"},
        ),
        (
            "Name,Day,From,To,From,To\nInes,Mon,9:00,11:00,14:00,16:00\nOmar,Tue,10:00,12:00,,\n"
            "Priya,Mon,10:00,12:00,15:00,17:00\n", {}, TWO_TIMES,
        ),
        (
            "Name,Day 1,Start 1,End 1,Day 2,Start 2,End 2\nInes,Mon,9:00,11:00,Mon,14:00,16:00\n"
            "Omar,Tue,10:00,12:00,,,\nPriya,Mon,10:00,12:00,Mon,15:00,17:00\n", {}, TWO_TIMES,
        ),
        (
            "Name,Start date,End date\nInes,1 March 2027,7 March 2027\nOmar,2027-03-02,2027-03-02\n",
            AWAY, ABSENT_A_WEEK,
        ),
        (
            "Name,Start date,Start time,End date,End time\nInes,2027-03-01,17:00,2027-03-01,18:00\n"
            "Omar,2027-03-02,17:00,2027-03-02,19:00\n", {}, REPLIED,
        ),
        (
            "Name,Where,Day,From,To\nInes,Hall,Mon,9:00,10:00\nOmar,any,Mon,9:00,10:00\n",
            {"rooms": "Hall,Gym", "reading": {"columns": {"resource": "Where"}}},
            {"Ines": "Mon 09:00-10:00", "Omar": "Mon 09:00-10:00, Gym Mon 09:00-10:00"},
        ),
        (
            "Name,Which days can you do?\nInes,Monday\nOmar,Sunday\n", {"terms": THIRD / "open.csv"},
            {"Ines": f"{MON} {ALL_DAY}", "Omar": f"{SUN} {ALL_DAY}"},
        ),
    ],
)  # fmt: skip
def test_other_spellings(text, options, right, write):
    assert poll(write("a.csv", text), **options) == right


@pytest.mark.parametrize(
    ("title", "new", "old"),
    [
        ("Submitted", "2/3/2027 10:00:00", "2/1/2027 11:00:00"),
        ("Zeitstempel", "02.03.2027 10:00", "28.02.2027 11:00"),
        ("Timestamp", "2027/02/03 1:05:07 PM GMT+1", "2027/02/03 11:00:01 AM GMT+1"),
        ("Timestamp", "46439.41", "46437.375"),
        ("Date", "2027-03-02 10:00", "2027-02-03 10:00"),
    ],
)
def test_the_reply_that_was_sent_last_counts(title, new, old, write):
    rows = [f"{new},Ines,No,Yes\n", f"{old},Ines,Yes,No\n"]
    for lines in (rows, rows[::-1]):
        path = write("a.csv", f"{title},Name,Mon 17:00-18:00,Tue 17:00-18:00\n{''.join(lines)}")
        assert poll(path) == {"Ines": "Tue 17:00-18:00"}


ACROSS = "Name,{},Mon 17:00-18:00,Tue 17:00-18:00\nInes,{},Yes,No\nOmar,{},No,Yes\n"
PLAIN = {"Ines": "Mon 17:00-18:00", "Omar": "Tue 17:00-18:00"}


@pytest.mark.parametrize(
    "column",
    [
        ("Not before", "17:30", ""),
        ("Dates off", "2027-03-02", "9 March 2027"),
        ("Also", "Wed 17:00-18:00", "Thu 5-6pm"),
        ("Rooms to avoid", "Gym", ""),
        ("", "Wed 17:00-18:00", ""),
    ],
)
def test_an_unused_column_of_times_or_rooms_is_a_question(column, write):
    path = write("a.csv", ACROSS.format(*column))
    with pytest.raises(InputError, match="would not be used") as refusal:
        poll(path, "Hall,Gym")
    (ignore,) = (value for name, value in refusal.value.settings if name == "ignore")
    assert ignore == (column[0] or "column 2")
    assert poll(path, reading={"ignore": ignore}) == PLAIN


@pytest.mark.parametrize(
    "column",
    [
        ("Timestamp", "2027-02-20 11:00", "2027-02-21 09:30"),
        ("Eingang", "20.02.2027", "21.02.2027"),
        ("Date", "2027-02-20", "2027-02-21"),
        ("Date of birth", "2001-02-20", "1999-07-01"),
        ("How long do you need?", "1:30", "2h"),
        ("Level", "1-2", "3-4"),
        ("Partner", "Sam", "Sun"),
        ("Room", "Hall", "Hall"),
        ("Town", "Berlin", "Bonn"),
        ("Comments", "see you", "thanks!"),
    ],
)
def test_other_unused_columns_raise_no_question(column, write):
    instance = layercake.import_poll(write("a.csv", ACROSS.format(*column)), "Hall")
    assert wishes(instance, 2) == PLAIN and not instance.warnings


def test_a_time_in_a_comment_gets_a_warning(write):
    path = write("a.csv", ACROSS.format("Comments", "I must leave at 17:30", "thanks!"))
    (warning,) = layercake.import_poll(path, "Hall").warnings
    assert '"I must leave at 17:30" names a time, and is not used' in warning


def test_columns_of_single_dates_are_asked_about(write):
    path = write(
        "a.csv", "Name,Leaves,Back\nInes,2027-03-01,2027-03-07\nOmar,2027-03-02,2027-03-02\n"
    )
    with pytest.raises(InputError, match="two ends of a stretch"):
        poll(path, **AWAY)
    ends = {"columns": {"start": "Leaves", "end": "Back"}}
    assert poll(path, reading=ends, **AWAY) == ABSENT_A_WEEK
    assert poll(path, reading={"keep": "Leaves"}, **AWAY)["Ines"] == f"{TUE} {ALL_DAY}"

    path = write("b.csv", (THIRD / "reply-time.csv").read_text().replace("Replied", "Saapui"))
    with pytest.raises(InputError, match="may say when each replied"):
        poll(path)
    assert poll(path, reading={"ignore": "Saapui"}) == REPLIED


def test_a_sheet_with_times_of_its_own_is_a_question(tmp_path):
    first = "Name,Mon 17:00-18:00,Tue 17:00-18:00\nInes,Yes,No\nOmar,No,Yes"
    for other in ("Name,Wed 17:00-18:00\nInes,Yes\nOmar,No", "Closed\nMon 17:30-18:00"):
        path = workbook(tmp_path / "a.xlsx", Poll=first, More=other)
        with pytest.raises(InputError, match="sheet More: this sheet holds"):
            poll(path)
        assert (
            poll(path, reading={"ignore": "More"}) == poll(path, reading={"sheet": "Poll"}) == PLAIN
        )
    notes = "Exported on,2027-02-20\nMon 17:00-18:00,the usual time"
    assert poll(workbook(tmp_path / "b.xlsx", Poll=first, Notes=notes, Copy=first)) == PLAIN


@pytest.mark.parametrize("marks", [("Yes", "No"), ("OK", ""), ("1", "0")])
def test_replies_under_one_name_are_apart_if_the_tally_counts_them_all(marks, write):
    for ines, first, second in product(product((0, 1), repeat=2), repeat=3):
        if not any((*first, *second)):
            continue
        replies = [("Ines", ines), ("Guest", first), ("Guest", second), ("Guest", (0, 0))]
        rows = [[name, *(marks[1 - tick] for tick in ticks)] for name, ticks in replies]
        total = ["Count", *(str(sum(column)) for column in zip(ines, first, second))]
        lines = [["Name", "Mon 17:00-18:00", "Tue 17:00-18:00"], *rows, total]
        path = write("a.csv", "\n".join(map(",".join, lines)))
        assert len(poll(path)) == 4, lines


# Casts


def casts(instance):
    return {agent.name: set(agent.terms.members) for agent in instance.agents}


def test_every_cast_table_counts(cli, write, tmp_path):
    coaches, dancers = (THIRD / f"second-cast-table-{who}.csv" for who in ("coaches", "dancers"))
    as_terms = write("terms.csv", "agent,members\nWaltz,Theo\nTango,Theo\n")
    for more in (("--groups", coaches), ("--terms", as_terms)):
        ran = cli(
            *("import", "poll", THIRD / "second-cast-table.csv", "--resources", "Hall,Studio"),
            *(*more, "--groups", dancers, "-o", tmp_path / "a.json"),
        )
        instance = layercake.load(tmp_path / "a.json")
        assert casts(instance) == {"Waltz": {"Ines", "Omar", "Theo"}, "Tango": {"Priya", "Theo"}}
        assert "in no group" not in ran.err
    pieces = layercake.plan(instance, need=60).allocation.pieces
    assert {(piece.agent, piece.start / 60) for piece in pieces} == {("Tango", 17), ("Waltz", 18)}
    (warning, _) = layercake.load_terms(as_terms, instance).warnings
    assert "replaces the people of Waltz, which no longer has Ines or Omar" in warning


@pytest.mark.parametrize(
    ("title", "cells", "needs"),
    [
        ("Length", ("90 min", "45 min"), [90, 45]),
        ("Duration (minutes)", ("90", "45"), [90, 45]),
        ("Length", ("3:30", "4:10"), [None, None]),
        ("Length", ("3 min", "4 min"), [None, None]),
    ],
)
def test_a_cast_lists_lengths_are_needs_unless_they_are_running_times(title, cells, needs, write):
    table = write("casts.csv", "Scene,Cast,{}\nOne,Ines,{}\nTwo,Omar,{}\n".format(title, *cells))
    instance = layercake.import_poll(THIRD / "second-cast-table.csv", "Hall", groups=table)
    assert [agent.terms.need for agent in instance.agents] == needs
    assert any(title in warning for warning in instance.warnings)


# Logs


def test_a_room_that_declines_is_not_booked(write):
    text = (THIRD / "room-declined.ics").read_text()
    instance = layercake.import_bookings(THIRD / "room-declined.ics")
    assert wishes(instance) == {"Choir": "Mon 17:00-18:00"}
    assert '1 row left out, with "DECLINED"' in instance.warnings[0]
    of_a_person = text.replace("CUTYPE=ROOM;CN=Hall;PARTSTAT=DECLINED", "CN=Hall;PARTSTAT=DECLINED")
    assert log(write("a.ics", of_a_person))["Judo"] == "Mon 17:00-19:00"
    of_one_room = text.replace("Judo\nLOCATION:Hall", "Judo\nLOCATION:Hall\\; Gym")
    assert log(write("b.ics", of_one_room))["Judo"] == "Gym Mon 17:00-19:00"


def test_a_range_of_dates_has_its_last_day(write):
    path = THIRD / "last-whole-day.csv"
    assert log(path, parts={"day": "09:00-17:00"}) == {
        "Choir": "Mon 09:00-17:00, Tue 09:00-17:00, Wed 09:00-17:00",
        "Judo": "Thu 09:00-17:00, Fri 09:00-17:00",
    }
    assert log(path) == {"Choir": "Mon 00:00-Thu 00:00", "Judo": "Thu 00:00-Sat 00:00"}
    one_day = write("a.csv", path.read_text().replace("03-05", "03-04"))
    assert log(one_day)["Judo"] == "Thu 00:00-24:00"


def test_a_column_of_dates_under_any_heading_is_the_day(write):
    right = {
        "Foxes": "East Sun 09:00-11:00",
        "Herons": "West Sat 09:00-10:00",
        "Otters": "East Sat 09:00-10:30",
    }
    assert log(THIRD / "date-column.csv") == right
    lines = (THIRD / "date-column.csv").read_text().splitlines()
    text = "\n".join([f"{lines[0]},Rain date", *(f"{line},2027-04-05" for line in lines[1:])])
    with pytest.raises(InputError, match='under "GameDate" or "Rain date"'):
        log(write("a.csv", text))
    assert log(write("a.csv", text), {"columns": {"day": "GameDate"}}) == right


@pytest.mark.parametrize(("title", "cell"), [("Start 2", "19:00"), ("Also needs", "Gym")])
def test_a_logs_further_time_or_room_is_a_question(title, cell, write):
    text = (
        f"Club,Room,Day,Start,End,{title}\nA,Hall,Mon,17:00,18:00,{cell}\nB,Gym,Tue,17:00,18:00,\n"
    )
    with pytest.raises(InputError, match=f'line 2: "{title}" holds'):
        log(write("a.csv", text))
    assert log(write("a.csv", text), {"ignore": title})["A"] == "Mon 17:00-18:00"
