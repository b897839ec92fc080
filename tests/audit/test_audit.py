from fractions import Fraction
from random import Random

import pytest

import layercake
from layercake import Allocation, Audit, Rules, Span
from layercake.audit import broken_rules
from tests.support import random_instance, worth

HALL, STUDIO = 0, 1


def audit(ada, ben):
    hours = [[Span(layer, 60 * a, 60 * b) for layer, a, b in own] for own in (ada, ben)]
    return Audit(Allocation(layercake.example("two-mornings"), hours))


def test_touching_is_no_overlap_and_touching_pieces_join():
    result = audit(
        [(HALL, 9, 11), (HALL, 11, 13), (STUDIO, 13, 17), (HALL, 15, 15)],
        [(STUDIO, 9, 13), (HALL, 13, 17)],
    )
    assert result.feasible and result.complete and result.contiguous and result.envy_free
    assert result.allocation.blocks == 4
    assert not list(result.witnesses())


def test_each_failure_has_a_witness_that_says_who_where_and_when():
    result = audit([(HALL, 8, 10), (HALL, 11, 13), (STUDIO, 12, 17)], [(HALL, 12, 14)])
    found = {w.kind: (w.agents, w.layers, w.start, w.end) for w in result.witnesses()}
    assert found == {
        "double-booked": (("Ada",), ("Hall", "Studio"), 720, 780),
        "closed": (("Ada",), ("Hall",), 480, 540),
        "shared": (("Ada", "Ben"), ("Hall",), 720, 780),
        "idle": ((), ("Studio",), 540, 720),
        "blocks": (("Ada",), ("Hall",), 480, 780),
        "share": (("Ben",), (), None, None),
        "envy": (("Ben", "Ada"), (), None, None),
    }
    assert result.envy[1][0] == Fraction(6, 16)


@pytest.mark.parametrize("seed", range(40))
def test_shares_envy_and_usable_shares_match_a_count_by_instants(seed):
    random = Random(seed)
    instance = random_instance(random, 3, 3)
    ticks = [Fraction(k, 6) for k in range(24)]
    cells = [
        Span(layer, t, t + Fraction(1, 6))
        for layer, a, b in instance.openings
        for t in ticks
        if a <= t < b
    ]
    holders = [random.randrange(3) for _ in cells]
    bundles = [[cell for cell, who in zip(cells, holders) if who == k] for k in range(3)]
    result = Audit(Allocation(instance, bundles))
    for k in instance.claimants:
        agent = instance.agents[k]
        seen = [worth(agent, bundle) for bundle in bundles]
        assert list(result.envy[k]) == [max(0, share - seen[k]) for share in seen]
        at_each = ([worth(agent, [cell]) for cell in bundles[k] if cell.start == t] for t in ticks)
        assert result.usable.shares[k] == sum(max(shares, default=0) for shares in at_each)
    doubled = sum(sum(cell.start == t for cell in bundle) > 1 for bundle in bundles for t in ticks)
    assert result.double_booked == Fraction(doubled, 6)
    assert result.usable.feasible


@pytest.mark.parametrize(
    ("rules", "kind"),
    [
        (Rules(slots=2), "grid"),
        (Rules(min_block=200), "min-block"),
        (Rules(max_time=200), "max-time"),
        (Rules(), "idle"),
        (Rules(require="envy-free"), "envy"),
        (Rules(require="proportional"), "share"),
    ],
)
def test_each_rule_can_be_broken(rules, kind):
    result = audit([(HALL, 9, 17)], [(STUDIO, 9, 12)])
    assert kind in {witness.kind for witness in broken_rules(result, rules)}
