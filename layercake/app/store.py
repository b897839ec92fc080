"""The work and its history. It is saved whole before any change counts as made."""

from contextlib import suppress
from dataclasses import replace
from itertools import count
from pathlib import Path

from filelock import FileLock, Timeout

from layercake.app.work import Work
from layercake.app.work_file import is_work, work_from, work_text
from layercake.formats.files import check_writable, read_bytes, write_whole
from layercake.formats.reading import Reading
from layercake.formats.source import open_source
from layercake.model.errors import InputError

MOST_UNDONE = 200


def last_good_copy(path: Path) -> Path:
    """Return where the copy of a work is kept, in case its file is damaged."""
    return path.with_name(f".{path.name}.last-good")


class Store:
    """A work, its file, and the steps to undo and redo."""

    def __init__(self, path: Path) -> None:
        check_writable(path)
        self.path = path
        self.work = Work()
        self.opened_from = ""  # the digest of the file that the work began as
        self.revision = 0  # it counts the user's changes, so a tab can tell if it has missed one
        self.past: list[Work] = []
        self.future: list[Work] = []
        self._lock = FileLock(path.with_name(f".{path.name}.lock"), thread_local=False)
        try:
            self._lock.acquire(timeout=0)
        except Timeout:
            raise InputError(
                f"{path}: another app has this open; use that one, or stop it"
            ) from None
        except OSError as error:
            mend = "work in a folder that you can write to"
            raise InputError(f"{path}: cannot be written ({error.strerror}); {mend}") from None
        self._stamp: tuple[int, int] | None = None
        self._copy = last_good_copy(path)
        self.damaged = False  # if so, the file is set aside before the next save
        try:
            self._read()
        except InputError:
            if not self._copy.is_file():
                self.close()
                raise
            self.damaged = True
            self._stamp = self._stamp_now()
        self.past.clear()

    def close(self) -> None:
        """Let other apps open the file."""
        self._lock.release()

    def _stamp_now(self) -> tuple[int, int] | None:
        stat = self.path.stat() if self.path.exists() else None
        return (stat.st_mtime_ns, stat.st_size) if stat else None

    def _read(self) -> bool:
        stamp = self._stamp_now()
        if stamp in (None, self._stamp):
            return False
        source = open_source(self.path, Reading())
        if not is_work(source):
            raise InputError(f"{self.path}: this is not the app's own file; move it, or rename it")
        work, self.opened_from = work_from(source)
        self.past.append(self.work)
        self.future = []
        self.work = work
        self._stamp = stamp
        self.damaged = False
        self.revision += 1
        self._keep_copy(work_text(work, self.opened_from))
        return True

    def take_outside_change(self) -> bool | Path:
        """Take in what another program has written, as a change that can be undone.

        Return whether there was any. If the file is damaged, save the work again, and return where
        the damaged file went.
        """
        try:
            return self._read()
        except InputError:
            if self.damaged:  # there is no good work to save yet
                return False
            aside = self._set_aside(self.path, "damaged-")
            self.amend(self.work)
            return aside

    def _unused(self, label: str = "") -> Path:
        names = (self.path.with_suffix(f".{label}{number}.json") for number in count(1))
        return next(name for name in names if not name.exists())

    def _set_aside(self, file: Path, label: str = "") -> Path:
        aside = self._unused(label)
        write_whole(aside, read_bytes(file))
        return aside

    def amend(self, work: Work) -> None:
        """Save a change that is no step of the user's, such as a better plan from the solver."""
        if self.damaged:
            for file, label in ((self.path, "damaged-"), (self._copy, "")):
                if file.exists():
                    self._set_aside(file, label)
            self.damaged = False
        text = work_text(work, self.opened_from)
        write_whole(self.path, text)
        self.work = work
        self._stamp = self._stamp_now()
        self._keep_copy(text)

    def _keep_copy(self, text: str) -> None:
        with suppress(InputError):  # the change is made, whether or not there is room for a copy
            write_whole(self._copy, text)

    def change(self, work: Work) -> None:
        """Save a step of the user's, which can be undone."""
        old = self.work
        self.amend(work)
        self.past = [*self.past[-MOST_UNDONE:], old]
        self.future = []
        self.revision += 1

    def start_again(self, work: Work) -> Path | None:
        """Begin a new work, and return the file in which the old one is kept, if it had anybody."""
        kept = None
        if self.work.draft.agents:
            kept = self._unused()
            write_whole(kept, work_text(self.work))
        self.change(work)
        return kept

    def step(self, *, back: bool) -> None:
        """Undo one step, or redo one."""
        source, target = (self.past, self.future) if back else (self.future, self.past)
        if source:
            old = self.work
            # A calendar that has gone out cannot be taken back.
            same = source[-1].draft.axis == old.draft.axis
            told = replace(source[-1], sent=old.sent, calendars=old.calendars)
            self.amend(told if same and old.sent else source[-1])
            source.pop()
            target.append(old)
            self.revision += 1
