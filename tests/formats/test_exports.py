"""Each file in tests/formats/exports has one right result."""

import pytest

import layercake
from layercake import InputError, Reading
from tests.support import EXPORTS, wishes

MON, TUE, WED = "Mon 2027-03-01", "Tue 2027-03-02", "Wed 2027-03-03"
FIRST, SECOND, BOTH = "Mon 17:00-18:00", "Mon 18:00-19:00", "Mon 17:00-19:00"
DAYTIME = {"Ada": "Mon 11:00-13:00", "Ben": "Mon 12:00-15:00"}
TWO_CLUBS = {"Ada FC": "Pitch 1 Mon 17:00-18:00", "Ben FC": "Pitch 1 Tue 17:00-18:00"}
PAST_MIDNIGHT = {"Ada": "20:00-24:00", "Ben": "22:00-02:00"}
HOURS = {"Morning": "09:00-12:00", "Evening": "18-21"}


POLLS = {
    "tally-row-norwegian.csv": {
        "Ada": "Mon 2027-04-05 13:00-15:00, Sat 2027-04-10 13:00-15:00, Sun 2027-04-11 13:00-15:00",
        "Ben": "Mon 2027-04-05 13:00-15:00, Thu 2027-04-08 15:00-17:00",
        "Chidi": "Mon 2027-04-05 13:00-15:00, Sat 2027-04-10 13:00-15:00",
    },
    "tally-columns.tsv": {
        "Ada": f"{MON} 11:00-12:00", "Ben": f"{MON} 11:00-12:00", "Chidi": f"{MON} 11:30-12:30",
    },
    "shared-email.csv": {"Ada": FIRST, "Ben": SECOND, "Chidi": BOTH},
    "msforms-anonymous.csv": {"Ada": FIRST, "Ben": f"{FIRST} (1), {SECOND}", "Chidi": SECOND},
    "forms-first-last.csv": {"Ada North": FIRST, "Ada South": SECOND, "Ben West": BOTH},
    "forms-no-ampm.csv": DAYTIME,
    "forms-bare-hours.csv": DAYTIME,
    "forms-room-per-column.csv": {
        "Ada": "Mon 09:00-10:00, Studio Tue 09:00-10:00",
        "Ben": "Mon 09:00-11:00, Studio Tue 09:00-11:00",
    },
    "forms-two-rooms-same-hour.csv": {"Ada": "Mon 09:00-10:00", "Ben": "Studio Mon 09:00-10:00"},
    "merged-answer.ods": {"Ada": BOTH, "Ben": SECOND},
    "forms-grid-day-columns.csv": {
        "Ada": "Mon 09:00-11:00",
        "Ben": "Mon 10:00-11:00, Tue 09:00-10:00, Tue 13:00-14:00",
        "Chidi": "Tue 13:00-14:00",
    },
    "forms-grid-time-columns.csv": {
        "Ada": "Mon 09:00-11:00, Tue 09:00-10:00", "Ben": "Mon 10:00-11:00, Tue 09:00-11:00",
    },
    "msforms-multi.xlsx": {"Ada": BOTH, "Ben": SECOND, "Chidi": FIRST},
    "when2meet-weekly-epoch.csv": {"Ada": "Mon 09:00-09:30 (1)", "Ben": "Mon 09:15-10:00 (1)"},
    "doodle-norwegian-march.csv": {
        "Ada": f"{MON} 13:00-15:00, {TUE} 13:00-15:00",
        "Ben": f"{MON} 13:00-17:00",
        "Chidi": f"{MON} 13:00-15:00, {TUE} 13:00-15:00",
    },
    "doodle-whole-days.csv": {
        "Ada": f"{MON} 00:00-24:00, {WED} 00:00-24:00", "Ben": f"{TUE} 00:00-Thu 2027-03-04 00:00",
    },
    "nextcloud-iso.csv": {
        "Ada": f"{MON} 16:00-17:00, {TUE} 16:00-18:00 (1)", "Ben": f"{TUE} 16:00-18:00",
    },
    "nextcloud-from-to.csv": {
        "Ada": f"{MON} 17:00-18:00, {TUE} 17:00-17:30",
        "Ben": f"{MON} 19:00-21:00, {TUE} 17:00-17:30 (1)",
    },
    "nextcloud.xlsx": {"Ada": f"{MON} 17:00-18:00", "Ben": f"{TUE} 17:00-19:00"},
    "framadate-named-slots.csv": {
        "Ada": f"{MON} 09:00-12:00, {MON} 18:00-21:00 (1)",
        "Ben": f"{MON} 18:00-21:00, {TUE} 09:00-12:00",
    },
    "free-text.csv": {
        "Ada": "Mon 09:00-12:00, Wed 14:00-16:00", "Ben": "Mon 10:00-13:00, Tue 14:00-16:00",
    },
    "ranges-under-days.csv": {
        "Ada": "Mon 11:00-14:00, Tue 10:00-16:00",
        "Ben": "Mon 14:00-19:00, Mon 20:00-21:00",
        "Chidi": "Mon 14:00-20:00, Tue 19:00-20:00",
    },
}  # fmt: skip
LOGS = {
    "bookings-cancelled.csv": TWO_CLUBS,
    "bookings-group-and-org.csv": TWO_CLUBS,
    "bookings-nameless-row.csv": TWO_CLUBS,
    "bookings-epoch.csv": TWO_CLUBS,
    "same-room-two-buildings.csv": {
        "Algebra": "North 101 Mon 09:00-10:00", "Chemistry": "South 101 Mon 09:00-10:00",
    },
    "mrbs-report.csv": {"ada": "Mon 15:30-17:00", "ben": "Studio Tue 11:00-12:00"},
    "timetable-days-of-week.csv": {
        name: ", ".join(f"{room} {day} 09:00-09:50" for day in days.split())
        for name, room, days in (
            ("Algebra", "North 101", "Mon Wed Fri"),
            ("Botany", "North 101", "Tue Thu"),
            ("Chemistry", "South 101", "Mon Wed Fri"),
        )
    },
    "timetable-arranged.csv": {
        "Algebra": "101 Mon 09:00-09:50", "Chemistry": "101 Tue 09:00-09:50",
    },
    "bookings-hhmm.csv": {"Ada": "Mon 14:15-16:30", "Ben": "Sun 09:15-12:15"},
    "bookings-split-dates.csv": {"Ada": "Mon 14:00-16:00", "Ben": "Tue 14:00-16:00"},
    "calendar.ics": {"Ada": f"{FIRST} (4)"},
}  # fmt: skip
INSTANCES = {
    "table-no-ampm.csv": {"Ada": "Wed 11:45-13:25", "Ben": "Wed 14:50-16:30"},
    "merged-name.ods": {"Ada": "09:00-10:00, 11:00-12:00", "Ben": "09:00-12:00"},
    "hidden-sheet.xlsx": {"Ada": "09:00-12:00 (5)", "Ben": "10:00-13:00 (2)"},
    "past-midnight.ods": PAST_MIDNIGHT,
    "past-midnight-1904.xlsx": {name: f"{own} (5)" for name, own in PAST_MIDNIGHT.items()},
}
REFUSED = ("error-cells.xlsx", "unsaved-formulas.xlsx")
WARNINGS = {
    "tally-row-norwegian.csv": 'line 7: left out (a tally): "Antall"',
    "tally-columns.tsv": "columns 2 and 3: left out (a tally)",
    "shared-email.csv": "Ada and Ben have one address",
    "forms-no-ampm.csv": "taken as daytime",
    "forms-bare-hours.csv": "taken as daytime",
    "table-no-ampm.csv": "taken as daytime",
    "bookings-cancelled.csv": 'line 3: 1 row left out, with "Cancelled"',
    "bookings-nameless-row.csv": "line 3: left out, with no name",
    "timetable-arranged.csv": "line 3: left out, with no time",
    "bookings-epoch.csv": "UTC",
    "nextcloud-iso.csv": "UTC",
}


