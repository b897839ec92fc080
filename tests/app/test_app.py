"""The app behind its page: edits, saving, and what it sends out."""

import io
import json
import logging
import re
import time
import zipfile
from collections import Counter
from contextlib import closing
from random import Random

import icalendar
import pytest

import layercake
from layercake import InputError
from layercake.app import moves
from layercake.app.desk import EDITS, Desk
from layercake.app.exports import FILES
from layercake.app.helper import Helper
from layercake.app.routes import application
from layercake.app.screens import TITLES
from layercake.app.store import Store
from layercake.app.work import CHOICES
from layercake.app.work_file import work_from
from layercake.examples import EXAMPLES
from layercake.formats.source import open_source
from layercake.model.terms import AgentTerms
from tests.formats.schedules.test_calendars import imported
from tests.support import EXPORTS, FAULTS, INPUTS, slow, wishes

THEORY = re.compile(
    r"\b(agents?|layers?|leximin|envy|pareto|contiguous|shares?(?! out)|instances?)\b|--\w|`"
)


class Tab:
    def __init__(self, desk):
        self.desk, self.client, self.revision = desk, application(desk).test_client(), 0
        self.show("start")

    def post(self, path, **data):
        answer = self.client.post(path, json=data)
        assert answer.status_code == 200
        if answer.is_json:
            self.revision = answer.json.get("revision", self.revision)
        return answer

    def show(self, screen, **view):
        return self.post("/show", view={"screen": screen, **view}).json["html"]

    def attempt(self, action, **args):
        return self.post("/do", action=action, args=args, revision=self.revision).json

    def do(self, action, **args):
        answer = self.attempt(action, **args)
        assert "refusal" not in answer, answer["refusal"]
        return answer

    def drop(self, path):
        return self.client.post("/drop", query_string={"name": path.name}, data=path.read_bytes())

    def plan(self, action="plan"):
        self.do(action)
        return self.desk.work

    def key(self, number=0):
        return moves.key_of(moves.blocks(self.desk.work)[number])


def here_and_now(helper, task, hear):
    """In place of the child process, which the tests in a browser use."""
    try:
        hear("done", task(lambda news: None))
    except InputError as error:
        hear("failed", str(error))


@pytest.fixture
def tab(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Helper, "run", here_and_now)
    with closing(Desk(None)) as desk:
        yield Tab(desk)


@pytest.fixture
def planned(tab):
    tab.do("start_example", name="rehearsal-week")
    tab.plan()
    return tab


def text_of(html):
    return re.sub(r"<[^>]*>", " ", html) + " ".join(re.findall(r'(?:title|label)="(.*?)"', html))


def test_from_nothing_to_a_file_that_the_command_line_plans_and_checks(tab, cli):
    tab.do("start_empty")
    tab.do("set_hours", room=0, value="Mon-Tue 5-7pm")
    for person, name in enumerate(["Ada", "Ben"]):
        tab.do("add_person", name=name)
        tab.do("paint", person=person, value=2, stretches=[{"start": 900, "end": 1140}])
    tab.do("add_room", name="Studio")
    tab.do("paint", person=1, value=0, stretches=[{"start": 1020, "end": 1080, "room": 1}])
    tab.do("set_term", term="need", value="1h")
    path = tab.desk.store.path
    assert wishes(layercake.load(path), 2) == {
        "Ada": "Mon 17:00-19:00, Studio Mon 17:00-19:00",
        "Ben": "Mon 17:00-19:00, Studio Mon 18:00-19:00",
    }
    tab.plan()
    checked = cli("check", path, path, "--json")
    assert (checked.code, checked.err) == (0, "")
    assert checked.json["satisfaction"] == {"Ada": 1, "Ben": 1}


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_example_comes_back_whole_with_its_plan_and_its_proof(tab, name):
    tab.do("start_example", name=name)
    tab.do("choose", choice="slot", value="1h")
    work, html = tab.plan(), tab.show("plan")
    tab.desk.close()
    with closing(Desk(None)) as desk:
        assert (desk.work.draft, set(desk.work.plan)) == (work.draft, set(work.plan))
        assert Tab(desk).show("plan").split("<main")[1] == html.split("<main")[1]
    assert "fairest possible plan" in html


