"""One user's app: their work, the file that they are opening, and the solves that are running."""

import hashlib
import threading
from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

from layercake.app import duty_edits, edits, moves
from layercake.app.arguments import Asked
from layercake.app.helper import FAILED, STARTED, Helper
from layercake.app.next_plan import following
from layercake.app.opening import Opening
from layercake.app.questions import ASKED
from layercake.app.store import Store, last_good_copy
from layercake.app.tasks import Comparing, Explained, Explaining, Planning
from layercake.app.work import Plan, Work
from layercake.app.work_file import is_work
from layercake.examples import EXAMPLES, example, example_bytes
from layercake.formats.files import read_bytes
from layercake.formats.polls.late_replies import Merge
from layercake.model.allocation import Piece
from layercake.model.errors import InputError
from layercake.model.explanation import Alone
from layercake.model.instance import Draft, Instance
from layercake.planning.conflicts import refuse_conflicts
from layercake.terms import without

USUAL_FILE = Path("my-plan.layercake.json")
# With more agents than this, a comparison takes long enough to be asked for.
MOST_COMPARED = 6
NEXT_MONTH = (
    "This is the next plan, in which whoever lost last time comes first. The wishes are copied: "
    "correct them, or drop in a new poll under Start."
)
EDITS: dict[str, Callable[[Work, Asked], Work]] = {
    edit.__name__: edit
    for edit in (
        edits.paint, edits.add_person, edits.add_room, edits.remove_person, edits.remove_room,
        edits.rename_person, edits.rename_room, edits.set_hours, edits.set_term, edits.choose,
        edits.close_parts,
        duty_edits.add_quota, duty_edits.set_quota, duty_edits.remove_quota,
        duty_edits.set_record, duty_edits.forget_records,
        moves.move, moves.place, moves.remove_block, moves.pin,
    )
}  # fmt: skip


