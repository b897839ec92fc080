"""The app in a real browser, with its real solver process."""

import json
import os
import re
import signal
import subprocess
from contextlib import contextmanager
from datetime import date
from random import Random
from zipfile import ZipFile
from zoneinfo import ZoneInfo

import icalendar
import pytest
from axe_playwright_python.sync_playwright import Axe

import layercake
from benchmarks.casts import company
from benchmarks.polls import poll
from benchmarks.served_app import served
from layercake.examples import example_bytes
from tests.formats.polls.test_late_replies import FIRST, HEAD
from tests.formats.test_inputs import AWKWARD
from tests.report.plans.test_handout import in_calendar, on_page
from tests.support import INPUTS, wishes

WORK, ZONE = "my-plan.layercake.json", "Europe/Berlin"
DROP = """([name, text]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([text], name));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


@pytest.fixture
def visit(browser, tmp_path):
    @contextmanager
    def visiting(*arguments, **device):
        with served(tmp_path, *arguments) as app:
            page, trouble = browser.new_page(**device), []
            page.set_default_timeout(60_000)
            page.on("console", lambda message: trouble.append(message.text))
            page.on("pageerror", lambda error: trouble.append(error))
            page.on(
                "request", lambda own: own.url.startswith(app.address) or trouble.append(own.url)
            )
            page.goto(app.address)
            page.wait_for_selector("main")
            page.server = app.process
            yield page
            assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
            page.close()
            assert not trouble

    return visiting


def settle(page):
    page.wait_for_selector("#screen[aria-busy=false]")


def press(page, *labels):
    for label in labels:
        page.get_by_role("button", name=label, exact=True).click()
        settle(page)


def plan(page, label="Make the plan"):
    press(page, label)
    page.wait_for_selector("text=Next: send")


def fill(page, label, text):
    page.get_by_label(label).fill(text)
    page.keyboard.press("Enter")
    settle(page)


def point(element, across=0.5):
    element.scroll_into_view_if_needed()
    box = element.bounding_box()
    return box["x"] + across * box["width"], box["y"] + box["height"] / 2


def blocks(page):
    return sorted(page.locator("[data-block]").evaluate_all("all => all.map(own => own.ariaLabel)"))


def test_from_a_dropped_poll_to_a_downloaded_calendar(visit):
    with visit(timezone_id=ZONE) as page:
        page.evaluate(DROP, ["poll.tsv", (INPUTS / "poll-times-down.tsv").read_text()])
        page.get_by_label("January or in March").select_option("mdy")
        fill(page, "Which rooms", "Hall")
        assert "3 people: Ada, Ben and Chidi" in page.inner_text(".account")
        press(page, "Use this", "People and rooms")
        fill(page, "Needs: everybody", "1h")
        press(page, "Plan")
        plan(page)
        assert "(proved)" in page.inner_text("#verdict")

        # Ada is dragged onto Chidi's hour: the clash shows before the drop.
        ada, chidi = (page.get_by_label(f"{name}: Hall") for name in ("Ada", "Chidi"))
        taken = chidi.get_attribute("aria-label").replace("Chidi", "Ada")
        page.mouse.move(*point(ada))
        page.mouse.down()
        page.mouse.move(*point(chidi), steps=3)
        page.wait_for_selector("#message:has-text('is given to both')")
        assert "Ada goes from 1h and 100% to" in page.inner_text("#message")
        page.mouse.up()
        page.wait_for_selector("#faults .fault")
        press(page, "Pin")
        plan(page, "Plan again with few moves")
        assert f"{taken}, pinned" in blocks(page) and not page.locator(".fault").count()
        assert any(own.startswith("Chidi") and own.endswith("moved") for own in blocks(page))
        planned = blocks(page)
        page.reload()
        page.wait_for_selector("[data-block]")
        assert blocks(page) == planned

        press(page, "Send")
        with page.expect_download() as download:
            press(page, "Download the calendar")
        events = icalendar.Calendar.from_ical(download.value.path().read_bytes()).walk("VEVENT")
        starts = {str(own["summary"]): own.start.astimezone(ZoneInfo(ZONE)) for own in events}
        assert len(starts) == 3 and f"{starts['Ada: Hall']:%Y-%m-%d %H:%M}" in taken


@pytest.mark.slow
def test_from_a_poll_of_people_and_a_grid_of_casts_to_one_members_calendar(visit):
    people, casts = company(2)
    with visit(timezone_id=ZONE) as page:
        page.evaluate(DROP, ["poll.csv", people])
        fill(page, "Which rooms", "Hall")
        page.evaluate(DROP, ["casts.csv", casts])
        page.wait_for_selector(".account:has-text('21 groups: Dance 1')")
        assert "40 people" in page.inner_text(".account")
        press(page, "Use this")
        member = page.get_by_label("Members: Dance 1", exact=True).input_value().split(";")[0]

        # It turns out that this dancer cannot come from Monday to Wednesday.
        press(page, "Correct somebody's hours")
        page.locator(".roster button", has=page.get_by_text(member, exact=True)).click()
        page.wait_for_selector(f"h1:text-is('When can {member} come?')")
        page.get_by_label("No").check()
        rows = page.locator(".paint tbody tr")
        page.mouse.move(*point(rows.first.locator("td").first))
        page.mouse.down()
        page.mouse.move(*point(rows.last.locator("td").nth(2)))
        page.mouse.up()
        settle(page)
        press(page, "Next: plan")
        plan(page)
        assert "Everybody gets all their hours" in page.inner_text("#verdict")

        press(page, "Send")
        page.get_by_label("Make").select_option("member")
        settle(page)
        with page.expect_download() as download:
            press(page, "Download the calendar")
        with ZipFile(download.value.path()) as archive:
            calendar = archive.read(f"timetable-{member.replace(' ', '-')}.ics")
    header, *dances = (line.split(",") for line in casts.splitlines())
    own = {f"{row[0]}: Hall": row for row in dances if row[header.index(member)]}
    events = {str(e["summary"]): e for e in icalendar.Calendar.from_ical(calendar).walk("VEVENT")}
    needed = {title for title, row in own.items() if row[header.index(member)] == "x"}
    assert "Dance 1: Hall" in needed <= events.keys() <= own.keys()
    assert all(event.start.astimezone(ZoneInfo(ZONE)).weekday() > 2 for event in events.values())
    assert events["Dance 1: Hall"].duration.seconds == 60 * int(own["Dance 1: Hall"][1])


@pytest.mark.slow
def test_painting_by_mouse_touch_and_keyboard_on_a_phone(visit, tmp_path):
    with visit(viewport={"width": 375, "height": 800}, has_touch=True) as page:
        page.get_by_role("button", name="Start empty").click()
        page.get_by_label("Add a person").fill("Ada")
        press(page, "Add a person", "Wishes")

        def cell(day, row):
            return page.locator(".paint tbody tr").nth(row).locator("td").nth(day)

        def painted():
            settle(page)
            return wishes(layercake.load(tmp_path / WORK), 2)["Ada"]

        page.mouse.move(*point(cell(0, 0)))
        page.mouse.down()
        page.mouse.move(*point(cell(1, 1)))
        assert cell(1, 0).inner_text() == "2"
        page.mouse.up()
        assert painted() == "Mon 09:00-10:00, Tue 09:00-10:00"

        finger = page.context.new_cdp_session(page)
        for kind, row in (
            ("touchStart", 2),
            ("touchMove", 4),
            ("touchMove", 5),
            ("touchEnd", None),
        ):
            points = [dict(zip("xy", point(cell(2, row))))] if row else []
            finger.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        assert painted().endswith("Wed 10:00-12:00")

        cell(0, 0).focus()
        for key in ("Space", "ArrowRight", "ArrowDown", "1", "Shift+ArrowDown"):
            page.keyboard.press(key)
        assert painted() == "Mon 09:30-10:00, Tue 09:00-09:30, Tue 09:30-10:30 (1), Wed 10:00-12:00"
        page.keyboard.press("Control+z")
        assert "(1)" not in painted()
        press(page, "Redo")
        assert "(1)" in painted()


@pytest.mark.slow
def test_awkward_names_stay_text_and_rows_follow_each_stroke(visit, write):
    with visit(write("names.csv", (INPUTS / "awkward-names.csv").read_bytes())) as page:
        press(page, "Use this")
        assert all(name in page.inner_text(".roster") for name in AWKWARD)
        press(page, "Plan")
        plan(page)
        assert all(name in page.inner_text(".people") for name in AWKWARD)
        page.get_by_label(f"{AWKWARD[1]}:").focus()
        for key in ("Shift+ArrowLeft", "Shift+ArrowLeft", "p"):
            page.keyboard.press(key)
        assert AWKWARD[1] in page.wait_for_selector(".block.pinned").text_content()
        assert AWKWARD[1] in page.inner_text("#message") and not page.locator("b b").count()

        press(page, "Compare")
        page.wait_for_selector("text=Every method has run")
        assert "per-layer-even-paz) pays" not in page.inner_text("#compared")
        press(page, "Next")
        assert page.inner_text("#position").startswith("Step 2")
        # The first agent now wants every room at once.
        own = page.locator(".paint").first.locator("td[data-start]")
        page.mouse.move(*point(own.nth(2)))
        page.mouse.down()
        page.mouse.move(*point(own.nth(15)))
        page.mouse.up()
        page.wait_for_selector("#compared:has-text('per-layer-even-paz) pays') .bar.clash")


@pytest.mark.skipif(os.name == "nt", reason="it finds the solver's process with pgrep")
@pytest.mark.slow
def test_a_stop_a_crash_or_a_kill_costs_only_that_solve(visit, tmp_path):
    layercake.save(hard_to_prove(), tmp_path / "week.json")
    with visit("week.json") as page:
        press(page, "Use this", "Plan", "Make the plan")
        page.wait_for_selector("[data-block]")
        press(page, "Wishes", "Plan")
        solver = subprocess.check_output(["pgrep", "-P", str(page.server.pid)])
        os.kill(int(solver), signal.SIGKILL)
        page.wait_for_selector("text=The solver stopped unexpectedly")
        assert blocks(page)
        press(page, "Plan afresh", "Stop")
        planned, verdict = blocks(page), page.inner_text("#verdict")
    # Leaving kills the server outright.
    with visit("week.json") as page:
        assert (blocks(page), page.inner_text("#verdict")) == (planned, verdict)


def choices(folder):
    return json.loads((folder / "week.json.layercake.json").read_text())["work"]["choices"]


def type_slowly(page, label, keys, select_all=True):
    """With a redraw after each key, as a solve brings about."""
    page.get_by_label(label).first.focus()
    if select_all:
        page.keyboard.press("Control+a")
    for key in keys:
        page.keyboard.press(key)
        page.evaluate("import('./static/talk.js').then((talk) => talk.show())")


def hard_to_prove():
    """With ratings so fine, few are tied, and the search outlasts the test."""
    document, random = layercake.to_dict(poll(64, 5, 7, seed=0)), Random(0)
    for agent in document["agents"]:
        for row in (row for rows in agent["values"].values() for row in rows):
            row[2] = random.randint(50, 99)
    return layercake.from_dict(document)


@pytest.mark.slow
@pytest.mark.parametrize("solving", [False, True])
def test_no_redraw_changes_a_field_that_is_being_typed_in(visit, tmp_path, solving):
    layercake.save(hard_to_prove() if solving else poll(3, 1, 2, 0), tmp_path / "week.json")
    with visit("week.json", locale="en-US") as page:
        press(page, "Use this", "Plan")
        page.get_by_text("How to plan").click()
        fill(page, "Seconds to search", "600")
        press(page, "Make the plan")
        page.wait_for_selector("[data-block]" if solving else "text=Next: send")
        type_slowly(page, "Seconds to search", "120")
        type_slowly(page, "Fairness to give up", "15%")
        type_slowly(page, "When", "Mon")
        type_slowly(page, "Who", "B", select_all=False)
        assert page.get_by_label("When").input_value() == "Mon"
        assert page.get_by_label("Who").first.input_value() == "1"

        press(page, "Send")
        type_slowly(page, "The week starts on", "01042027", select_all=False)
        page.keyboard.press("Enter")
        settle(page)
        assert choices(tmp_path)["day"] == "2027-01-04"
        page.get_by_label("Days off").focus()
        type_slowly(page, "The week starts on", "0201", select_all=False)
        type_slowly(page, "Repeat each week", "06302027", select_all=False)
        type_slowly(page, "Days off", "2027-03-01")
        type_slowly(page, "Make one calendar", ["ArrowDown", "ArrowDown"], select_all=False)
        settle(page)
        typed = {"time_limit": "120", "give": "15%", "day": "2027-02-01", "until": "2027-06-30"}
        assert choices(tmp_path).items() >= (typed | {"skip": "2027-03-01"}).items()
        assert choices(tmp_path)["one_per"] == "room"

        # Half a date is neither saved nor passed over.
        type_slowly(page, "The week starts on", ["Backspace"], select_all=False)
        press(page, "Download the calendar")
        assert "Mend the marked field" in page.inner_text("#message")
        assert choices(tmp_path)["day"] == "2027-02-01"
        press(page, "Plan")
        assert page.get_by_role("button", name="Stop").count() == solving

        press(page, "People and rooms")
        type_slowly(page, "Add a person", "Zoe")
        type_slowly(page, "Open: Room 1", "Mon 5-9pm")
        type_slowly(page, "Needs: Band 1", "90m")
        assert page.get_by_label("Add a person").input_value() == "Zoe"
        page.keyboard.press("Enter")
        settle(page)
        assert page.get_by_label("Needs: Band 1").first.input_value() == "1h30"
        assert page.get_by_label("Open: Room 1").input_value() == "Mon 17:00–21:00"


def test_back_goes_to_the_screen_before(visit):
    with visit("rehearsal-week") as page:
        press(page, "Use this", "People and rooms", "Plan")
        for move, screen in [("back", "people"), ("back", "wishes"), ("forward", "people")]:
            page.evaluate(f"history.{move}()")
            page.wait_for_selector(f"#{screen}-screen")
        press(page, "Send")
        page.evaluate("history.back()")
        page.wait_for_selector("#people-screen")


@pytest.mark.slow
def test_a_browser_that_refuses_to_change_the_address_still_shows_the_plan(visit):
    with visit("rehearsal-week") as page:
        page.evaluate("""() => {
          window.calls = 0;
          history.replaceState = () => { calls++; };
        }""")
        press(page, "Use this")
        page.evaluate("""async () => {
          const { show } = await import("./static/talk.js");
          for (let k = 0; k < 120; k++) await show({ person: k % 5 });
        }""")
        assert page.evaluate("calls <= 1 + performance.now() / 500")
        page.evaluate("""() => {
          history.replaceState = history.pushState = () => { throw new DOMException("", "SecurityError"); };
        }""")
        press(page, "Plan")
        plan(page)
        assert blocks(page) and "(proved)" in page.inner_text("#verdict")


def fetch(page, label, path):
    with page.expect_download() as waiting:
        press(page, label)
    waiting.value.save_as(path)
    return path


def test_a_season_with_a_late_reply_and_a_closed_room(visit, tmp_path):
    def send():
        press(page, "Send")
        calendar = fetch(page, "Download the calendar", tmp_path / "sent.ics")
        sheet = fetch(page, "Web page", tmp_path / "sent.html")
        since = page.get_by_label("holds from").input_value()
        held = in_calendar(calendar)
        assert on_page(sheet) == {each for each in held if str(each[1]) >= since}
        uids = set(re.findall(r"UID:(\S+)", calendar.read_text()))
        return held, uids, sheet.read_text().replace("\N{NO-BREAK SPACE}", " ")

    with visit(timezone_id=ZONE) as page:
        page.evaluate(DROP, ["poll.csv", FIRST])
        fill(page, "Which rooms", "Hall")
        press(page, "Use this", "People and rooms")
        fill(page, "Needs: everybody", "1h")
        fill(page, "Name: Chidi", "Chidi O.")
        press(page, "Plan")
        plan(page)
        press(page, "Send")
        fill(page, "The week starts on", "2029-03-05")
        fill(page, "Repeat each week until", "2029-04-01")
        first, first_uids, _ = send()
        assert len(first) == 12

        # Ben can now come only when Ada can, and Dana is new.
        late = HEAD + "Ada,yes,yes,no\nBen,yes,no,no\nChidi,yes,yes,yes\nDana,no,no,no\n"
        page.evaluate(DROP, ["poll.csv", late])
        page.wait_for_selector("#late:has-text('New: Dana')")
        assert "Changed their reply: Ada and Ben" in page.inner_text("#late")
        press(page, "Add these replies")
        plan(page, "Plan again with few moves")
        press(page, "People and rooms")
        assert page.get_by_label("Needs: Dana").input_value() == "1h"
        assert page.get_by_label("Name: Chidi O.").count() == 1
        press(page, "Send")
        fill(page, "holds from", "2029-03-12")
        second, second_uids, sheet = send()
        assert second == first and second_uids > first_uids
        assert "Dates gained: Mon 17:00–18:00 in Hall on 12 Mar, 19 Mar and 26 Mar." in sheet

        page.get_by_text("A room is closed").click()
        fill(page, "Closed rooms", "Hall 2029-03-20")
        third, third_uids, sheet = send()
        assert second - third == {("Chidi O.", date(2029, 3, 20))} and third_uids == second_uids
        assert "20 Mar is off, as Hall is closed" in sheet and "Dates gained" not in sheet


def assert_no_violation(page):
    found = Axe().run(page).response["violations"]
    assert [(each["id"], node["html"][:120]) for each in found for node in each["nodes"][:3]] == []
    assert not re.search("applicant|quorum|leximin", page.inner_text("body"), re.IGNORECASE)


@pytest.mark.slow
@pytest.mark.parametrize("width", [1280, 375])
def test_axe_finds_nothing_on_any_screen_and_no_word_is_left_unexplained(visit, tmp_path, width):
    with visit(viewport={"width": width, "height": 800}) as page:
        assert_no_violation(page)
        for screen in ("People", "Wishes", "Plan", "Send", "Compare"):
            page.locator("nav").get_by_role("button", name=screen).click()
            settle(page)
            assert_no_violation(page)
        page.evaluate(DROP, ["hall.csv", example_bytes("sports-hall").decode()])
        page.wait_for_selector(".account")
        assert_no_violation(page)
        press(page, "Use this")
        assert_no_violation(page)
        page.locator("nav").get_by_role("button", name="People").click()
        page.click("#more-terms")
        page.wait_for_selector(".many")
        assert_no_violation(page)
        press(page, "Plan")
        plan(page)
        page.get_by_text("How to plan").click()
        page.locator("[data-block]").first.click()
        page.wait_for_selector(".dock")
        assert_no_violation(page)
        press(page, "Send")
        assert_no_violation(page)
        sent = page.context.browser.new_page(viewport={"width": width, "height": 800})
        sent.goto(fetch(page, "Web page", tmp_path / "sent.html").as_uri())
        sent.click("summary")
        assert_no_violation(sent)
        sent.select_option("#person", "Volleyball club")
        assert sent.locator(".person:visible").count() == 3
        sent.close()
        press(page, "Start")
        page.get_by_role("button", name="For a class").click()
        page.wait_for_selector("text=Every method has run")
        assert_no_violation(page)


def test_a_pasted_list_the_tab_key_and_a_halls_parts(visit):
    paste = """(field, text) => {
      const clipboardData = new DataTransfer();
      clipboardData.setData("text", text);
      field.focus();
      field.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
    }"""
    with visit() as page:
        page.get_by_role("button", name="Start empty").click()
        page.get_by_label("Add a person").evaluate(paste, "Ada\r\nSmith, Ben\n\nChidi\n")
        press(page, "Add a person")
        names = page.locator("[aria-label^='Name: ']").evaluate_all(
            "all => all.map(one => one.value)"
        )
        assert names == ["Ada", "Smith, Ben", "Chidi", "Hall"]
        page.click("#more-terms")
        fill(page, "Parts: Hall", "East; West")
        hours = page.get_by_label("Open: Hall").input_value()
        assert page.get_by_label("Open: West").input_value() == hours

        press(page, "Wishes")
        page.get_by_label("Yes").focus()
        while not page.evaluate("document.activeElement.matches('.paint td')"):
            page.keyboard.press("Tab")
        page.keyboard.press("Space")
        assert page.evaluate("document.activeElement.textContent") == "2"
        settle(page)

        press(page, "Plan")
        plan(page)
        press(page, "Send")
        page.get_by_text("A room is closed").click()
        fill(page, "Closed rooms", "Hall 2029-03-20 9-12")
        press(page, "Close the parts too")
        assert page.get_by_label("Closed rooms").input_value().count("2029-03-20 09:00-12:00") == 3


def shifts_poll(day, answers):
    times = [f"2027-03-{day} {hours}" for hours in ("09:00-13:00", "13:00-17:00")]
    rows = [f"{name},{cells}" for name, cells in answers.items()]
    return "\n".join([",".join(["Name", *times]), *rows])


def test_from_a_poll_to_a_roster_and_on_to_the_next_month(visit):
    answers = {"Ada": "yes,no", "Ben": "yes,no"}
    with visit() as page:
        page.evaluate(DROP, ["march.csv", shifts_poll("06", answers)])
        page.get_by_label("to share out, or shifts to fill").select_option("on")
        page.wait_for_selector("text=8h to cover, in 2 shifts")
        press(page, "Use this", "People and rooms")
        page.click("#more-terms")
        fill(page, "Add a quota", "weekends")
        fill(page, "Times: weekends", "Sat-Sun")
        assert page.get_by_label("Times: weekends").input_value() == "Sat 00:00 to Sun 24:00"
        assert not Axe().run(page).violations_count
        press(page, "Plan")
        plan(page)
        assert "4h of 8h is uncovered. Your rules allow no less" in page.inner_text("#verdict")
        (first,) = (label.split(":")[0] for label in blocks(page))
        (other,) = set(answers) - {first}
        assert f"Nobody can come\t{other}" in page.inner_text("#gaps")
        assert page.locator(".bar.uncovered").count() == 1
        assert not Axe().run(page).violations_count

        press(page, "Next: send", "Plan the next month", "Plan")
        plan(page)
        assert blocks(page) == [f"{other}: Duty Sat 2027-03-13 09:00–13:00"]

        page.evaluate(DROP, ["later.csv", shifts_poll("20", answers | {"Chidi": "yes,no"})])
        press(page, "Plan the next month from this", "Plan")
        plan(page)
        assert blocks(page) == ["Chidi: Duty Sat 2027-03-20 09:00–13:00"]
        press(page, "People and rooms")
        assert page.get_by_label("At most: weekends").input_value() == "1"
