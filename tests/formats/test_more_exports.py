"""Each file in tests/formats/more_exports has one right result, and so have others of its kind."""

import io
import zipfile

import openpyxl
import pytest

import layercake
from layercake import InputError, Reading
from tests.support import EXPORTS, wishes

MORE = EXPORTS.with_name("more_exports")
HALVES = {"AM": "09:00-12:00", "PM": "13:00-17:00"}
EVENINGS = "resource,open\nHall,Mon 16:00-21:00; Tue 16:00-21:00\n"
DATED = "venue,date,start,end\n" + "".join(f"Hall,2027-03-{d},14:00,21:00\n" for d in (22, 23, 24))


def poll(path, reading=None, **more):
    return wishes(layercake.import_poll(path, ["Hall"], Reading(**reading or {}), **more), 2)


def log(path, **more):
    instance = layercake.import_bookings(path, **more)
    return wishes(instance), " ".join([*instance.account, *instance.warnings])


@pytest.mark.parametrize(
    ("name", "right"),
    {
        "preferred-days.csv": {
            "Ines": "Mon 16:00-18:00, Tue 16:00-17:00, Wed 16:00-18:00",
            "Omar": "Mon 17:00-18:00, Tue 17:00-18:00",
            "Petra": "Mon 16:00-17:00, Tue 16:00-18:00, Wed 16:00-17:00",
        },
        "same-name-tally.csv": {
            "Sam": "Mon 10:00-12:00", "Ines": "Mon 11:00-13:00", "Sam (2)": "Mon 12:00-13:00",
        },
        "person-under-day.csv": {
            "Ines": "Mon 17:00-18:00, Tue 17:00-17:30", "Omar": "Mon 18:00-18:30, Tue 17:00-18:30",
        },
        "sheet-per-person.xlsx": {
            "Ines": "Mon 09:00-12:00 (1), Tue 13:00-17:00 (1), Wed 09:00-12:00 (1)",
            "Omar": "Mon 13:00-17:00 (1), Tue 09:00-12:00 (1), Wed 13:00-17:00 (1)",
        },
        "date-weekday-part.csv": {
            "Ines": "Mon 2027-06-07 09:00-12:00, Mon 2027-06-07 13:00-17:00 (1), "
            "Tue 2027-06-08 13:00-17:00",
            "Omar": "Mon 2027-06-07 13:00-17:00, Tue 2027-06-08 09:00-12:00",
        },
        "lettucemeet.json": {
            "Ines": "Mon 2027-03-01 18:00-20:00", "Omar": "Tue 2027-03-02 17:00-19:00",
        },
    }.items(),
)  # fmt: skip
def test_polls(name, right):
    assert poll(MORE / name, {"year": 2027}, parts=HALVES) == right


@pytest.mark.parametrize(
    "text",
    [
        "Name,Day,17:00-18:00,18:00-19:00\nInes,Mon,x,\n,Tue,,x\nOmar,Mon,,x\n",
        "Day,Who,17:00-18:00,18:00-19:00\nMon,Ines,yes,no\n,Omar,no,yes\nTue,Ines,no,yes\n",
        "Name,Time,Monday,Tuesday\nInes,17-18,y,n\nInes,18-19,n,y\nOmar,18-19,y,n\n",
        ",Montag,Montag,Dienstag\n,Ines,Omar,Ines\n17-18,ja,,\n18-19,,ja,ja\n",
        "Name,Day,Times\nInes,Mon,17-18\nInes,Tue,18-19\nOmar,Mon,18-19\n",
        'Name,Availability,Favourite days\nInes,"Mon 17-18, Tue 18-19",Tue\nOmar,Mon 18-19,Tue\n',
    ],
)
def test_a_day_or_a_time_beside_the_names(text, write):
    assert poll(write("a.csv", text)) == {
        "Ines": "Mon 17:00-18:00, Tue 18:00-19:00",
        "Omar": "Mon 18:00-19:00",
    }