def test_a_proof_is_not_believed_of_a_file_that_was_edited(planned):
    path = planned.desk.store.path
    document = json.loads(path.read_text())
    del document["pieces"][0]
    path.write_text(json.dumps(document))
    html = planned.show("plan")
    assert "Another program has changed" in html and "(proved)" not in html
    planned.do("undo")
    assert "(proved)" in planned.show("plan")


def test_a_second_tab_cannot_overwrite_what_it_has_not_seen(planned):
    other = Tab(planned.desk)
    planned.do("rename_person", person=0, value="Singers")
    assert "another tab" in other.attempt("remove_person", person=0)["refusal"]
    other.do("rename_room", room=0, value="Aula")
    assert ("Singers", "Aula") in {piece[:2] for piece in planned.desk.work.plan}


def test_one_file_is_open_in_one_app_and_nothing_else_is_overwritten(planned, write):
    with pytest.raises(InputError, match="another app has this open"):
        Desk(None)
    poll = write("poll.csv", "Name,Mon 9-10\nAda,yes")
    write("poll.csv.layercake.json", '{"mine": 1}')
    with pytest.raises(InputError, match="not the app's own file"):
        Desk(poll)
    work = planned.desk.work
    planned.do("start_empty")
    with closing(Desk(poll.with_name("my-plan.layercake.1.json"))) as kept:
        assert kept.work.draft == work.draft