class Desk:
    """The state of the app. Hold `lock` to use it."""

    def __init__(self, file: Path | None) -> None:
        self.lock = threading.RLock()
        self.version = 0  # it counts every change that a screen could show
        self.notice = ""
        self.compared = ""  # the latest comparison, as HTML
        self.opening = Opening(file.name, _bytes_of(file)) if file else None
        self._compared_of: Instance | None = None
        self._explained: tuple[Work, Explained] | None = None
        self._explaining: Work | None = None
        if file and self.opening and (last_good_copy(file).is_file() or _holds_work(self.opening)):
            self.store = Store(file)
            self.opening = None
        else:
            self.store = Store(
                file.with_name(f"{file.name}.layercake.json") if file else USUAL_FILE
            )
        self._digest = _digest(self.opening) if self.opening else ""
        if self.opening and self._digest == self.store.opened_from:
            self.opening = None  # this file was taken in before, so the work goes on from there
        elif self.opening:
            self.opening = replace(self.opening, work=self.work).as_read_before()
        if self.store.damaged:
            copy = last_good_copy(self.store.path)
            name = self.store.path.name
            self.opening = Opening(f"the last good copy of {name}", read_bytes(copy))
            saved = datetime.fromtimestamp(copy.stat().st_mtime)
            self.notice = (
                f"{name} is damaged. Here is its last good copy, saved on "
                f"{saved:%Y-%m-%d at %H:%M}. Whatever you choose, both are kept."
            )
        self.planner = Helper(self.lock, self._redraw)
        self.comparer = Helper(self.lock, self._redraw)

    @property
    def work(self) -> Work:
        """The work as it now stands."""
        return self.store.work

    def close(self) -> None:
        """Stop the solvers, and let go of the file."""
        self.planner.close()
        self.comparer.close()
        self.store.close()

    def notice_outside_change(self) -> None:
        """Take in what another program has done to the file, and tell the user."""
        change = self.store.take_outside_change()
        if isinstance(change, Path):
            self._show(
                "Another program has damaged the file. Your work is whole, and has been saved "
                f"again. The damaged file is kept as {change.name}."
            )
        elif change:
            self.planner.stop()
            self._show("Another program has changed the file. Undo brings back what you had.")

    def _show(self, notice: str = "") -> None:
        self.notice = notice
        self.version += 1

    def _redraw(self) -> None:
        self.version += 1

    def do(self, action: str, asked: Asked, screen: str) -> None:
        """Carry out one of the page's actions."""
        if action in EDITS:
            self._edit(EDITS[action](self.work, asked), screen)
            return
        if action in ("undo", "redo"):
            self.planner.stop()
            self.store.step(back=action == "undo")
        elif action in ("plan", "plan_again"):
            self._plan(few_moves=action == "plan_again")
        elif action == "stop":
            self.planner.stop()
        elif action == "compare":
            self.follow_with_comparison(insist=True)
        elif action == "answer" and self.opening and asked.text("setting") in ASKED:
            key = asked.text("setting"), asked.text("subject")
            self.opening = self.opening.answered(key, asked.text("value"))
        elif action == "drop_others" and self.opening:
            self.opening = replace(self.opening, others=())
        elif action == "cancel":
            self.opening = None
        else:
            self._start(action, asked)
            return
        self._show()

    def drop(self, name: str, data: bytes, *, together: bool = False) -> None:
        """Open a file. `together` says that it was dropped in one go with the last."""
        new = Opening(name, data, work=self.work).as_read_before()
        self.opening = self.opening.then(new, together=together) if self.opening else new
        self._show()

    def _edit(self, work: Work, screen: str) -> None:
        old = self.work
        same_plan = work.draft == old.draft and work.plan == old.plan
        if same_plan and work.choices == old.choices:
            self._show()
            return
        self.store.change(replace(work, screen=screen))
        if self.planner.busy and not (same_plan and work.asked_rules == old.asked_rules):
            self.planner.stop()
            self._show("The search has stopped, because you made a change.")
        else:
            self._show()

    def _start(self, action: str, asked: Asked) -> None:
        told = ""
        if action == "start_empty":
            work = Work(screen="people")
        elif action == "start_example":
            screen = "compare" if "compare" in asked else "wishes"
            work = Work(Draft.of(example(asked.text("name"))), screen=screen)
        elif action == "accept" and self.opening and isinstance(self.opening.understood, tuple):
            work = self.opening.understood[0]
        elif action == "next_month" and self.work.draft.agents:
            understood = self.opening.understood if self.opening and "file" in asked else None
            work = following(self.work, understood[0] if isinstance(understood, tuple) else None)
            told = NEXT_MONTH if not understood else "The record of the earlier plans is kept."
        elif action == "merge" and self.opening and (merge := self.opening.merge):
            self._merge(merge, self.opening)
            return
        else:
            raise InputError("That cannot be done now; reload the page")
        self.planner.stop()
        self.store.opened_from = self._digest or self.store.opened_from
        kept = self.store.start_again(work)
        self.opening = None
        self.compared = ""
        if kept:
            told += f" What you had before is kept in {kept.name}."
        self._show(told.strip())

    def _merge(self, merge: Merge, opening: Opening) -> None:
        """Take in late replies, as one step that can be undone."""
        self.planner.stop()
        self.store.opened_from = self._digest or self.store.opened_from
        work = replace(self.work, replies=merge.replies, answers=opening.answers)
        if merge.instance != work.draft:
            work = replace(work, draft=Draft.of(merge.instance), proof=None)
        self.store.change(replace(work, screen="plan" if work.plan else "wishes"))
        self.opening = None
        self._show(" ".join(f"{line}." for line in merge.account()))

    def _plan(self, *, few_moves: bool) -> None:
        work = self.work
        if not work.instance:
            raise InputError("Nobody wants any time yet; paint some wishes first")
        refuse_conflicts(work.instance, work.asked_rules)
        # The blocks of people who have gone are shown as cancelled.
        gone: set[Piece] = set()
        if not work.proof:
            gone = set(work.before) - set(work.allocation_of(work.before).pieces)
        old: Plan = (*work.plan, *sorted(gone)) if few_moves else ()
        self.store.change(replace(work, screen="plan"))

        def hear(kind: str, news: Any) -> None:
            try:
                if kind == FAILED:
                    raise InputError(news)
                if kind != STARTED:
                    self.notice_outside_change()
                    if self.work.draft is work.draft:
                        self.store.amend(replace(self.work, **news._asdict(), before=old))
                self._show(self.notice)
            except InputError as error:
                self._show(error.message)

        self.planner.run(Planning(Work(work.draft, choices=work.choices), old), hear)

    def follow_with_comparison(self, *, insist: bool = False) -> None:
        """Compare the methods on the work as it now stands, unless that has been begun."""
        wishes = self.work.instance
        instance = without(wishes) if wishes and wishes.claimants else None
        if instance == self._compared_of and (self.compared or self.comparer.busy):
            return
        if not instance or (len(instance.agents) > MOST_COMPARED and not insist):
            self.comparer.stop()
            self.compared = ""
            self._compared_of = None
            return

        def hear(kind: str, news: Any) -> None:
            if kind != STARTED:
                self.compared = " " if kind == FAILED else news
                self._show(news if kind == FAILED else self.notice)

        self._compared_of = instance
        self._explaining = None
        self.comparer.run(Comparing(instance), hear)
        self.version += 1

    def explained(self) -> Explained | None:
        """Return what is known of the plan as it stands, and ask for the rest to be shown later."""
        work = self.work
        if not (self.planner.busy or (self._explaining and _same_plan(self._explaining, work))):
            known = self.known(work)
            self._explain(work, known.alone if known else None)
        return self.known(work)

    def known(self, work: Work) -> Explained | None:
        """Return as much of the last explanation as still holds for this work."""
        if not self._explained or not _same_terms(self._explained[0], work):
            return None
        explained_work, known = self._explained
        return known if _same_plan(explained_work, work) else known._replace(explanation=None)

    def _explain(self, work: Work, alone: Mapping[int, Alone] | None) -> None:
        def hear(kind: str, news: Any) -> None:
            if kind not in (STARTED, FAILED):
                self._explained = work, news
                self._show(self.notice)

        if self.comparer.busy and not self._explaining:
            self._compared_of = None  # it is cut short, so it starts again when it is next shown
        self._explaining = work
        self.comparer.run(
            Explaining(replace(work, sent=(), calendars={}, earlier_calendars=()), alone), hear
        )


def _same_terms(one: Work, other: Work) -> bool:
    return one.draft == other.draft and one.rules == other.rules


def _same_plan(one: Work, other: Work) -> bool:
    return _same_terms(one, other) and (one.plan, one.proof) == (other.plan, other.proof)


def _bytes_of(file: Path) -> bytes:
    embedded = str(file) in EXAMPLES and not file.exists()
    return example_bytes(str(file)) if embedded else read_bytes(file)


def _holds_work(opening: Opening) -> bool:
    is_json = opening.data.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{")
    return is_json and is_work(opening.source())


def _digest(opening: Opening) -> str:
    return hashlib.sha256(opening.data).hexdigest()