@pytest.mark.parametrize(
    "form",
    [
        ",Mon,Tue\n17:00-18:00,{},\n18:00-19:00,,{}\n",
        "Day,17:00-18:00,18:00-19:00\nMon,{},\nTue,,{}\n",
        "Name: {name},,\nTime,Monday,Tuesday\n5-6pm,{},\n6-7pm,,{}\n",
        "Mon 17:00-18:00,Tue 18:00-19:00\n{},{}\n",
        "Name,Mon 17:00-18:00,Tue 18:00-19:00\n{name},{},{}\n",
    ],
)
def test_a_sheet_or_a_file_for_each_person_is_one_poll(form, write, cli, tmp_path):
    texts = {
        "Ines": form.format("yes", "no", name="Ines"),
        "Omar": form.format("no", "yes", name="Omar"),
    }
    right = {"Ines": "Mon 17:00-18:00", "Omar": "Tue 18:00-19:00"}
    files = [write(f"{name}.csv", text) for name, text in texts.items()]
    ran = cli("import", "poll", *files, "--resources", "Hall")
    assert wishes(layercake.from_dict(ran.json), 2) == right
    book = openpyxl.Workbook()
    book.active.append(["Please fill in your own sheet"])
    for name, text in texts.items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save(tmp_path / "all.xlsx")
    assert poll(tmp_path / "all.xlsx") == right


def test_each_persons_own_list_of_times(write):
    files = [
        write("Ines.csv", "Day,From,To\nMon,17:00,18:00\n"),
        write("Omar.csv", "Day,Times\nTue,18-19\n"),
    ]
    assert poll(files) == {"Ines": "Mon 17:00-18:00", "Omar": "Tue 18:00-19:00"}


@pytest.mark.parametrize(
    "heading",
    ["Away", "Absent", "Blackout times", "Classes", "When can't you come?", "Time off", "Abwesend"],
)
def test_times_away_are_never_read_as_free(heading, write):
    path = write("a.csv", (MORE / "away-read-as-free.csv").read_text().replace("Away", heading))
    with pytest.raises(InputError, match=r"cannot come; if so, give `away=True`"):
        poll(path)
    assert poll(path, away=False)["Ines"] == "Mon 17:00-19:00"
    assert poll(path, away=True, terms=write("hours.csv", EVENINGS)) == {
        "Ines": "Mon 16:00-17:00, Mon 19:00-21:00, Tue 16:00-21:00",
        "Omar": "Mon 16:00-21:00, Tue 16:00-18:00, Tue 20:00-21:00",
    }


def test_a_heading_that_says_neither_is_a_guess(write):
    def account(heading):
        path = write("a.csv", f"Name,{heading}\nInes,Mon 17:00-19:00\n")
        return " ".join(layercake.import_poll(path, ["Hall"]).account)

    assert "which is a guess" in account("Times") and "guess" not in account("When are you free?")


def test_free_times_are_never_read_as_away(write):
    path = write("a.csv", "Name,Available\nInes,Mon 17:00-19:00\n")
    with pytest.raises(InputError, match="seems to ask when people can come"):
        poll(path, away=True, terms=write("hours.csv", EVENINGS))


def test_a_list_of_absences(write, cli):
    with pytest.raises(InputError, match="seems to ask when people cannot come"):
        poll(MORE / "cannot-come.csv")
    with pytest.raises(InputError, match="give the opening hours with `terms`"):
        poll(MORE / "cannot-come.csv", away=True)
    ran = cli(
        "import", "poll", MORE / "cannot-come.csv", "--away", "--terms", write("h.csv", DATED)
    )
    mon, tue, wed = "Mon 2027-03-22", "Tue 2027-03-23", "Wed 2027-03-24"
    assert wishes(layercake.from_dict(ran.json), 2) == {
        "Ines": f"{mon} 14:00-18:00, {tue} 14:00-21:00, {wed} 14:00-21:00",
        "Omar": f"{mon} 14:00-21:00, {tue} 14:00-21:00, {wed} 14:00-21:00",
        "Petra": f"{mon} 14:00-21:00, {tue} 17:00-21:00",
    }


