"""One random poll reads the same in every layout, and damage never gives a traceback."""

from itertools import pairwise
from random import Random

import pytest

import layercake
from benchmarks import layouts
from layercake import InputError
from tests.formats.test_exports import read
from tests.support import EXPORTS, mangled, slow

NAMES = ["Ada", "Sam", "Zoë O'Neil", "Jan", "Count", "May Lee", "李明", "Team 7", "Dom", "Per"]


def random_poll(random):
    times = sorted(random.sample(range(8 * 60, 22 * 60, 30), random.choice([2, 2, 3, 5])))
    days = sorted(random.sample(range(40), random.randint(2, 4)))
    slots = layouts.slots_on(days, list(pairwise(times)))
    scale = random.choice([(0, 2), (0, 1, 2)])
    names = random.sample(NAMES, random.randint(2, 5))
    votes = {name: [random.choice(scale) for _ in slots] for name in names}
    # Some layouts show only the times that somebody wants.
    for k in range(len(slots)):
        votes[random.choice(names)][k] = 2
    return slots, votes


def files(slots, votes):
    parts = layouts.parts_of(slots)
    for writer in layouts.WRITERS:
        if writer is layouts.whole_days and len(parts) > 1:
            continue
        if writer is layouts.starts_and_ends and any(1 in own for own in votes.values()):
            continue
        own = {"day": parts["Session A"]} if writer is layouts.whole_days else parts
        yield writer.__name__, layouts.text_of(writer(slots, votes)), own


@pytest.mark.parametrize("seed", range(30))
def test_one_poll_in_every_layout(write, seed):
    slots, votes = random_poll(Random(seed))
    times = [[str(at) for at in slot] for slot in slots]
    expected = layercake.from_dict(
        {
            "layers": [{"name": "Hall", "open": times}],
            "agents": [
                {"name": name, "values": {"Hall": [[*at, vote] for at, vote in zip(times, own)]}}
                for name, own in votes.items()
            ],
        }
    )
    for layout, text, parts in files(slots, votes):
        found = layercake.import_poll(write(layout, text), "Hall", parts=parts)
        assert found == expected, (layout, found.warnings)


def damaged(random, text):
    """Bytes are changed, or cells and rows are swapped, cleared or dropped."""
    if random.random() < 0.4:
        return mangled(random, text.encode())
    rows = [line.split(",") for line in text.splitlines()]
    for _ in range(random.randint(1, 4)):
        row, other = random.choice(rows), random.choice(rows)
        row[random.randrange(len(row))] = random.choice(["", "#REF!", "12-1", *other])
    return "\n".join(",".join(row) for row in rows if random.random() < 0.9)


@pytest.mark.parametrize("seed", [0, 1, *slow(2, 3, 4, 5)])
def test_damaged_polls_give_a_result_or_an_error(write, seed):
    random, refused = Random(seed), []
    for _, text, parts in files(*random_poll(random)):
        for _ in range(12):
            try:
                layercake.import_poll(write("a.csv", damaged(random, text)), "Hall", parts=parts)
            except InputError as error:
                refused.append(str(error))
    assert refused and all("a.csv" in text and "; " in text for text in refused)


@pytest.mark.parametrize("path", sorted(EXPORTS.iterdir()), ids=lambda path: path.name)
def test_damaged_exports_give_a_result_or_an_error(write, path):
    random, data = Random(path.name), path.read_bytes()
    for _ in range(20):
        broken = mangled(random, data) if data.startswith(b"PK") else damaged(random, data.decode())
        try:
            assert read(path.name, write(path.name, broken)).claimants
        except InputError as error:
            assert path.name in str(error) and "; " in str(error)
