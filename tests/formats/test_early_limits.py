"""Too large a file is refused before its times are read, so the bad time last in each is unseen."""

import json

import pytest

from layercake.model import limits

MANY = range(2 * limits.PEOPLE + 500)
POLL = ["import", "poll", "--resources", "Hall"]
HALL = [{"name": "Hall", "open": [[0, 10**6]]}]


def lines(first, each, last):
    return "\n".join([first, *map(each.format, MANY), last])


def agents(*every):
    return json.dumps({"layers": HALL, "agents": every})


@pytest.mark.parametrize(
    ("command", "text"),
    [
        (POLL, lines("Name,Mon 9-10,Mon 10-11", "P{},yes,no", "Zoe,what,no")),
        (POLL, lines("Name,When", "P{},Mon 9-10", "Zoe,Mon 9-99")),
        (POLL, lines("Name,Mon,", "P{},9:00,10:00", "Zoe,9:00,")),
        (POLL, lines("Name,Day,From,To", "P{},Mon,9:00,10:00", "Zoe,Mon,9:00,")),
        (POLL, lines("Timestamp,Mon 9-10", "2027-01-01 10:00:07,yes", "2027-01-01 10:00:07,what")),
        (POLL, ",".join(["", *map("P{}".format, MANY)]) + f"\nMon 9-10{',y' * MANY[-1]},what"),
        (["import", "bookings"], lines("who,room,day,time", "P{},Hall,Mon,9-10", "Z,H,Mon,1 2 3")),
        (["import", "bookings"], lines("who,room,start,end", "P,R{},9:00,9:30", "Z,H,9:00,9:99")),
        (["show"], lines("agent,resource,start,end,value", "P{},Hall,9,10,1", "Zoe,Hall,9,x,1")),
        (["show"], agents(*({"name": f"P{k}", "values": {}} for k in MANY), {"name": None})),
    ],
    ids=range(10),
)
def test_too_many_names(command, text, cli, write):
    assert "the limit of" in cli(*command, write("a.txt", text)).err


def test_too_many_segments(cli, write, monkeypatch):
    def errors(values):
        rows = [[k, k + 1, value] for k, value in enumerate(values)] + [[50, "x", 1]]
        table = "".join(f"Ada,Hall,{a},{b},{value}\n" for a, b, value in rows)
        texts = [
            f"agent,resource,start,end,value\n{table}",
            agents({"name": "Ada", "values": {"Hall": rows}}),
        ]
        return ["segments is over" in cli("show", write("a.txt", text)).err for text in texts]

    monkeypatch.setattr(limits, "SEGMENTS", 10)
    assert errors([1, 2] * 10) == [True, True]
    assert errors([1] * 20) == [False, False]  # touching rows of one value are one segment


def test_a_long_poll_of_few_people_is_read(cli, write):
    rows = (f"P{k % 3},Mon,{9 + k % 5}:00,{10 + k % 5}:00" for k in MANY)
    ran = cli(*POLL, write("a.csv", "\n".join(["Name,Day,From,To", *rows])))
    assert len(ran.json["agents"]) == 3


def test_too_large_a_cast(cli, write):
    poll = write("poll.csv", "Name,Mon 9-10\nAda,yes\n")
    casts = write("casts.csv", lines("agent,members", "Tango,P{}", "Tango,Ada"))
    assert "line 2002, members: 2,001 names" in cli(*POLL, poll, "--groups", casts).err
