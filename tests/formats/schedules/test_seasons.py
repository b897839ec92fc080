"""Changes in mid-season, as people get them who miss any update but the last."""

import shutil
from datetime import date, datetime, timedelta
from itertools import combinations
from random import Random
from zoneinfo import ZoneInfo

import icalendar
import pytest

import layercake
from layercake.formats.schedules import icalendar_text
from tests import libical
from tests.formats.schedules.test_calendars import BERLIN, events, imported
from tests.support import HEADER, ROOT, slow

FIRST, LAST = date(2027, 3, 1), date(2027, 5, 9)  # the clocks go forward on 28 March
SEASON = ["--date", FIRST, "--until", LAST, "--timezone", "Europe/Berlin"]
NAMES, ROOMS, DAYS = ["Ada", "Ben", "Cy", "Dana"], ["Hall", "Gym"], {"Mon": 0, "Wed": 2, "Sun": 6}
RELEASED = ROOT / "tests" / "released" / "0fa2322"


@pytest.fixture
def no_wait_for_the_clock(monkeypatch):
    """Then only the calendar that was sent can raise a SEQUENCE."""
    monkeypatch.setattr(icalendar_text, "TICK", 1e-6)
    monkeypatch.setattr(icalendar_text, "EPOCH", 1e12)


def changed(random, blocks, names, weeks):
    """Most blocks stay. Each is (week, day, hour), which no other has, with its holder and room."""
    every = [(w, day, hour) for w in range(1, weeks + 1) for day in DAYS for hour in (9, 17, 19)]
    kept = {at: own for at, own in blocks.items() if own[0] in names and at in every}
    kept = {at: own for at, own in kept.items() if random.random() < 0.7}
    new = [*random.sample(every, 2 * weeks), (1, "Mon", 9), (weeks, "Sun", 9)]
    return {at: (random.choice(names), random.choice(ROOMS)) for at in new} | kept


def dated(blocks, weeks, skip):
    for number in range(10):
        for (week, day, hour), (name, room) in blocks.items():
            start = datetime(2027, 3, 1, hour) + timedelta(7 * number + DAYS[day])
            if week == number % weeks + 1 and start.date() not in skip:
                yield f"{name}: {room}", str(start)[:16], str(start + timedelta(hours=1))[:16]


def by_libical(*paths):
    return sorted(
        (title, *(str(datetime.fromtimestamp(own, BERLIN))[:16] for own in times))
        for title, *times in libical.imported(*paths)
    )


@pytest.mark.usefixtures("no_wait_for_the_clock")
@pytest.mark.parametrize("read", [imported, by_libical])
@pytest.mark.parametrize("seed", [*range(3), *slow(*range(3, 15))])
def test_the_first_calendar_and_any_that_end_with_the_last_are_right(seed, read, write, tmp_path):
    random, one_per = Random(seed), [None, "person", "room"][seed % 3]
    blocks, right, versions = {}, [], []
    for number in range(4):
        names, weeks = random.sample(NAMES, 3), random.choice([1, 1, 2, 3])
        wishes = (f"{n},{r},{d} 09:00,{d} 21:00,1\n" for n in names for r in ROOMS for d in DAYS)
        instance = layercake.load(write("wishes.csv", HEADER + "".join(wishes)))
        blocks = changed(random, blocks, names, weeks)
        rows = (f"{n},{r},{d} {h}:00,{d} {h + 1}:00,{w}\n" for (w, d, h), (n, r) in blocks.items())
        table = write("plan.csv", "agent,resource,start,end,week\n" + "".join(rows))
        skip = [FIRST + timedelta(random.randrange(70)) for _ in range(8)]
        effective = FIRST + timedelta(random.randrange(60) if number else 0)
        dating = {"day": FIRST, "until": LAST, "timezone": "Europe/Berlin", "skip": skip}
        files = layercake.save(
            layercake.load_schedule(table, instance), tmp_path / f"{number}.ics", **dating,
            one_per=one_per, effective=effective, sent=versions[-1] if versions else (),
        )  # fmt: skip
        versions.append(files)
        right = [own for own in right if own[1] < str(effective)]
        right += [own for own in dated(blocks, weeks, skip) if own[1] >= str(effective)]
        between = versions[1:-1]
        for got in (own for count in range(3) for own in combinations(between, count)):
            paths = [path for own in (versions[0], *got, files) for path in own]
            assert read(*paths) == sorted(right)
    for path in files if one_per else ():
        assert all(path.stem[2:] in title for title, _, _ in read(path))


def test_a_calendar_of_the_last_release_can_be_changed(cli, tmp_path):
    sent = RELEASED / "plan.ics"
    before = imported(sent)
    first, last = (date.fromisoformat(pick(own[1] for own in before)[:10]) for pick in (min, max))
    monday, effective = first - timedelta(first.weekday()), first + timedelta(14)
    document = layercake.to_dict(layercake.load(RELEASED / "terms.json"))
    gone = next(own for own in document["agents"] if own["name"] not in str(document.get("fixed")))
    document["agents"].remove(gone)
    layercake.save(layercake.from_dict(document), wishes := tmp_path / "wishes.json")
    ran = cli(
        "plan", wishes, "--from", RELEASED / "plan.xlsx", "--give", "100%", "--sent", sent,
        "--effective", effective, "--date", monday, "--until", last,
        "--timezone", "Europe/Berlin", "-o", new := tmp_path / "new.ics",
    )  # fmt: skip
    after = imported(sent, new)
    assert ran.code == 0 and "double" not in ran.err and after == by_libical(sent, new)
    past, future = ([own for own in after if (own[1] < str(effective)) == k] for k in (True, False))
    assert past == [own for own in before if own[1] < str(effective)]
    assert gone["name"] in str(past) and gone["name"] not in str(future)
    assert len(future) == len(set(future)) > 0
    assert {own["uid"] for own in events(sent)} <= {own["uid"] for own in events(new)}


