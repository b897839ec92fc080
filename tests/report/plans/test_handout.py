"""What the people in a plan are sent: its dates, its closed rooms, and what has changed."""

import re
from datetime import date, datetime, timedelta
from random import Random

import icalendar
import openpyxl
import pytest
import recurring_ical_events

import layercake
from layercake import Allocation, InputError, Span
from layercake.formats.schedules.closures import read_closures
from layercake.formats.schedules.season import season_of
from layercake.report.drawing.fonts import drawable
from layercake.report.drawing.marks import marks
from layercake.report.plans.news import offers
from tests import brute_plans
from tests.support import HEADER

SEASON = "--date", "2027-03-01", "--until", "2027-03-28", "--timezone", "Europe/Berlin"
WISHES = HEADER + (
    ",Hall,Mon 17:00,Mon 19:00,\n,Hall,Tue 17:00,Tue 19:00,\n,Attic,Wed 17:00,Wed 19:00,\n"
    "Ada,Hall,Mon 17:00,Mon 18:00,2\nAda,Hall,Tue 17:00,Tue 18:00,1\n"
    "Ben,Hall,Mon 18:00,Mon 19:00,1\n"
)


def in_calendar(*paths):
    """Return each agent with each date on which it has a live event."""
    calendars = (icalendar.Calendar.from_ical(path.read_bytes()) for path in paths)
    return {
        (str(event["summary"]).rpartition(": ")[0], event.start.date())
        for calendar in calendars
        for event in recurring_ical_events.of(calendar).between(2026, 2030)
        if event["status"] != "CANCELLED"
    }


def on_page(path):
    sections = re.findall(r'<section class="person".*?</section>', path.read_text("utf-8"), re.S)
    return {
        (re.search(r"</span> (.*?)</h3>", section)[1], date.fromisoformat(day))
        for section in sections
        for day in re.findall(r'datetime="(.*?)"', section)
    }


@pytest.fixture
def send(cli, write, tmp_path):
    wishes = write("wishes.csv", WISHES)

    def sending(*flags, to=("plan.html", "plan.xlsx", "plan.ics")):
        outputs = (part for name in to for part in ("-o", tmp_path / name))
        return cli("plan", wishes, "--need", "1h", *SEASON, *flags, *outputs)

    return sending


def test_a_page_needs_no_calendar_to_have_its_title_dates_and_contact(send, tmp_path):
    flags = "--title", "Spring <b>", "--contact", "=desk", "--skip", "2027-03-08..2027-03-14"
    assert send(*flags, to=("plan.html", "plan.xlsx", "plan.svg")).code == 0
    for_everybody, for_the_planner = (tmp_path / "plan.html").read_text().split("<details")
    sheet = openpyxl.load_workbook(tmp_path / "plan.xlsx")["Timetable"]
    for text in (for_everybody, sheet["A1"].value):
        words = text.replace("\N{NO-BREAK SPACE}", " ")
        assert "Mon 1 Mar 2027 to Sun 28 Mar 2027" in words and "Mon 8 Mar to Sun 14 Mar" in words
        assert "=desk" in words
    assert (
        "<h1>Spring &lt;b&gt;</h1>" in for_everybody
        and sheet.sheet_properties.pageSetUpPr.fitToPage
    )
    assert "fairest" not in for_everybody and "fairest" in for_the_planner
    assert ">Attic<" in for_everybody and ">Tue<" in for_everybody  # nothing is booked in either
    assert on_page(tmp_path / "plan.html") == {
        (name, date(2027, 3, day)) for name in ("Ada", "Ben") for day in (1, 15, 22)
    }


def test_an_update_tells_each_date_that_is_lost_or_gained(send, tmp_path):
    send("--skip", "2027-03-08")
    earlier = "--from", tmp_path / "plan.xlsx"
    sent = "--sent", tmp_path / "plan.ics"
    said = send(*earlier, "--skip", "2027-03-15", to=["other.html"]).words
    assert "No change" not in said and "No booking on the days off: 15 Mar" in said
    said = send(*earlier, *sent, "--skip", "2027-03-15", to=["new.html", "new.ics"]).words
    assert "Dates lost: Mon 17:00–18:00 in Hall on 15 Mar" in said and "No change" not in said
    assert "Dates gained: Mon 18:00–19:00 in Hall on 8 Mar" in said
    assert on_page(tmp_path / "new.html") == in_calendar(tmp_path / "new.ics")
    assert "No change for Ada and Ben" in send(*earlier, *sent, to=["same.ics"]).words


