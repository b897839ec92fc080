"""The key, the way out of each refusal, and options that change nothing."""

from collections.abc import Mapping
from dataclasses import fields
from random import Random

import pytest

import layercake
from layercake import InputError, Reading
from tests.formats.polls.test_layouts import damaged, files, random_poll
from tests.formats.test_exports import LOGS
from tests.formats.test_third_exports import PLAIN, THIRD, log, poll
from tests.support import EXPORTS, slow

MIXED = "Name,Mon 17:00-18:00,Slot 2,Tue 25:00\nInes,sure,No,meh\nOmar,No,Yes,Yes\n"


def test_a_refusal_lists_unread_texts_of_every_kind_and_writes_their_key(cli, write, tmp_path):
    command = ("import", "poll", write("a.csv", MIXED), "--resources", "Hall")
    key = tmp_path / "key.csv"
    ran = cli(*command)
    assert ran.code == 2 and "--write-key key.csv writes that table" in ran.err
    assert all(f'"{text}"' in ran.err for text in ("Slot 2", "sure", "meh", "Tue 25:00"))
    assert cli(*command, "--write-key", key).code == 2
    assert key.read_text() == "text,means\nSlot 2,\nsure,\nmeh,\nTue 25:00,\n"

    key.write_text("text,means\nSlot 2,Tue 17:00-18:00\nsure,yes\n")
    assert "exists" in cli(*command, "--write-key", key).err and "meh" not in key.read_text()
    cli(*command, "--key", key, "--write-key", key)
    assert key.read_text() == "text,means\nSlot 2,Tue 17:00-18:00\nsure,yes\nmeh,\nTue 25:00,\n"
    ran = cli(*command, "--key", key)
    assert ran.code == 0 and 'no meaning for "meh" and "Tue 25:00"' in ran.err
    assert poll(tmp_path / "a.csv", key=key) == PLAIN


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("Name,A,B\nInes,yes,no\nOmar,no,yes\n", {"A": "Mon 17-18", "B": "Tue 17-18"}),
        ("Slot,Ines,Omar\nEarly,x,\nLate,,x\n", {"Early": "Mon 17-18", "Late": "Tue 17-18"}),
        ("Name,Free\nInes,P1\nOmar,P2\n", {"P1": "Mon 17-18", "P2": "Tue 17-18"}),
        ("Name,Day,From,To\nInes,M,17:00,18:00\nOmar,Tue,17:00,close\n", {"M": "Mon", "close": "18:00"}),
        ("Name,Mon 17-18,Tue 17-18\nInes,#REF!,\nOmar,,yes\n", {"#REF!": "yes"}),
    ],
)  # fmt: skip
def test_each_layout_names_the_texts_that_it_needs(text, key, write):
    with pytest.raises(InputError) as refusal:
        poll(write("a.csv", text))
    assert refusal.value.unread == tuple(key)
    assert poll(write("a.csv", text), key=key) == PLAIN


def test_a_key_may_name_words_within_cells_and_says_what_it_did_not_find():
    key = {"(by phone)": "nothing", "at home": "nothing", "on the moon": "no"}
    instance = layercake.import_poll(THIRD / "remarks-in-cells.csv", "Hall", key=key)
    assert instance.warnings == ('the key has "on the moon", which no cell has',)
    assert [agent.wanted_time / 60 for agent in instance.agents] == [7, 2, 4]


def test_a_meaning_that_cannot_be_read_leads_back_to_its_row(write):
    with pytest.raises(InputError, match="sometime") as refusal:
        poll(write("a.csv", "Name,Free\nInes,P1\nOmar,Tue 17-18\n"), key={"P1": "sometime"})
    assert refusal.value.unread == ("P1",)


def test_a_key_for_a_log(write):
    text = "Club,Room,Day,Start,End\nA,Hall,Mon,17:00,25:00\nB,Hall,Lundag,17:00,18:00\n"
    path = write("a.csv", text + "C,Hall,Wed,9:99,18:00\n")
    with pytest.raises(InputError) as refusal:
        log(path)
    assert refusal.value.unread == ("25:00", "Lundag", "9:99")
    key = {"25:00": "18:00", "Lundag": "Tue", "9:99": "nothing"}
    assert log(path, key=key) == {"A": "Mon 17:00-18:00", "B": "Tue 17:00-18:00"}


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("a,b\nx,y\n", "start it with the line text,means"),
        ("text,means\nx,yes\nX,no\n", "line 3: .* second meaning"),
        ("text,means\nx,Mon 9-10,Tue 9-10\n", "line 2: .* put quotes"),
    ],
)
def test_a_bad_key_is_refused(text, said, write):
    with pytest.raises(InputError, match=said):
        poll(write("a.csv", MIXED), key=write("key.csv", text))


