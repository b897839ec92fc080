"""Random instances, and checks that share no code with the audit."""

import os
from fractions import Fraction
from itertools import combinations, pairwise
from pathlib import Path

import pytest

import layercake
from baselines.optimum.search import KERNELS
from baselines.scheduling import BUNDLE_SEARCH, LOCAL_SEARCH, PRICING, RUIN_AND_RECREATE
from layercake.model.options import Deadline

ROOT = Path(__file__).parent.parent
INPUTS = ROOT / "tests" / "formats" / "inputs"
EXPORTS = ROOT / "tests" / "formats" / "exports"
FAULTS = ROOT / "tests" / "planning" / "faults"
STORED = ROOT / "benchmarks" / "instances"
HEADER = "agent,resource,start,end,value\n"


def real_data(name):
    path = Path(os.environ.get("LAYERCAKE_DATA", ROOT.parent / "shared" / "data")) / name
    if not path.exists():
        pytest.skip(f"{name} is other people's data; set LAYERCAKE_DATA to its folder")
    return path


def wait_for_kernels():
    for kernel in (*KERNELS, BUNDLE_SEARCH, LOCAL_SEARCH, PRICING, RUIN_AND_RECREATE):
        kernel.wait(Deadline(None))


def slow(*cases, mark=pytest.mark.slow):
    """More cases of a test, which `.ci/run` runs and `make test` does not."""
    rows = (case if isinstance(case, tuple) else (case,) for case in cases)
    return [pytest.param(*row, marks=mark) for row in rows]


def sweep(*cases):
    """A long sweep of seeds, which only `pytest -m sweep` runs."""
    return slow(*cases, mark=pytest.mark.sweep)


def exact(number):
    return Fraction(int(number.numerator), int(number.denominator))


def wishes(instance, usual=1):
    """Each one's rows in words. The room is named unless it is Hall, and the value unless usual."""
    return {
        agent.name: ", ".join(
            f"{layer.name} " * (layer.name != "Hall")
            + instance.axis.span_label(start, end).replace("–", "-")
            + f" ({value})" * (value != usual)
            for layer, density in zip(instance.layers, agent.densities)
            for start, end, value in density.rows()
        )
        for agent in instance.agents
    }


def mangled(random, data):
    pieces = [*b', " \n - 9 e9 : / \x00 \xff [ } pm Z +1d'.split(b" "), b" ", b"Mon "]
    data = bytearray(data)
    for _ in range(random.choice([1, 1, 2, 5])):
        at = random.randrange(len(data) + 1)
        data[at : at + random.choice([0, 0, 1, 1, 3, 12, 60])] = random.choice([b"", *pieces])
    return bytes(data)


def random_instance(random, agents, tracks, *, segments=4, alike=0, rooms=True, idlers=True):
    """With zeros, ties, partial layers, several openings, and rooms never open together."""
    times = sorted(random.sample(range(3 * segments), segments + 1))
    steps = [(f"{a}/3", f"{b}/3") for a, b in pairwise(times)]
    hours = {}
    for track in range(tracks):
        kind = random.choice(["whole", "whole", "gaps", "rooms" if rooms else "gaps"])
        opened = [step for step in steps if kind == "whole" or random.random() < 0.7] or steps[:1]
        for step in opened:
            hours.setdefault(f"L{track}.{random.randrange(2) * (kind == 'rooms')}", []).append(step)

    def wishes():
        heights = random.choice([(0, 0, 1), (1,), (0, 1, 2, 3), range(10), (0, 1, 1000)])
        return {
            name: [[*step, random.choice(heights)] for step in own] for name, own in hours.items()
        }

    values = [wishes() for _ in range(agents)]
    for own in values[: 1 if idlers else agents]:
        next(iter(own.values()))[0][2] += 1
    if idlers and agents > max(1, alike) and random.random() < 0.2:
        values[-1] = {}
    for twin in range(1, alike):
        values[twin] = {
            n: [[a, b, v * (twin + 1)] for a, b, v in rows] for n, rows in values[0].items()
        }
    random.shuffle(values)
    return layercake.from_dict(
        {
            "layers": [{"name": name, "open": own} for name, own in hours.items()],
            "agents": [{"name": f"A{k}", "values": own} for k, own in enumerate(values)],
        }
    )


def worth(agent, spans):
    def value(layer, start, end):
        rows = agent.densities[layer].rows()
        return sum(height * max(0, min(end, b) - max(start, a)) for a, b, height in rows)

    whole = sum(value(layer, -(10**9), 10**9) for layer in range(len(agent.densities)))
    return sum(value(*span) for span in spans) / whole if whole else None


def assert_feasible_and_complete(allocation):
    instance = allocation.instance
    for bundle in allocation.bundles:
        assert all(a.end <= b.start or b.end <= a.start for a, b in combinations(bundle, 2))
    for index, layer in enumerate(instance.layers):
        held = sorted(s[1:] for bundle in allocation.bundles for s in bundle if s.layer == index)
        assert all(a[1] <= b[0] for a, b in pairwise(held))
        assert all(any(a <= start and end <= b for a, b in layer.openings) for start, end in held)
        assert sum(b - a for a, b in held) == sum(b - a for a, b in layer.openings)


def most_blocks(allocation):
    return max(
        sum(span.layer == layer and start <= span.start < end for span in bundle)
        for bundle in allocation.bundles
        for layer, start, end in allocation.instance.openings
    )


def assert_proportional(allocation):
    for agent, bundle in zip(allocation.instance.agents, allocation.bundles):
        share = worth(agent, bundle)
        assert share is None or share * len(allocation.bundles) >= 1


def assert_envy_free(allocation):
    for agent, own in zip(allocation.instance.agents, allocation.bundles):
        if agent.total:
            assert worth(agent, own) == max(worth(agent, other) for other in allocation.bundles)