def test_a_closed_room_costs_only_what_it_overlaps_and_stays_closed(send, tmp_path):
    said = send("--closed", "hall 2027-03-15 17:30-18:00").words
    assert "Mon 17:00–18:00 in Hall on 15 Mar is off, as Hall is closed" in said
    assert "first: Mon 17:00–17:30 in Hall on 15 Mar; Tue 17:00–18:00 in Hall on 16 Mar." in said
    held = in_calendar(tmp_path / "plan.ics")
    assert len(held) == 7 and ("Ada", date(2027, 3, 15)) not in held
    assert on_page(tmp_path / "plan.html") == held
    for carried in (("--sent", tmp_path / "plan.ics"), ("--from", tmp_path / "plan.xlsx")):
        assert send(*carried, to=["next.ics"]).code == 0
        assert in_calendar(tmp_path / "next.ics") == held
    ran = send("--sent", tmp_path / "plan.ics", "--closed", "Hall 2027-03-22", to=["next.ics"])
    assert '--closed "Hall 2027-03-15 17:30-18:00"' in ran.err
    assert "We found no other time" in ran.words  # Ben can come only on Mondays


def test_a_workbook_of_wishes_can_list_closures(cli, write, tmp_path):
    layercake.save(layercake.load(write("a.csv", WISHES)), path := tmp_path / "wishes.xlsx")
    book = openpyxl.load_workbook(path)
    sheet = book.create_sheet("Closed")
    sheet.append(["Spring 2027"])
    sheet.append(["Date", "Room", "From", "To", "Reason"])
    sheet.append([date(2027, 3, 8), "Hall", "18:00", "19:00", "Exams"])
    sheet.append([datetime(2027, 3, 22), "Hall"])
    book.save(path)
    assert cli("plan", path, "--need", "1h", *SEASON, "-o", tmp_path / "a.ics").code == 0
    days = {
        name: sorted(day.day for who, day in in_calendar(tmp_path / "a.ics") if who == name)
        for name in ("Ada", "Ben")
    }
    assert days == {"Ada": [1, 8, 15], "Ben": [1, 15]}


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Hal 2027-03-15", "Hall"),
        ("Hall", "no room and date"),
        ("Hall 15.3.2027", "no room and date"),
        ("Hall 2027-02-30", "no such date"),
        ("Hall 2027-03-15 17:00", "no room and date"),
        ("Hall 2027-03-15 17:00-25:00", "no time of day"),
        ("Hall 2028-03-15", "not among the plan's dates"),
    ],
)
def test_a_closure_that_cannot_be_read_is_refused(send, text, said):
    ran = send("--closed", text)
    assert ran.code == 2 and said in ran.err


def test_halves_and_clubs(cli, tmp_path):
    hall = layercake.example("sports-hall")
    rooms = {layer.name: index for index, layer in enumerate(hall.layers)}
    bundles = [[] for _ in hall.agents]
    bundles[0] = [Span(rooms["Hall"], 20 * 60 + 30, 22 * 60)]
    bundles[2] = [Span(rooms["Hall B"], 19 * 60, 20 * 60 + 30)]
    plan = Allocation(hall, bundles)
    dates = {"day": date(2027, 3, 1), "until": date(2027, 3, 14)}

    def losers(closed):
        return [loss.booking.agent for loss in season_of(plan, closed=closed, **dates).losses]

    assert losers("Hall A 2027-03-08") == losers("Hall 2027-03-08") == ["Handball seniors"]
    assert losers("Hall B 2027-03-08") == ["Volleyball women", "Handball seniors"]
    assert len(read_closures("Hall A 2027-03-01..2027-03-03 9-12; Hall 2027-03-08", hall)) == 4

    sent = layercake.save(plan, tmp_path / "a.ics", one_per="person", **dates)
    for name in ("b", "c"):
        sent = layercake.save(
            plan, tmp_path / f"{name}.ics", one_per="applicant", sent=sent, **dates
        )
        assert {path.stem[2:]: {who for who, _ in in_calendar(path)} for path in sent} == {
            "Handball-club": {"Handball seniors"},
            "Volleyball-club": {"Volleyball women"},
            "Gymnastics-club": set(),
            "Badminton": set(),
        }