def read(name, path=None):
    path = path or EXPORTS / name
    if name in INSTANCES:
        return layercake.load(path)
    if name in LOGS:
        columns = {"agent": "Created by"} if "mrbs" in name else None
        return layercake.import_bookings(path, reading=Reading(columns=columns))
    return layercake.import_poll(path, "Hall,Studio" if "room" in name else "Hall", parts=HOURS)


@pytest.mark.parametrize("name", sorted({path.name for path in EXPORTS.iterdir()} - {*REFUSED}))
def test_the_right_result(name):
    instance = read(name)
    assert wishes(instance, 2 if name in POLLS else 1) == (POLLS | LOGS | INSTANCES)[name]
    assert name not in WARNINGS or any(WARNINGS[name] in line for line in instance.warnings)


@pytest.mark.parametrize("name", REFUSED)
def test_a_faulty_cell_is_no_answer(name):
    with pytest.raises(InputError, match="cell C2"):
        read(name)


def test_a_room_opens_only_at_its_own_times():
    layers = read("forms-room-per-column.csv").layers
    assert [layer.openings for layer in layers] == [((540, 660),), ((1980, 2100),)]


@pytest.mark.parametrize(
    ("arguments", "said", "mend"),
    [
        (
            ["poll", EXPORTS / "framadate-named-slots.csv", "--resources", "Hall"],
            '"Morning" and "Evening" need hours; give each as in --part "Morning=09:00-12:00"',
            ["--part", "Morning=9-12", "--part", "evening=6pm-9pm"],
        ),
        (
            ["bookings", EXPORTS / "mrbs-report.csv"],
            '"Created by", "Confirmation status" and "Last updated"; name it with --column',
            ["--column", "agent=Brief description"],
        ),
    ],
)
def test_a_refusal_names_the_option_that_settles_it(cli, arguments, said, mend):
    ran = cli("import", *arguments)
    assert ran.code == 2 and said in ran.err
    assert len(cli("import", *arguments, *mend).json["agents"]) == 2


def test_an_import_ends_with_its_account(cli, monkeypatch):
    monkeypatch.chdir(EXPORTS)
    assert cli("import", "poll", "forms-first-last.csv", "--resources", "Hall").err == (
        "read: forms-first-last.csv: a poll with a column for each time\n"
        'read: forms-first-last.csv column 1: left out (not used): "Timestamp"\n'
        "read: 3 people: Ada North, Ada South and Ben West\n"
        "read: 1 resource: Hall\n"
        "read: open Mon 17:00–19:00\n"
    )
