"""The work and its history. It is saved whole before any change counts as made."""

from dataclasses import replace
from itertools import count
from pathlib import Path

from filelock import FileLock, Timeout

from layercake.app.work import Work
from layercake.app.work_file import is_work, work_from, work_text
from layercake.formats.files import check_writable, write_whole
from layercake.formats.reading import Reading
from layercake.formats.source import open_source
from layercake.model.errors import InputError

MOST_UNDONE = 200


class Store:
    """`revision` counts the user's changes, so that a tab can tell if it has missed one."""

    def __init__(self, path: Path) -> None:
        check_writable(path)
        self.path, self.work, self.opened_from, self.revision = path, Work(), "", 0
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
        self.take_outside_change()
        self.past.clear()

    def close(self) -> None:
        self._lock.release()

    def _stamp_now(self) -> tuple[int, int] | None:
        stat = self.path.stat() if self.path.exists() else None
        return (stat.st_mtime_ns, stat.st_size) if stat else None

    def take_outside_change(self) -> bool:
        """If another program has written the file, that counts as a change, which can be undone."""
        if (stamp := self._stamp_now()) in (None, self._stamp):
            return False
        source = open_source(self.path, Reading())
        if not is_work(source):
            raise InputError(f"{self.path}: this is not the app's own file; move it, or rename it")
        work, self.opened_from = work_from(source)
        self.past, self.future = [*self.past, self.work], []
        self.work, self._stamp = work, stamp
        self.revision += 1
        return True

    def amend(self, work: Work) -> None:
        """A change that is no step of the user's, such as a better plan from the solver."""
        write_whole(self.path, work_text(work, self.opened_from))
        self.work, self._stamp = work, self._stamp_now()

    def change(self, work: Work) -> None:
        old = self.work
        self.amend(work)
        self.past, self.future = [*self.past[-MOST_UNDONE:], old], []
        self.revision += 1

    def start_again(self, work: Work) -> Path | None:
        """What was there stays in a file of its own, which is returned."""
        kept = None
        if self.work.draft.agents:
            names = (self.path.with_suffix(f".{number}.json") for number in count(1))
            kept = next(name for name in names if not name.exists())
            write_whole(kept, work_text(self.work))
        self.change(work)
        return kept

    def step(self, *, back: bool) -> None:
        source, target = (self.past, self.future) if back else (self.future, self.past)
        if source:
            old = self.work
            # A calendar that has gone out cannot be taken back.
            same = source[-1].draft.axis == old.draft.axis
            self.amend(replace(source[-1], sent=old.sent) if same and old.sent else source[-1])
            source.pop()
            target.append(old)
            self.revision += 1