def test_each_free_time_that_is_offered_could_be_booked():
    offered = 0
    for seed in range(40):
        random = Random(seed)
        keys = random.sample(["changeover", "members", "rest", "setup", "per_day", "min_block"], 2)
        data = brute_plans.with_random_terms(random, ["need", *keys])
        instance = layercake.from_dict(brute_plans.on_the_clock(data))
        result = layercake.plan(instance, slot=60)
        if not result.allocation:
            continue
        first = result.allocation.pieces[0]
        day = datetime(2027, 3, 1)
        start = day + timedelta(minutes=int(first.start))
        closed = f"{first.layer} {start:%Y-%m-%d %H:%M}-{start + timedelta(minutes=5):%H:%M}"
        season = season_of(result.allocation, day=day.date(), closed=closed)
        (loss,) = season.losses
        for offer in offers(season, result.rules, loss):
            offered += 1
            assert not season.dating.closure_of(offer.room, offer.start, offer.end)
            bundles = [list(bundle) for bundle in result.allocation.bundles]
            bundle = bundles[instance.agent_index(first.agent)]
            bundle.remove(Span(instance.layer_index(first.layer), first.start, first.end))
            times = ((time - day) // timedelta(minutes=1) for time in (offer.start, offer.end))
            bundle.append(Span(instance.layer_index(offer.room), *times))
            assert not layercake.check(Allocation(instance, bundles), result.rules).faults, seed
    assert offered >= 5


def test_a_rota_says_which_dates_its_weeks_are(send, tmp_path):
    send("--rota", 2)
    page = (tmp_path / "plan.html").read_text().replace("\N{NO-BREAK SPACE}", " ")
    assert "Week 2: the weeks from 8 Mar and 22 Mar" in page
    assert on_page(tmp_path / "plan.html") == in_calendar(tmp_path / "plan.ics")


def test_an_option_that_nothing_would_show_is_refused(send):
    assert "for a page" in send("--title", "Spring", to=["plan.ics"]).err
    assert "for a calendar or a page" in send(to=["plan.csv"]).err
    with pytest.raises(InputError, match="no dates"):
        layercake.save(layercake.plan(layercake.example()), "a.html", until=date(2027, 3, 1))


def test_a_group_keeps_its_colour_whoever_comes_or_goes():
    instance = layercake.example("rehearsal-week")
    data = layercake.to_dict(instance)
    fewer = layercake.from_dict(data | {"agents": data["agents"][:1:-1]})
    colours = {mark.name: mark.colour for mark in marks(instance)}
    assert all(colours[mark.name] == mark.colour for mark in marks(fewer))
    assert len(set(colours.values())) == 5


def test_no_name_is_drawn_as_empty_boxes(write, tmp_path):
    rows = "合唱団,ホール,Mon 17:00,Mon 18:00,1\nZoë 🎷,ホール,Tue 17:00,Tue 18:00,1\n"
    result = layercake.plan(layercake.load(write("a.csv", HEADER + rows)))
    from layercake.report import figures

    # Matplotlib warns of each letter that it lacks, and here a warning fails.
    figures.timeline(result).savefig(tmp_path / "a.png")
    figures.preferences(result.instance).savefig(tmp_path / "b.png")
    assert drawable("Zoë") == "Zoë" and drawable("合唱団")


def test_a_month_has_its_own_dates_and_a_line_for_each_day(write, tmp_path):
    rows = (
        ",Scope,2027-03-01 00:00,2027-04-01 00:00,\nAda,Scope,2027-03-09 20:00,2027-03-09 22:00,1\n"
    )
    result = layercake.plan(layercake.load(write("a.csv", HEADER + rows)))
    page = layercake.save(result, tmp_path / "a.html")[0].read_text()
    assert "Mon 1 Mar 2027 to Wed 31 Mar 2027" in page.replace("\N{NO-BREAK SPACE}", " ")
    assert page.count('class="day"') == 31
    page = layercake.save(result, tmp_path / "a.html", closed="Scope 2027-03-09")[0].read_text()
    assert "<s>Tue 2027-03-09 20:00–22:00</s>" in page
