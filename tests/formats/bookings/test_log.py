"""Logs of bookings, timetables and calendars."""

import datetime

import pytest

import layercake
from layercake import InputError, Reading
from tests.support import wishes

MON = "Mon 14:00-16:00"


def log(write, content, resource=None, **reading):
    return layercake.import_bookings(
        write("a.csv", content), reading=Reading(**reading), resource=resource
    )


@pytest.mark.parametrize(
    "content",
    [
        "name,room,day,start,end\nAda,Hall,M,1400,1600",
        "name,room,day,start,end\nAda,Hall,Montag,14.00,16.00",
        "name,room,day,start,end\nAda,Hall,mon,14,16",
        "name,room,start,end\nAda,Hall,1803909600,1803916800",
        "Subject,Start Date,Start Time,End Date,End Time,Location\nAda,3/15/27,2 PM,3/15/27,4 PM,Hall",
        "name,room,Start Date,Start Time,End Time\nAda,Hall,2027-03-01,14:00,16:00",
        "Course,Room,Start Date,End Date,Days,Start Time,End Time\nAda,Hall,2027-01-05,2027-05-01,M,14:00,16:00",
        "Course,Room,Days,Time\nAda,Hall,M,2:00-4:00pm",
        "Course,Room,Meeting Time\nAda,Hall,M 1400-1600",
        "name,room,start,duration\nAda,Hall,2027-03-01 14:00,2 hours",
        "name,room,date,start,Duration (min)\nAda,Hall,2027-03-01,14:00,120",
        "name,room,start,end\nAda,Hall,14:00 1.3.2027,16:00 1.3.2027",
        "name,room,Building,start,end\nAda,Hall,North,Mon 14:00,16:00",
        "name,room,day,start,end\nAda,Hall,Mon,14:00,16:00\nBen,Hall,TBA,14:00,16:00\nBen,TBA,Mon,9:00,10:00\nBen,Hall,Mon,0,0",
        *(
            f"name,room,start,end,{title}\nAda,Hall,Mon 14:00,16:00,{held}\nBen,Hall,Mon 9:00,10:00,{off}"
            for title, held, off in (
                ("Booking Status", "Pending", "Canceled by user"),
                ("permit_status", "Issued", "DENIED"),
                ("Status", "", "storniert"),
                ("Cancelled?", "no", "yes"),
                ("cancelledAt", "", "2027-02-01"),
                ("Approved", "TRUE", "FALSE"),
            )
        ),
    ],
)  # fmt: skip
def test_one_booking_however_it_is_written(write, content):
    assert wishes(log(write, content)) == {"Ada": MON}


@pytest.mark.parametrize(
    ("cell", "days"),
    [
        ("MWF", "Mon Wed Fri"), ("TTh", "Tue Thu"), ("TuTh", "Tue Thu"), ("T R", "Tue Thu"),
        ("M/W", "Mon Wed"), ("MTWTF", "Mon Tue Wed Thu Fri"), ("SU", "Sun"), ("SaSu", "Sat Sun"),
        ("M-W-F--", "Mon Wed Fri"), ("M-F", "Mon Tue Wed Thu Fri"), ("Mon-Wed", "Mon Tue Wed"),
        ("Mon, Thu", "Mon Thu"), ("Dienstag und Freitag", "Tue Fri"), ("Th", "Thu"),
    ],
)  # fmt: skip
def test_days_of_a_timetable(write, cell, days):
    instance = log(write, f'name,room,days,start,end\nAda,Hall,"{cell}",14:00,16:00')
    assert wishes(instance) == {"Ada": ", ".join(f"{day} 14:00-16:00" for day in days.split())}


def test_a_venue_tells_rooms_of_one_name_apart(write):
    rows = "Ada,North,Hall,Mon 14:00,16:00\nAda,South,Hall,Mon 14:00,16:00"
    assert [own.name for own in log(write, f"name,venue,room,start,end\n{rows}").layers] == [
        "North Hall",
        "South Hall",
    ]


def test_options_say_which_statuses_count_and_name_the_only_resource(write):
    content = "name,start,end,status\nAda,Mon 14:00,16:00,Cancelled\nBen,Mon 9:00,10:00,Pending"
    with pytest.raises(InputError, match="`resource`"):
        log(write, content)
    assert '"Pending" under "status" are counted' in log(write, content, "Hall").warnings[1]
    assert wishes(log(write, content, "Hall", keep=["cancelled"], ignore=["pending"])) == {
        "Ada": MON
    }


