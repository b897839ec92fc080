"""The lesson, taken in a browser, with its figures set against the library's."""

import re
from contextlib import contextmanager
from fractions import Fraction
from random import Random

import pytest
from axe_playwright_python.sync_playwright import Axe

import layercake
from layercake import Allocation, Rules, Span
from layercake.report.lesson.page import lesson_page
from tests.support import HEADER, ROOT, slow

PHONE = {"width": 360, "height": 740}
PROJECTOR = {"width": 1024, "height": 768}
WEEK = HEADER + (
    ",</script><b>Hall,Mon 09:00,Mon 12:00,\n,</script><b>Hall,Tue 09:00,Tue 12:07,\n"
    ",Yard,Mon 10:00,Mon 15:00,\nAl & <i>,</script><b>Hall,Mon 09:00,Mon 11:20,70\n"
    "Al & <i>,Yard,Mon 10:00,Mon 15:00,12.5\nAlma,</script><b>Hall,Tue 09:00,Tue 12:07,3\n"
    "Alma,</script><b>Hall,Mon 10:00,Mon 12:00,1\nAlma,Yard,Mon 10:00,Mon 13:00,2\n"
)


@pytest.fixture
def lesson(browser, tmp_path):
    @contextmanager
    def opened(instance=None, viewport=PROJECTOR):
        path = tmp_path / "lesson.html"
        path.write_text(lesson_page(instance or layercake.example("two-rooms"))[0], "utf-8")
        page = browser.new_page(viewport=viewport, offline=True)
        page.set_default_timeout(10_000)
        trouble = []
        page.on("pageerror", trouble.append)
        page.on("console", trouble.append)
        page.on("request", lambda sent: sent.url == path.as_uri() or trouble.append(sent.url))
        page.goto(path.as_uri())
        yield page
        page.close()
        assert trouble == []

    return opened


def figures(page, selector):
    return [float(text) / 100 for text in re.findall(r"([\d.]+)%", page.inner_text(selector))]


def about(*shares):
    return pytest.approx([float(share) for share in shares], abs=0.00051)


class Pointer:
    def __init__(self, page):
        self.page = page

    def press(self, name):
        self.page.get_by_role("button", name=name).last.click()

    def cut(self, round_, place):
        box = self.page.locator(f"#{round_}-area").bounding_box()
        self.page.mouse.move(box["x"] + 1, box["y"] + 10)
        self.page.mouse.down()
        self.page.mouse.move(box["x"] + (place + 0.012) * box["width"], box["y"] + 40, steps=3)
        self.page.mouse.up()

    def paint_the_first_bar_to_0(self):
        box = self.page.get_by_role("spinbutton").first.bounding_box()
        self.page.mouse.click(box["x"] + 5, box["y"] + box["height"] - 2)


class Keyboard:
    def __init__(self, page):
        self.page = page

    def reach(self, target):
        for _ in range(60):
            if target.evaluate("element => element === document.activeElement"):
                return
            self.page.keyboard.press("Tab")
        pytest.fail(f"Tab never reaches {target}")

    def press(self, name):
        self.reach(self.page.get_by_role("button", name=name).last)
        self.page.keyboard.press("Enter")

    def cut(self, round_, place):
        self.reach(self.page.locator(f"#{round_}-area .knife"))
        for _ in range(round(48 * place)):  # a step is ten minutes
            self.page.keyboard.press("ArrowRight")

    def paint_the_first_bar_to_0(self):
        self.reach(self.page.get_by_role("spinbutton").first)
        for _ in range(5):
            self.page.keyboard.press("ArrowDown")


@pytest.mark.parametrize("hand", [Pointer, Keyboard])
def test_the_whole_lesson(lesson, hand):
    with lesson() as page:
        learner = hand(page)
        learner.press("Next")
        learner.cut("room-0", 3 / 8)
        learner.press("Ben takes the early side")
        assert "would rather have the other" in page.inner_text("#room-0-say")
        learner.press("Ben takes the late side")
        assert not page.inner_text("#rooms-say")
        learner.cut("room-1", 5 / 8)
        learner.press("Ben takes the late side")
        assert figures(page, "#rooms-say") == about(1 / 2, 30 / 46)

        learner.press("Next")
        assert figures(page, "#clash-0-say") == about(1 / 2, 15 / 40)
        assert "Ada and Ben have less than half" in page.inner_text("#clash-say")

        learner.press("Next")
        assert not page.is_visible("#long-why")
        learner.cut("long", 1 / 3)
        assert "at 11:40" in page.inner_text("#long-reading") and page.is_visible("#long-why")
        learner.press("Ben takes piece 1")
        assert figures(page, "#long-say") == about(1 / 2, 83 / 138)

        learner.press("Next")
        for hour in ("09", "14", "15"):
            learner.press(f"Swap rooms, {hour}:00")
        assert figures(page, "#hand-shares") == about(27 / 40, 28 / 46)
        assert "You have beaten" in page.inner_text("#hand-say") and not page.is_visible("#best")
        learner.press("Show the best possible")
        assert "No timetable can give both more than 62.9%" in page.inner_text("#best-say")

        learner.press("Next")
        learner.press("Start the knife")
        for _ in range(4):
            learner.press("Then what?")
        three = layercake.solve(layercake.example("music-school"), "recursive-halving")
        assert figures(page, "#trio-picture") == about(*three.audit.shares)
        learner.press("Next")
        assert "Ada would rather have Chidi's time" in page.inner_text("main")

        learner.press("1. Two people")
        learner.paint_the_first_bar_to_0()
        learner.press("5. Can you do better?")
        assert page.is_visible("#no-best") and not page.is_visible("#best")
        assert figures(page, "#hand-shares") == about(23 / 35, 1 / 2)
        assert figures(page, "#protocol-shares")[0] == 0.5
        learner.press("Put the first wishes back")
        assert page.is_visible("#show-best")


