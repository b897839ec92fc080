"""How soon the app shows what a stroke or a drag does, timed inside the page."""

import shutil
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any

import layercake
from benchmarks.casts import company
from benchmarks.common import DATA, have_data, heading, row
from benchmarks.polls import poll
from benchmarks.served_app import served

# From the pointer's event to the frame after the page has changed in the place that is watched.
STOPWATCH = """([event, selector]) => { window.lap = new Promise((done, fail) => {
  setTimeout(() => fail(new Error(`nothing changed in ${selector}`)), 5000);
  addEventListener(event, ({ timeStamp }) => {
    const watcher = new MutationObserver(() => {
      watcher.disconnect();
      requestAnimationFrame(() => done(performance.now() - timeStamp));
    });
    watcher.observe(document.querySelector(selector), { subtree: true, childList: true, characterData: true });
  }, { once: true, capture: true });
}); }"""
LANE_AT = "([x, y]) => Boolean(document.elementFromPoint(x, y)?.closest('[data-lane]'))"
MIDDLE = """([selector, index]) => {
  const element = document.querySelectorAll(selector)[index];
  element.scrollIntoView({ block: "center" });
  const box = element.getBoundingClientRect();
  return [box.x + box.width / 2, box.y + box.height / 2];
}"""
TRIES = 9


def _lap(page: Any, event: str, watched: str, action: Any, *arguments: float) -> float:
    page.evaluate(STOPWATCH, [event, watched])
    action(*arguments)
    return float(page.evaluate("window.lap"))


def _go(page: Any, label: str) -> None:
    page.get_by_role("button", name=label).first.click()
    page.wait_for_selector("#screen[aria-busy=false]")


def _middle(page: Any, selector: str, index: int) -> tuple[float, float]:
    """Return the middle of an element, in one step: a solve may redraw the page at any time."""
    x, y = page.evaluate(MIDDLE, [selector, index])
    return x, y


def _first_timetable(page: Any) -> float:
    _go(page, "Plan")
    begun = time.perf_counter()
    _go(page, "Make the plan")
    page.wait_for_selector("[data-block]")
    return time.perf_counter() - begun


def _measure(page: Any) -> list[str]:
    laps: dict[str, list[float]] = {
        key: [] for key in ("stroke", "saved", "solving", "drag", "drop")
    }
    _go(page, "Use this")
    time.sleep(5)  # the solver loads while the user reads
    for attempt in range(TRIES):
        page.mouse.move(*_middle(page, ".paint td[data-start]:empty", attempt))
        laps["stroke"].append(_lap(page, "pointerdown", ".paint", page.mouse.down))
        laps["saved"].append(_lap(page, "pointerup", ".roster", page.mouse.up))
    first = _first_timetable(page)
    for attempt in range(2 * TRIES):
        if attempt == TRIES:  # a drop is measured with everybody's reasons on the page
            _go(page, "Stop")
            page.wait_for_selector(".people .note")
        x, y = _middle(page, "[data-block]", attempt)
        page.mouse.move(x, y)
        page.mouse.down()
        below = y + 36 if page.evaluate(LANE_AT, [x, y + 36]) else y - 36
        laps["solving" if attempt < TRIES else "drag"].append(
            _lap(page, "pointermove", "#message", page.mouse.move, x, below)
        )
        if attempt < TRIES:
            page.keyboard.press("Escape")
            page.mouse.up()
        else:
            laps["drop"].append(_lap(page, "pointerup", "#screen", page.mouse.up))
    return [*(f"{median(times):.0f}" for times in laps.values()), f"{1000 * first:.0f}"]


def _first_rehearsals(browser: Any, seed: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        people, casts, week = (
            Path(folder, name) for name in ("poll.csv", "casts.csv", "week.json")
        )
        for path, text in zip((people, casts), company(seed)):
            path.write_text(text)
        layercake.save(layercake.import_poll(people, ["Hall", "Studio"], groups=casts), week)
        with served(Path(folder), week.name) as app:
            page = browser.new_page()
            page.goto(app.address)
            _go(page, "Use this")
            time.sleep(5)
            return _first_timetable(page)


def run() -> None:
    """Time a stroke, a drag and a first plan, in a real browser."""
    from playwright.sync_api import sync_playwright

    weeks = {"poll, 36 bands, 4 rooms": poll(36, 4, 7, seed=0)}
    if have_data(["park-bookings.csv"]):
        weeks["park week, 36 clubs"] = layercake.import_bookings(DATA / "park-bookings.csv")
    heading(
        "Milliseconds until the page shows it", "week", "a stroke", "saved, with the hours",
        "a drag, while solving", "a drag", "dropped, saved and redrawn", "the first timetable",
    )  # fmt: skip
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for name, instance in weeks.items():
            with tempfile.TemporaryDirectory() as folder:
                layercake.save(instance, Path(folder, "week.json"))
                with served(Path(folder), "week.json") as app:
                    page = browser.new_page(viewport={"width": 1366, "height": 860})
                    page.goto(app.address)
                    row(name, *_measure(page))
                    page.close()
        heading("Milliseconds for 40 people in 21 groups", "seed", "the first timetable")
        for seed in range(8):
            row(str(seed), f"{1000 * _first_rehearsals(browser, seed):.0f}")