@pytest.mark.parametrize(
    ("away", "free"),
    {
        "after 6pm": "14-18 14-18 14-18",
        "Tue until 2:30": "14-21 14:30-21 14-21",
        "Mondays after 7": "14-19 14-21 14-21",
        "Mon from 6; Wed before 17:00": "14-18 14-21 17-21",
        "Tue 6pm onwards": "14-21 14-18 14-21",
        "Tue 7-9": "14-21 14-19 14-21",
        "Tue 9-11": "14-21 14-21 14-21",
        "3/22/27-3/23/27": "14-21",
        "March 22 - March 23": "14-21",
        "3/24/27, Mon after 6pm": "14-18 14-21",
        "23 March 2027, 14:00-15:00": "14-21 15-21 14-21",
        "Mon, Wed": "14-21",
        "Mo ab 18 Uhr": "14-18 14-21 14-21",
        "none": "14-21 14-21 14-21",
    }.items(),
)
def test_ways_to_say_when_one_is_away(away, free, write):
    path = write("a.csv", f'Name,Conflicts\nInes,"{away}"\nOmar,1 May 2027\n')
    times = poll(path, away=True, terms=write("h.csv", DATED))["Ines"].replace(":00", "")
    assert " ".join(own.split()[-1] for own in times.split(", ")) == free


@pytest.mark.parametrize(
    "text",
    [
        "Name,Away\nInes,Mon 16-21\nInes,Tue 16-18\n",
        "Name,Away from,Away until\nInes,Mon 16:00,Tue 18:00\n",
        "Name,Mon 16-21,Tue 16-18,Tue 18-21\nInes,busy,x,free\n",
    ],
)
def test_absences_in_other_layouts(text, write):
    found = poll(write("a.csv", text), away=True, terms=write("h.csv", EVENINGS))
    assert found == {"Ines": "Tue 18:00-21:00"}


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        (",Mon 17-18,Tue 17-18\nMorning,x,\nEvening,,x\n", "days or times"),
        (",Mon 17-18,Tue 17-18\n12,x,\n18,,x\n", "numbers"),
        ("Name,17-18,18-19\nLundi,x,\nMardi,,x\nJeudi,,x\n", "days or times"),
    ],
)
def test_names_that_make_no_sense_are_asked_about(text, kind, write):
    with pytest.raises(InputError, match=f"the names that were read are {kind}"):
        poll(write("a.csv", text))
    first = text.splitlines()[1].split(",")[0]
    assert first in poll(write("a.csv", text), {"keep": first})


def test_numbers_under_a_heading_that_asks_for_them_are_names(write):
    assert [*poll(write("a.csv", "Student ID,Mon 17-18\n12,x\n18,x\n"))] == ["12", "18"]


def test_a_total_that_contradicts_the_answers_is_asked_about(write):
    path = write("a.csv", (MORE / "same-name-tally.csv").read_text().replace("1,2,2", "3,2,2"))
    with pytest.raises(InputError, match=r'line 5: "Count" does not agree'):
        poll(path)
    assert [*poll(path, {"ignore": "Count"})] == ["Sam", "Ines"]


def test_head_counts_are_not_the_people():
    with pytest.raises(InputError, match='are numbers, such as "18" and "24"'):
        log(MORE / "count-as-name.csv")
    found, _ = log(MORE / "count-as-name.csv", reading=Reading(columns={"agent": "class"}))
    assert [*found] == ["Algebra", "Drawing", "Physics"]


def test_one_booking_of_two_rooms(write):
    both = "Mon 18:00-20:00, Studio Mon 18:00-20:00"
    assert log(MORE / "two-rooms-one-booking.ics")[0]["Orchestra"] == both
    rooms = [
        "Court 1",
        "Court 2",
        "Courts 1 & 2",
        "Court 2 and Court 1",
        "court-2",
        "Arts & Crafts",
    ]
    rows = "".join(f"A{k},{room},Mon 18:00,20:00\n" for k, room in enumerate(rooms))
    found, said = log(write("a.csv", f"who,room,start,end\n{rows}"))
    assert found["A2"] == found["A3"] == "Court 1 Mon 18:00-20:00, Court 2 Mon 18:00-20:00"
    assert found["A5"] == "Arts & Crafts Mon 18:00-20:00"
    assert said.count("may be one") == 1 and '"Court 2" and "court-2" are kept apart' in said


