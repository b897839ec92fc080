"""Reading a file within the size limit, and writing one whole or not at all."""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from layercake.model import limits
from layercake.model.errors import InputError, located


def read_bytes(path: Path) -> bytes:
    """Return a file's bytes, or raise `InputError` if it cannot be read or is too large."""
    try:
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read ({cause}); check the path") from None
    with located(str(path)):
        size = max(len(data), path.stat().st_size)
        limits.check_limit(size, limits.FILE_BYTES, "bytes", "split the file")
    return data


def check_writable(path: Path) -> None:
    """Raise `InputError` now, not after a long solve, if a file could not be written here."""
    if path.is_dir():
        raise InputError(f"{path}: is a folder; give a file name")
    if not path.resolve().parent.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist; make it first")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a scratch path beside `path`, which takes its place once the block has ended well."""
    check_writable(path)
    target = path.resolve()
    scratch = target.with_name(f".{uuid.uuid4().hex[:12]}{path.suffix}")
    try:
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, scratch)
        scratch.replace(target)
    except OSError as error:
        mend = "close it elsewhere, or choose another place"
        raise InputError(f"{path}: cannot be written ({error.strerror}); {mend}") from None
    finally:
        if scratch.exists():
            scratch.unlink()


def write_whole(path: Path, content: str | bytes) -> None:
    """Write a file whole, or leave what was there."""
    with replacing(path) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)