def test_the_old_plan_stands_in_for_the_calendar(cli, write, tmp_path):
    old = write("old.csv", "agent,resource,start,end\nAda,Hall,09:00,10:00\nBen,Hall,10:00,11:00\n")
    new = write("new.csv", "agent,resource,start,end\nAda,Hall,09:00,10:00\n")
    first, second = tmp_path / "1.ics", tmp_path / "2.ics"
    cli("check", "two-mornings", old, *SEASON, "-o", first)
    later = ["check", "two-mornings", new, *SEASON, "--effective", "2027-03-10", "-o", second]
    assert "give the last calendar with --sent" in cli(*later).err
    assert "taken to have held from the first day" in cli(*later, "--from", old).err
    assert [own[0][:3] for own in imported(first, second)] == ["Ada"] * 10 + ["Ben"] * 2
    assert len(events(second)) == 2


@pytest.mark.slow
def test_another_date_is_warned_of_wherever_it_shows(cli, tmp_path):
    def warned(day, *flags):
        return "give --effective" in cli("plan", "two-mornings", "--date", day, *flags).err

    first, other = tmp_path / "a.ics", ["-o", tmp_path / "b.ics"]
    tables = [tmp_path / f"a.{ending}" for ending in ("csv", "json", "xlsx")]
    assert not warned(FIRST, *(word for path in (first, *tables) for word in ("-o", path)))
    for flags in (["--sent", first], *(["--from", table] for table in tables)):
        assert warned("2027-03-15", *flags, *other)
        other[1].unlink()
        assert not warned(FIRST, *flags, *other)
        other[1].unlink()
    assert warned("2027-03-15", "-o", first)
    assert warned("2027-06-07", "--sent", shutil.copy(RELEASED / "plan.ics", tmp_path), *other)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("BEGIN:VCALENDAR\nPRODID:Other\nEND:VCALENDAR\n", "another program wrote this"),
        ("agent,resource\n", "no calendar, or a damaged one"),
        ((RELEASED / "plan.ics").read_text().replace("WEEKLY", "DAILY"), "a damaged one"),
        ((RELEASED / "plan.ics").read_text()[:-200], "a damaged one"),
    ],
    ids=range(4),
)
def test_what_we_did_not_send_is_refused(text, words, cli, write, tmp_path):
    sent = write("a.ics", text)
    ran = cli("plan", "two-mornings", *SEASON, "--sent", sent, "-o", tmp_path / "b.ics")
    assert (ran.code, ran.out) == (2, "") and words in ran.err


@pytest.mark.parametrize(
    ("zone", "parts"),
    [
        *((own, 2) for own in ("Europe/Berlin", "America/New_York", "Australia/Lord_Howe")),
        *((own, 2) for own in ("Asia/Jerusalem", "America/Santiago", "Europe/Dublin")),
        ("Asia/Kolkata", 1),
        ("Africa/Casablanca", None),
        ("Africa/Cairo", None),
    ],
)
def test_libical_reads_each_week_rightly_from_our_time_zone(zone, parts, write, tmp_path):
    rows = "".join(f"Ada,Hall,{day} 12:00,{day} 13:00,1\n" for day in ("Thu", "Fri", "Sat", "Sun"))
    plan = layercake.plan(layercake.load(write("a.csv", HEADER + rows)))
    path = tmp_path / "a.ics"
    layercake.save(plan, path, day=FIRST, until=FIRST + timedelta(7 * 110 - 1), timezone=zone)
    noons = (datetime(2027, 3, 1, 12, tzinfo=ZoneInfo(zone)) + timedelta(k) for k in range(770))
    right = [own.timestamp() for own in noons if own.weekday() > 2]
    assert [start for _, start, _ in libical.imported(path)] == right
    (found,) = icalendar.Calendar.from_ical(path.read_bytes()).walk("VTIMEZONE")
    assert parts in (None, len(found.subcomponents)) and "RDATE" not in path.read_text()
    if zone == "Europe/Berlin":
        onsets = {own.name: own["dtstart"].dt.hour for own in found.subcomponents}
        assert onsets == {"DAYLIGHT": 2, "STANDARD": 3}


@pytest.mark.parametrize("zone", [None, "Europe/Berlin"])
def test_a_calendar_with_no_event_still_has_a_component(zone, write, tmp_path):
    instance = layercake.load(
        write("a.csv", f"{HEADER}Ada,Hall,9:00,10:00,1\nBen,Hall,9:00,10:00,0\n")
    )
    _, empty = layercake.save(
        layercake.plan(instance), tmp_path / "a.ics", day=FIRST, timezone=zone, one_per="person"
    )
    assert icalendar.Calendar.from_ical(empty.read_bytes()).subcomponents
    assert libical.imported(empty) == []