def test_a_table_of_wishes_is_only_warned_of(write):
    rows = "Mon,Hall,9:00,10:00,1\nTue,Gym,9:00,10:00,1\nWed,Hall + Gym,9:00,10:00,1\n"
    names, rooms = layercake.load(
        write("a.csv", f"agent,resource,start,end,value\n{rows}")
    ).warnings
    assert "are days or times" in names and "list them as its parts" in rooms


def test_one_foreign_event_moves_nobody():
    found, said = log(MORE / "one-foreign-event.ics")
    assert found == {
        "Ada": "Mon 18:00-20:00 (9)",
        "Bo": "Tue 18:00-20:00",
        "Visitor": "Wed 18:00-19:00",
    }
    assert "times are those of Europe/Berlin" in said


def test_whole_days_need_their_hours():
    with pytest.raises(InputError, match=r"all events last whole days.*`parts=\{.day."):
        log(MORE / "all-day.ics")
    assert log(MORE / "all-day.ics", parts={"day": "9-17"})[0] == {"Scouts": "Sat 09:00-17:00 (4)"}


def test_a_line_may_be_folded_inside_a_letter():
    assert [*log(MORE / "folded-in-a-letter.ics")[0]] == ["Jürgen", "Zoë"]


@pytest.mark.parametrize(
    ("name", "rule", "ada"),
    [
        ("empty-rule", "", "Mon 18:00-20:00"),
        ("count-minus-one", "", "Mon 18:00-20:00 (9)"),
        ("empty-rule", "FREQ=HOURLY", None),
        ("empty-rule", "every week", "Mon 18:00-20:00"),
    ],
)
def test_an_odd_rule_spoils_no_other_event(name, rule, ada, write):
    text = (MORE / f"{name}.ics").read_text().replace("RRULE:", f"RRULE:{rule}")
    found, said = log(write("a.ics", text))
    assert (found.get("Ada"), found["Bo"]) == (ada, "Tue 18:00-20:00") and 'event 1: "Ada"' in said


def test_a_change_for_this_and_future_weeks_holds_for_them_all(write):
    moved = (
        "BEGIN:VEVENT\nUID:a\nSUMMARY:Ada\nLOCATION:Hall\n"
        "RECURRENCE-ID;RANGE=THISANDFUTURE;TZID=Europe/Berlin:20270315T180000\n"
        "DTSTART;TZID=Europe/Berlin:20270315T200000\nDTEND;TZID=Europe/Berlin:20270315T220000\n"
        "END:VEVENT\nEND:VCALENDAR"
    )
    text = (MORE / "one-foreign-event.ics").read_text().replace("END:VCALENDAR", moved)
    assert log(write("a.ics", text))[0]["Ada"] == "Mon 18:00-20:00 (2), Mon 20:00-22:00 (7)"


def test_a_weekday_beside_its_date(write):
    instance = layercake.load(MORE / "venue-wishes.csv")
    opened = layercake.load_terms(MORE / "venue-day-and-date.csv", instance)
    assert wishes(opened)["Tango"] == "Studio Tue 2027-03-23 10:00-13:00"
    wrong = (MORE / "venue-day-and-date.csv").read_text().replace("Tuesday", "Monday")
    with pytest.raises(InputError, match="2027-03-23 is a Tue"):
        layercake.load_terms(write("a.csv", wrong), instance)
    with pytest.raises(InputError, match="2027-03-23 is a Tue"):
        log(write("b.csv", "Who,Room,Tag,Datum,Von,Bis\nAda,Hall,Montag,23.3.2027,10:00,13:00\n"))


def test_a_workbook_with_backslashes_in_its_paths():
    assert wishes(layercake.load(MORE / "backslash-parts.xlsx")) == {
        "Ada": "Mon 2027-03-01 18:00-20:00"
    }


def test_a_workbook_with_a_password(write):
    with zipfile.ZipFile(locked := io.BytesIO(), "w") as archive:
        archive.writestr("content.xml", b"\x93\x01")
        archive.writestr("META-INF/manifest.xml", "<manifest:encryption-data/>")
    for path in (MORE / "password.xlsx", write("a.ods", locked.getvalue())):
        with pytest.raises(InputError, match="has a password"):
            layercake.load(path)
