"""From bytes to text."""

import codecs
import re
from contextlib import suppress

from layercake.model.errors import InputError
from layercake.model.messages import Message
from layercake.model.words import listed, quoted

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGES = ["cp1250", "cp1251", "cp1253", "cp1254", "mac_roman", "gbk", "big5", "cp932", "cp949"]
# A guess is taken only if the text reads as some language at least this well.
COHERENT = 0.2
WESTERN_SIGNS = set(
    "\u2013\u2014\u2018\u2019\u201c\u201d\u2026\u20ac\u00a3\u00b0\u00a0\u00b7\u00ab\u00bb"
)


def decode(data: bytes, name: str, encoding: str | None, remarks: list[str]) -> str:
    """Return a file's text. An encoding that had to be guessed is mentioned in `remarks`."""
    marked = next((codec for mark, codec in MARKS if data.startswith(mark)), None)
    head = data[:200]
    if not marked and head.count(0) > len(head) / 3:
        marked = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return data.decode(marked or encoding or "utf-8")
    except UnicodeError as error:
        start = getattr(error, "start", 0)
    place = f"{name} line {len(data[: start + 1].splitlines())}"
    partly_utf8 = len(re.findall(r"[^\x00-\x7f]", data.decode(errors="ignore")))
    if marked or encoding or partly_utf8 > data.decode(errors="replace").count("\ufffd"):
        raise InputError(
            Message(
                "{}: some bytes are not valid {}; retype that line and save as UTF-8, or name the "
                "right `encoding`",
                place,
                marked or encoding or "UTF-8",
            )
        )
    around = re.search(rb"[^,;\t\r\n\"]*\Z", data[max(0, start - 20) : start])
    word = (around[0] if around else b"") + re.split(rb"[,;\t\r\n\"]", data[start : start + 40])[0]
    if guess := _guess(data):
        remarks.append(
            Message(
                "{}: not UTF-8, so read as {}, giving {}; if that is wrong, give `encoding`",
                place,
                guess,
                quoted(word.decode(guess, "ignore")),
            )
        )
        return data.decode(guess)
    readings = []
    for page in ["cp1252", *CODE_PAGES]:
        with suppress(UnicodeError):
            data.decode(page)
            readings.append(f"{page} {quoted(word.decode(page, 'ignore'))}")
    raise InputError(
        Message(
            "{}: the text is not UTF-8, and its encoding is unclear; save it as UTF-8, or give "
            "`encoding`: {}",
            place,
            listed(readings, "or") or "none of the usual ones fits",
        )
    )


def _guess(data: bytes) -> str | None:
    with suppress(UnicodeError):
        text = data.decode("cp1252")
        # In Western text accented letters stand among plain ones; other scripts come out as runs.
        runs = re.findall(r"[^\x00-\x7f]+", text)
        if all(
            len(run) < 3 and all(letter.isalpha() or letter in WESTERN_SIGNS for letter in run)
            for run in runs
        ):
            return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(data, cp_isolation=CODE_PAGES).best()
    foreign = sum(byte > 127 for byte in data[:100_000])
    return best.encoding if best and best.coherence >= COHERENT and foreign >= 60 else None
