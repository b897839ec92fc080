"""What ask-and-solve promises, and that it knows only what it is told."""

from fractions import Fraction
from itertools import pairwise, product
from random import Random
from statistics import mean

import pytest

import layercake
from layercake import InputError, Options
from layercake.protocols.knives import Knives
from layercake.study.families import FAMILIES
from tests.support import assert_feasible_and_complete, assert_proportional, random_instance, slow


def ask(instance, queries=None):
    result = layercake.solve(instance, "ask-and-solve", options=Options(queries=queries))
    assert result.status == "done", result.outcome.reason
    return result


@pytest.mark.parametrize("seed", [*range(12), *slow(*range(12, 60))])
def test_any_budget_gives_a_fair_share_and_a_larger_one_no_less(seed):
    random = Random(seed)
    tracks = random.randint(1, 3)
    instance = random_instance(random, agents := random.randint(tracks, 5), tracks)
    least, smallest = agents * len(instance.tracks) + agents**2 - 1, []
    for queries in (least, least + 3, least + 40, least + 41, least + 120):
        result = ask(instance, queries)
        assert_feasible_and_complete(result.allocation)
        assert_proportional(result.allocation)
        assert sum(result.outcome.queries.values()) <= queries
        assert result.outcome.queries.keys() <= {"short_eval", "short_cut", "long_cut"}
        smallest.append(result.audit.min_share)
    assert smallest == sorted(smallest)
    with pytest.raises(InputError, match=f"give {least} or more"):
        ask(instance, least - 1)


def ratio(instance, queries):
    return ask(instance, queries).audit.min_share / layercake.solve(instance).audit.min_share


@pytest.mark.parametrize("seeds", [range(3), *slow(range(3, 13))])
def test_150_queries_reach_92_percent(seeds):
    made = (layercake.generate(f, 4, 2, segments=13, seed=s) for f, s in product(FAMILIES, seeds))
    assert mean(ratio(instance, 150) for instance in made) >= 0.92


def test_many_queries_all_but_reach_the_optimum():
    assert ratio(layercake.generate("noise", 3, 2, segments=7), 1200) > 0.99


def test_it_reads_no_value_except_through_a_query(monkeypatch):
    """It is handed a decoy, while other agents answer its queries. Only their values may show."""
    real = layercake.generate("noise", 4, 2, segments=12)
    decoys = [
        layercake.generate(family, 4, 2, segments=12, seed=9) for family in ("sparse", "peaks")
    ]
    honest, set_up = ask(real), Knives.__init__
    monkeypatch.setattr(Knives, "__init__", lambda knives, _: set_up(knives, real))
    for result in map(ask, decoys):
        assert result.allocation.bundles == honest.allocation.bundles
        assert result.outcome.queries == honest.outcome.queries


def test_no_budget_promises_more_than_a_fair_share(monkeypatch):
    """As in docs/ask-and-solve.md: the same answers come from agents who barely collide."""
    marks, tiny, evaluate = set(), Fraction(1, 1000), Knives.eval

    def noted(knives, agent, track):
        marks.update(Fraction(str(time)) for span in track for time in span[1:])
        return evaluate(knives, agent, track)

    def instance(rows):
        agents = [{"name": name, "values": {"L": rows(k)}} for k, name in enumerate("AB")]
        return layercake.from_dict({"layers": [{"name": "L"}], "agents": agents})

    def hidden(agent):
        halves = (((a, (a + b) / 2), ((a + b) / 2, b)) for a, b in pairwise(sorted(marks)))
        return [
            [*at, 2 - tiny if k == agent else tiny] for own in halves for k, at in enumerate(own)
        ]

    monkeypatch.setattr(Knives, "eval", noted)
    ask(instance(lambda _: [[0, 1, 1]]), 60)
    assert ratio(instance(hidden), 60) == Fraction(1, 2) / (1 - tiny / 2)


def test_the_command_keeps_to_its_budget(cli):
    flags = "solve", "music-school", "--method", "ask-and-solve", "--queries"
    assert sum(cli(*flags, 60, "--json").json["queries"].values()) == 60
    refused = cli(*flags, 5)
    assert refused.code == 2 and "--queries: 5 may be too few" in refused.err
