"""Calendars as libical reads them: the library behind Evolution, KOrganizer and others."""

import ctypes
import ctypes.util
import os
from ctypes import CFUNCTYPE, POINTER, Structure, c_char_p, c_int, c_long, c_void_p
from functools import cache

import pytest


class Time(Structure):
    _fields_ = [("parts", c_int * 8), ("zone", c_void_p)]


class Span(Structure):
    _fields_ = [("start", c_long), ("end", c_long), ("busy", c_int)]


Callback = CFUNCTYPE(None, c_void_p, POINTER(Span), c_void_p)
SIGNATURES = {
    "icalparser_parse_string": (c_void_p, c_char_p),
    "icalrestriction_check": (c_int, c_void_p),
    "icaltime_from_string": (Time, c_char_p),
    "icalproperty_status_to_string": (c_char_p, c_int),
    "icalcomponent_count_errors": (c_int, c_void_p),
    "icalcomponent_string_to_kind": (c_int, c_char_p),
    "icalcomponent_get_first_component": (c_void_p, c_void_p, c_int),
    "icalcomponent_get_next_component": (c_void_p, c_void_p, c_int),
    "icalcomponent_get_uid": (c_char_p, c_void_p),
    "icalcomponent_get_summary": (c_char_p, c_void_p),
    "icalcomponent_get_sequence": (c_int, c_void_p),
    "icalcomponent_get_status": (c_int, c_void_p),
    "icalcomponent_foreach_recurrence": (None, c_void_p, Time, Time, Callback, c_void_p),
}


@cache
def library():
    if not (name := ctypes.util.find_library("ical")):
        assert not os.environ.get("LAYERCAKE_REQUIRE_LIBICAL"), (
            "libical is required, and not installed"
        )
        pytest.skip("libical is not installed, so calendars are not read with it")
    loaded = ctypes.CDLL(name)
    for function, (result, *arguments) in SIGNATURES.items():
        getattr(loaded, function).restype, getattr(loaded, function).argtypes = result, arguments
    return loaded


def _events(path):
    ical = library()
    # Under a name that libical does not know, it has to go by the file's own VTIMEZONE.
    text = path.read_bytes().replace(b"TZID:", b"TZID:Our").replace(b"TZID=", b"TZID=Our")
    calendar = ical.icalparser_parse_string(text)
    valid = ical.icalrestriction_check(calendar) and not ical.icalcomponent_count_errors(calendar)
    assert valid or b"X-LAYERCAKE-DATE" not in text  # it finds fault with 0fa2322's time zones
    kind = ical.icalcomponent_string_to_kind(b"VEVENT")
    event = ical.icalcomponent_get_first_component(calendar, kind)
    while event:
        yield event
        event = ical.icalcomponent_get_next_component(calendar, kind)


def imported(*paths):
    """Each title, start and end in seconds since 1970, once later calendars have had their say."""
    ical, known, found = library(), {}, []
    for event in (event for path in paths for event in _events(path)):
        uid, sequence = ical.icalcomponent_get_uid(event), ical.icalcomponent_get_sequence(event)
        if uid not in known or sequence > known[uid][0]:
            known[uid] = sequence, event

    @Callback
    def note(event, span, _):
        found.append((ical.icalcomponent_get_summary(event).decode(), span[0].start, span[0].end))

    years = [ical.icaltime_from_string(own) for own in (b"20200101T000000Z", b"20370101T000000Z")]
    for _, event in known.values():
        if ical.icalproperty_status_to_string(ical.icalcomponent_get_status(event)) != b"CANCELLED":
            ical.icalcomponent_foreach_recurrence(event, *years, note, None)
    return sorted(found)