def test_a_mistyped_time_is_refused_and_not_left_out(write):
    with pytest.raises(InputError, match="line 3"):
        log(write, "name,room,start,end\nAda,Hall,Mon 14:00,16:00\nBen,Hall,Mon 1400x,16:00")


def calendar(*events):
    usual = {
        "UID": ":1", "SUMMARY": ":Ada", "LOCATION": ":Hall", "DURATION": ":PT2H",
        "DTSTART": ";TZID=Europe/Berlin:20270301T140000",
    }  # fmt: skip
    lines = ["BEGIN:VCALENDAR", "VERSION:2.0"]
    for event in events:
        own = usual | {key.replace("_", "-"): value for key, value in event.items()}
        lines += ["BEGIN:VEVENT", *(key + text for key, text in own.items() if text), "END:VEVENT"]
    return "\r\n".join([*lines, "END:VCALENDAR", ""])


WEEKLY = {"RRULE": ":FREQ=WEEKLY;UNTIL=20270405T120000Z"}
THIRD = ";TZID=Europe/Berlin:20270315T140000"


@pytest.mark.parametrize(
    ("events", "expected", "said"),
    [
        ([WEEKLY], f"{MON} (6)", ""),  # over a change of the clocks
        ([WEEKLY | {"EXDATE": THIRD}], f"{MON} (5)", ""),
        ([WEEKLY, {"RECURRENCE_ID": THIRD, "DTSTART": THIRD, "STATUS": ":CANCELLED"}], f"{MON} (5)", "1 row left out"),
        ([WEEKLY, {"RECURRENCE_ID": THIRD, "DTSTART": ":20270316T130000Z"}], f"{MON} (5), Tue 14:00-16:00", ""),
        ([{"RRULE": ":FREQ=WEEKLY"}], f"{MON} (52)", "without end"),
        ([{"RRULE": ":FREQ=WEEKLY;UNTIL=99991231T000000Z"}], f"{MON} (52)", "without end"),
        ([{"RRULE": ":FREQ=WEEKLY;COUNT=999999999"}], f"{MON} (52)", "without end"),
        ([{}, {"DTSTART": THIRD}], f"{MON} (2)", ""),
        ([{}, {"UID": ":2", "DTSTART": ";VALUE=DATE:20270302", "DURATION": ""}], MON, "event 2: left out, with no time"),
        ([{}, {"UID": ":2", "LOCATION": ""}], MON, "event 2: left out, with no resource"),
        ([{"DTSTART": ":20270301T140000Z"}], MON, "UTC"),
        ([{"DTSTART": ":20270301T020000"}], "Mon 02:00-04:00", ""),
    ],
)  # fmt: skip
def test_a_calendar(write, events, expected, said):
    instance = log(write, calendar(*events))
    assert wishes(instance) == {"Ada": expected}
    assert said in " ".join(instance.warnings)


@pytest.mark.parametrize(
    ("rule", "said"),
    [
        ("FREQ=SECONDLY", "more than daily"),
        ("FREQ=DAILY;INTERVAL=0", "more than daily"),
        ("FREQ=DAILY;BYMONTH=2;BYMONTHDAY=30", "no day"),
        (
            f"FREQ=DAILY;BYHOUR={','.join(map(str, range(24)))};BYMINUTE={','.join(map(str, range(60)))}",
            "limit",
        ),
    ],
)
def test_repeats_that_would_never_finish_are_refused(write, rule, said):
    with pytest.raises(InputError, match=f"event 1: .*{said}"):
        log(write, calendar({"RRULE": f":{rule}"}))


def test_a_calendar_is_moved_to_the_zone_asked_for_and_our_own_reads_back(write, tmp_path):
    instance = log(write, calendar({}), timezone="Europe/London")
    assert wishes(instance) == {"Ada": "Mon 13:00-15:00"}
    layercake.save(
        layercake.solve(instance, "equal-turns"),
        tmp_path / "a.ics",
        day=datetime.date(2027, 3, 1),
    )
    assert layercake.import_bookings(tmp_path / "a.ics") == instance