def seeded(seed, write):
    if seed == 0:
        return layercake.load(write("week.csv", WEEK))
    family = ("peaks", "noise", "staggered", "sparse")[seed % 4]
    return layercake.generate(family, 2, 2, segments=Random(seed).randint(3, 30), seed=seed)


@pytest.mark.parametrize("first", [0, *slow(5, 10)])
def test_the_figures_are_the_librarys(lesson, write, first):
    for seed in range(first, first + 5):
        instance = seeded(seed, write)
        naive = layercake.solve(instance, "per-layer-even-paz").audit
        protocol = layercake.solve(instance, "cut-and-choose").audit
        best = layercake.solve(instance, "max-min").audit
        with lesson(instance) as page:
            page.get_by_role("button", name="3. Now look").click()
            for agent in (0, 1):
                said = figures(page, f"#clash-{agent}-say")
                assert [said[0], said[-1]] == about(naive.shares[agent], naive.usable.shares[agent])
            assert ("less than half" in page.inner_text("#clash-say")) != naive.usable.proportional
            page.click("#next")
            page.click("#long-help")
            page.click("#long-help")
            by_hand = figures(page, "#long-say")
            page.click("#next")
            page.click("#show-best")
            assert by_hand == figures(page, "#protocol-shares")
            if seed:  # the week's openings make other tracks than its layers
                assert by_hand == about(*protocol.shares), seed
            assert [min(figures(page, "#best-shares"))] == about(best.min_share), seed
            assert instance.agents[0].name in page.inner_text("#hand-shares")
            assert not page.locator("b, i").count()


@pytest.mark.parametrize(
    ("viewport", "own"), [(PHONE, False), *slow((PROJECTOR, False), (PHONE, True))]
)
def test_each_screen_fits_and_has_no_axe_violation(lesson, write, viewport, own):
    with lesson(seeded(0, write) if own else None, viewport) as page:
        for screen in range(7):
            page.locator("nav.steps button").nth(screen).click()
            for button in (
                2
                * page.locator("[id$=-help]:visible, #show-best:visible, #trio-next:visible").all()
            ):
                button.click()
            violations = Axe().run(page).response["violations"]
            assert [(found["id"], found["nodes"][0]["html"]) for found in violations] == []
            assert page.evaluate("document.documentElement.scrollWidth") <= viewport["width"]


def test_wishes_for_nothing_stop_the_lesson_until_they_are_mended(lesson):
    with lesson() as page:
        for cell in page.locator("#wishes-1 [role=spinbutton]").all():
            cell.press("0")
        assert "Ben now wants nothing" in page.inner_text("#wishes-say") and page.is_disabled(
            "#next"
        )
        cell.press("3")
        assert page.is_enabled("#next")


def test_the_manuals_copy_is_what_the_command_writes(cli, tmp_path):
    ran = cli("lesson", "-o", tmp_path / "lesson.html")
    written = (tmp_path / "lesson.html").read_text("utf-8")
    assert ran.code == 0 and "warning" not in ran.err and len(written) < 100_000
    kept = (ROOT / "docs" / "lesson.html").read_text("utf-8")
    assert kept == written, "run: layercake lesson -o docs/lesson.html"


def test_an_instance_that_does_not_suit_is_refused_or_warned_of(cli, write, tmp_path):
    out = tmp_path / "lesson.html"
    apart = write("apart.csv", HEADER + "A,Hall,9:00,10:00,1\nB,Yard,10:00,11:00,1\n")
    for file, said in (("music-school", "needs two of each"), (apart, "never open at once")):
        ran = cli("lesson", file, "-o", out)
        assert ran.code == 2 and said in ran.err and not out.exists()
    assert cli("lesson", "-o", tmp_path / "lesson.pdf").code == 2
    said = cli("lesson", "two-mornings", "-o", out).err
    assert "need not move" in said and "no student can beat it" in said and out.exists()


def test_the_answers_to_the_exercises():
    instance = layercake.example("two-rooms")
    data = layercake.to_dict(instance)
    ben_cuts = layercake.from_dict(data | {"agents": data["agents"][::-1]})
    assert layercake.solve(ben_cuts, "cut-and-choose").shares == {
        "Ben": 0.5,
        "Ada": Fraction(7, 10),
    }
    bundles = [
        [Span(agent ^ (hour in (9, 14, 15)), 60 * hour, 60 * hour + 60) for hour in range(9, 17)]
        for agent in (0, 1)
    ]
    audit = layercake.Audit(Allocation(instance, bundles))
    assert audit.feasible and audit.shares == (Fraction(27, 40), Fraction(28, 46))
    contiguous = layercake.solve(instance, "max-min", Rules(contiguous=True))
    assert f"{contiguous.objective:.1%}" == "60.6%"