def test_a_change_that_cannot_be_saved_is_not_made(planned, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    work, saved = planned.desk.work, planned.desk.store.path.read_bytes()
    monkeypatch.setattr("os.fsync", full_disk)
    assert "No space left" in planned.attempt("remove_person", person=0)["refusal"]
    assert planned.desk.work is work and planned.desk.store.path.read_bytes() == saved


def test_a_pin_stays_and_whoever_has_gone_is_shown_as_cancelled(planned):
    planned.do("place", block=planned.key(), person=0, room=0, when="Wed 9pm-10pm")
    pinned = "0 4140 4200 0"
    planned.do("pin", block=pinned)
    planned.do("remove_person", person=4)
    work = planned.plan("plan_again")
    assert pinned in map(moves.key_of, moves.blocks(work)) and not work.faults
    assert "Folk duo</b> is no longer in the plan" in planned.show("plan")


def test_dated_blocks_stay_on_their_dates_when_the_first_day_changes(tab):
    tab.drop(EXPORTS / "nextcloud-from-to.csv")
    tab.do("accept")
    before = tab.plan()
    tab.do("set_hours", room=0, value="2027-01-01 20:00-22:00")
    old, new = (
        {(own.agent, work.draft.axis.label(own.start)) for own in work.plan}
        for work in (before, tab.desk.work)
    )
    assert old == new and before.draft.axis != tab.desk.work.draft.axis


def events(tab):
    content = tab.post("/export", name="timetable.ics", view={"zone": "Europe/Berlin"}).data
    found = icalendar.Calendar.from_ical(content).walk("VEVENT")
    return {str(event["uid"]): str(event.get("status", "CONFIRMED")) for event in found}


def test_a_later_calendar_updates_the_last_one_however_often_it_is_downloaded(planned):
    first = events(planned)
    planned.do("remove_block", block=planned.key())
    second = events(planned)
    assert second.keys() == first.keys() and [*second.values()].count("CANCELLED") == 1
    assert events(planned) == second
    planned.do("choose", choice="one_per", value="room")
    packed = planned.post("/export", name="timetable.ics").data
    assert len(zipfile.ZipFile(io.BytesIO(packed)).namelist()) == 2


def test_every_export_downloads_but_no_plan_with_a_clash(planned):
    for name in (name for name in FILES if not name.endswith((".png", ".svg"))):
        assert planned.post("/export", name=name).headers["X-Name"] == name
    planned.do("place", person=4, room=0, when="Mon 18:00-22:00")
    assert "is given to both" in planned.post("/export", name="timetable.csv").json["refusal"]


@pytest.mark.parametrize(
    ("content", "label", "answer"),
    [
        ("Name,Mon 9-10\nAda,keen", "What does &#34;keen&#34; mean?", ("answers", "keen", "2")),
        ("Name,Mon morning\nAda,yes", "Which hours", ("parts", "Morning", "9-12")),
        ("Name,1 March 9-10\nAda,yes", "Which year", ("year", "", "2027")),
        (
            "By,room,start,end\nAda,Hall,Mon 9:00,10:00",
            "holds the names",
            ("columns", "agent", "By"),
        ),
        ("Name,Mon 9-10\nЗоя,yes".encode("cp1251"), "Which alphabet", ("encoding", "", "cp1251")),
    ],
)
def test_what_a_file_leaves_open_is_asked_with_a_control(tab, write, content, label, answer):
    html = tab.drop(write("a.csv", content)).json["html"]
    assert label in html and not THEORY.search(text_of(html))
    tab.do("answer", **dict(zip(("setting", "subject", "value"), answer)))
    tab.do("accept")
    assert tab.desk.work.instance


def test_a_planners_screens_use_no_word_of_the_theory(planned):
    planned.do("place", person=4, room=1, when="Mon 18:00-22:00")
    pages = [planned.show(screen) for screen in TITLES if screen != "compare"]
    pages += [planned.drop(path).json["html"] for path in sorted(EXPORTS.iterdir())]
    shown = (re.sub(r'<table class="raw">.*?</table>|&#34;.*?&#34;', "", own) for own in pages)
    assert [found[0] for html in shown if (found := THEORY.search(text_of(html)))] == []


@pytest.mark.parametrize("name", ["rehearsal-week", *slow("observatory", "two-alike")])
def test_any_steps_give_a_screen_or_a_refusal_and_a_file_that_opens(tab, name):
    random = Random(name)
    tab.do("start_example", name=name)
    tab.do("choose", choice="time_limit", value="0.5")
    tab.plan()
    texts = [
        "",
        "1",
        "2",
        "30m",
        "2h",
        "Mon 18-20",
        "0 to 1/2",
        "<i>",
        "-1",
        "1e99",
        "Ada",
        [],
        None,
    ]
    made = 0
    for _ in range(80):
        work = tab.desk.work
        args = {
            key: random.choice([0, 0, 1, -1, 2])
            for key in ("person", "room", "owner", "start", "end")
        }
        args |= {key: random.choice(texts) for key in ("name", "value", "when")}
        args |= {"from": 0, "to": 0, "block": tab.key() if moves.blocks(work) else ""}
        args["term"] = random.choice(["need", "members", "shifts", "changeover", "priority"])
        args["choice"] = random.choice(list(CHOICES))
        args["stretches"] = [{"start": str(work.draft.start), "end": str(work.draft.end)}]
        made += "refusal" not in tab.attempt(random.choice([*EDITS, "undo", "redo"]), **args)
        assert tab.show(random.choice(["people", "wishes", "plan", "send"]))
    tab.desk.close()
    with closing(Desk(None)) as desk:
        assert desk.work.draft == tab.desk.work.draft and made > 20


def test_the_file_that_was_opened_is_never_written_and_a_newer_one_is_offered(write):
    poll = write("poll.csv", original := (INPUTS / "poll-form.csv").read_bytes())
    with closing(Desk(poll)) as desk:
        Tab(desk).do("accept")
    with closing(Desk(poll)) as desk:
        assert not desk.opening and len(desk.work.draft.agents) == 3
    assert poll.read_bytes() == original
    poll.write_bytes(original + b"2/21/2027 9:12:05,d@example.org,Dana,1,,2,2\n")
    with closing(Desk(poll)) as desk:
        assert "4 people" in Tab(desk).show("") and len(desk.work.draft.agents) == 3


def test_reasons_follow_a_move_at_once_and_advice_comes_later(planned, monkeypatch):
    html = planned.show("plan")
    assert "Better times went to" in html and "What would help" in html
    assert b"What would help" in planned.post("/export", name="timetable.html").data
    asked = []
    monkeypatch.setattr(Helper, "run", lambda helper, task, hear: asked.append(task))
    planned.do("remove_block", block=planned.key())
    html = planned.show("plan")
    assert "Wanted time went to" in html and "What would help" not in html
    assert asked[-1].alone and len(asked) == 1


def test_no_reason_outlives_the_wishes_that_it_was_for(planned, monkeypatch):
    assert "went to" in planned.show("plan")
    monkeypatch.setattr(Helper, "run", lambda *_: None)
    planned.do("set_term", term="need", value="4h")
    assert "went to" not in planned.show("plan")


@pytest.mark.parametrize("damage", [lambda text: text[:300], lambda text: "", lambda text: "{}"])
def test_a_file_damaged_under_the_running_app_is_set_aside(planned, damage):
    path, work = planned.desk.store.path, planned.desk.work
    good = path.read_text()
    path.write_text(damage(good))
    assert "kept as my-plan.layercake.damaged-1.json" in planned.show("plan")
    assert path.with_suffix(".damaged-1.json").read_text() == damage(good)
    assert (path.read_text(), planned.desk.work) == (good, work)
    planned.do("add_person", name="Zoë")


@pytest.mark.parametrize("named", [False, True])
@pytest.mark.parametrize("action", ["accept", "start_empty"])
def test_at_start_up_the_last_good_copy_is_offered_and_nothing_is_lost(planned, named, action):
    path, work = planned.desk.store.path, planned.desk.work
    planned.desk.close()
    good = path.read_text()
    path.write_text(good[:300])
    for last_time in (False, True):  # closing it with no answer changes nothing
        with closing(Desk(path if named else None)) as desk:
            tab = Tab(desk)
            assert "Here is its last good copy" in tab.show("start")
            if last_time:
                tab.do(action)
                restored = (desk.work.draft, set(desk.work.plan), desk.work.proof is not None)
    assert (restored == (work.draft, set(work.plan), True)) == (action == "accept")
    assert path.with_suffix(".damaged-1.json").read_text() == good[:300]
    assert path.with_suffix(".1.json").read_text() == good


def test_a_damaged_file_with_no_good_copy_is_refused_and_left_alone(write):
    path = write("my-plan.layercake.json", '{"format": "layercake-work/1", "layers": [')
    with pytest.raises(InputError, match=r"my-plan\.layercake\.json"):
        Store(path)
    assert path.read_text().endswith("[")


def compiles(tell):
    logging.getLogger("layercake").info("Compiling the test's search")
    time.sleep(600)


def test_the_page_says_why_a_solve_waits(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with closing(Desk(None)) as desk:
        tab = Tab(desk)
        desk.planner.run(compiles, lambda kind, news: None)
        while "test" not in desk.planner.notice:
            assert desk.planner.busy
            time.sleep(0.05)
        assert "Compiling the test" in tab.show("plan")
        tab.do("stop")
        assert "Compiling" not in tab.show("plan")


def test_the_rarer_terms_show_only_when_used_or_asked_for(tab):
    def columns(**view):
        return re.findall(r'<th scope="col" class="(\w+)"', tab.show("people", **view))

    tab.do("start_example", name="rehearsal-week")
    usual = columns()
    assert len(usual) == 9 and len(columns(more="1")) == 21
    tab.do("set_term", term="need", owner=0, value="2 x 1h-1h30")
    assert columns() == usual and 'value="2 x 1h-1h30"' in tab.show("people")
    assert tab.desk.work.draft.agents[0].terms.sessions == 2
    tab.do("set_term", term="need", owner=0, value="3h")
    assert tab.desk.work.draft.agents[0].terms == AgentTerms(
        need=180, members=("Ada", "Ben", "Chidi")
    )
    tab.do("set_term", term="setup", owner=1, value="15m")
    assert set(columns()) - set(usual) == {"setup"}


def test_a_hall_that_divides_follows_its_parts(tab):
    tab.do("start_example", name="sports-hall")
    work = tab.plan()
    whole = next(block for block in moves.blocks(work) if block.layer == 2)
    assert f'data-block="{moves.key_of(whole)}"' in tab.show("plan")
    tab.do("move", block=moves.key_of(whole), room=1, start=-1, end=-1, to=0, **{"from": 0})
    assert whole._replace(start=whole.start - 30, end=whole.end - 30) in moves.blocks(tab.desk.work)
    tab.do("rename_room", room=0, value="North")
    tab.do("set_hours", room=1, value="Mon-Tue 17:00-21:00")
    hall = tab.desk.work.draft.layers[2]
    assert hall.terms.parts == ("North", "Hall B") and hall.openings == ((1020, 1260), (2460, 2700))
    assert "Hall" in tab.attempt("set_term", term="parts", owner=0, value="Hall")["refusal"]
    tab.do("remove_room", room=0)
    tab.do("add_room", name="Studio")
    assert [own.terms.parts for own in tab.desk.work.draft.layers] == [None, ("Hall B",), None]
    assert tab.plan().proof.status == "optimal"


def test_a_log_is_first_offered_with_needs(tab, write):
    rows = "".join(f"Lions,North,2027-03-0{day} 17:00,2027-03-0{day} 18:30\n" for day in (1, 3))
    tab.drop(write("log.csv", "club,field,start,end\n" + rows))
    assert "Lions: 3h, in 2 sessions of 1h30" in tab.show("start")
    tab.do("accept")
    assert 'value="2 x 1h30"' in tab.show("")


def test_a_rota_is_planned_moved_by_the_week_and_kept(tab):
    tab.drop(FAULTS / "last-loses.json")
    tab.do("accept")
    tab.plan()
    assert "With a rota of 3 weeks they can take equal turns" in tab.show("plan")
    tab.do("choose", choice="rota", value="3")
    before = tab.plan()
    page = tab.show("plan", week=2)
    assert "Whose week is it?" in page and not THEORY.search(re.sub("<[^>]*>", " ", page))
    key = re.search(r'data-block="([^"]* week 2)"', page)[1]
    tab.do("move", block=key, start=0, end=-1, room=0, **{"from": 0, "to": 0})
    (moved,) = set(tab.desk.work.plan) - set(before.plan)
    assert (moved.week, moved.end - moved.start, len(tab.desk.work.plan)) == (2, 30, 6)
    assert [fault.week for fault in tab.desk.work.faults] == [2]
    tab.do("undo")
    saved, _ = work_from(open_source(tab.desk.store.path, layercake.Reading()))
    assert set(saved.plan) == set(before.plan) and saved.proof.levels == before.proof.levels
    assert "too many" in tab.attempt("choose", choice="rota", value="99")["refusal"]


def test_fairness_in_hours_is_a_choice(tab):
    tab.do("start_example", name="rehearsal-week")
    tab.do("choose", choice="measure", value="hours")
    assert tab.plan().proof.levels[0].value == 1.5 and "worth · " in tab.show("plan")
    assert "not a measure" in tab.attempt("choose", choice="measure", value="luck")["refusal"]


def test_a_change_holds_from_one_day_on_for_whoever_missed_an_update(tab, tmp_path):
    def download(number):
        (path := tmp_path / f"{number}.ics").write_bytes(
            tab.post("/export", name="timetable.ics").data
        )
        return path

    tab.drop(FAULTS / "last-loses.json")
    tab.do("accept")
    for choice, value in {
        "day": "2027-03-01",
        "until": "2027-04-05",
        "timezone": "Europe/Berlin",
    }.items():
        tab.do("choose", choice=choice, value=value)
    assert {piece.agent for piece in tab.plan().plan} == {"Ada", "Ben"}
    assert "holds from" not in tab.show("send")
    paths = [download(0)]
    assert "The change holds from" in tab.show("send")
    for effective in ("2027-03-15", "2027-03-29"):
        tab.do("remove_person", person=0)
        tab.plan("plan_again")
        tab.do("choose", choice="effective", value=effective)
        paths.append(download(len(paths)))
    weeks = Counter(title for title, _, _ in imported(paths[0], paths[2]))
    assert weeks == {"Ada: Hall": 2, "Ben: Hall": 4, "Cy: Hall": 4}


def test_texts_that_cannot_be_read_are_a_form(tab, write):
    tab.drop(write("a.csv", "Name,Free\nInes,early <b>\nOmar,late\nPriya,Mon 17-18\n"))
    assert "What does &#34;early &lt;b&gt;&#34; stand for?" in tab.show("start")
    tab.do("answer", setting="key", subject="early <b>", value="Mon 16:00-17:00")
    form = tab.show("start")
    assert 'value="Mon 16:00-17:00"' in form and "What does &#34;late&#34; stand for?" in form
    tab.do("answer", setting="key", subject="late", value="nothing")
    tab.do("accept")
    assert [agent.wanted_time for agent in tab.desk.work.draft.agents] == [60, 0, 60]