# What a user would fill in, where a refusal names a setting and no value.
ANSWERS = {"year": 2027, "timezone": "Europe/Berlin", "resource": "Hall", "encoding": "latin-1"}
OF_READING = {field.name for field in fields(Reading)}


def mends(error):
    """Each piece of advice that can be followed with no edit to the file."""
    if error.unread:
        yield "key", dict.fromkeys(error.unread, "nothing")
    for name, value in error.settings:
        if isinstance(value, Mapping) and "HEADING" in value.values():
            continue
        if (value := ANSWERS.get(name) if value is None else value) is not None:
            yield name, value


def refusal_under(read, given):
    reading = Reading(**{name: value for name, value in given.items() if name in OF_READING})
    try:
        read(reading=reading, **{name: given[name] for name in given.keys() - OF_READING})
    except InputError as error:
        return error
    return None


def follow_all_advice(read, given, depth=2):
    """Return how many mends were followed."""
    followed = 0
    if depth and (error := refusal_under(read, given)):
        for name, value in mends(error):
            if name in ("ignore", "keep"):
                value = [*given.get(name, ()), value]
            elif isinstance(value, Mapping):
                value = {**given.get(name, {}), **value}
            after = refusal_under(read, {**given, name: value})
            assert (
                not after
                or after.message.clauses[0] != error.message.clauses[0]
                or (name == "key" and not after.unread)
            ), (name, value, str(error))
            followed += 1 + follow_all_advice(read, {**given, name: value}, depth - 1)
    return followed


@pytest.mark.parametrize("seed", [0, *slow(1, 2, 3, 4)])
def test_following_the_advice_never_brings_the_same_refusal_back(seed, write):
    random, followed = Random(seed), 0
    for _, text, parts in files(*random_poll(random)):
        for _ in range(6):
            path = write("a.csv", damaged(random, text))
            followed += follow_all_advice(
                lambda path=path, **given: layercake.import_poll(path, "Hall", **given),
                {"parts": parts},
            )
    for name in (name for name in LOGS if name.endswith(".csv")):
        for _ in range(6):
            path = write("a.csv", damaged(random, (EXPORTS / name).read_text()))
            followed += follow_all_advice(
                lambda path=path, **given: layercake.import_bookings(path, **given), {}
            )
    assert followed > 20


@pytest.mark.parametrize("path", sorted(THIRD.iterdir()), ids=lambda path: path.name)
def test_nor_does_it_for_a_file_that_is_read_in_the_wrong_way(path):
    follow_all_advice(lambda **given: layercake.import_poll(path, "Hall", **given), {})
    follow_all_advice(lambda **given: layercake.import_bookings(path, **given), {})
    assert refusal_under(lambda **given: layercake.import_poll(path, [], **given), {})


@pytest.mark.parametrize(
    "idle",
    [
        ("--length", "2h"),
        ("--year", "2027"),
        ("--ignore", "Nobody"),
        ("--part", "Morning=09:00-12:00"),
        ("--answer", "perhaps=1"),
        ("--column", "status=Name"),
        ("--date-order", "dmy"),
    ],
)
def test_an_option_that_changes_nothing_says_so(idle, cli):
    command = ("import", "poll", THIRD / "second-cast-table.csv", "--resources", "Hall")
    ran = cli(*command, *idle, "--ignore", "Theo")
    (warning,) = (line for line in ran.err.splitlines() if "nothing in this file" in line)
    assert warning.startswith(f"warning: {idle[0]} ") and "Theo" not in warning


def test_an_option_that_is_given_twice_says_so(cli):
    command = ("import", "poll", THIRD / "after-midnight.csv", "--resources", "Hall")
    ran = cli(*command, "--resources", "Gym", "--length", "1h", "--length", "1h30")
    assert "--length is given twice, and only the last counts" in ran.err
    assert "2 resources: Hall and Gym" in ran.err
