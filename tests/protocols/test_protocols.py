from fractions import Fraction
from random import Random

import pytest

import layercake
from layercake import Options, Status
from layercake.methods.catalogue import CATALOGUE
from layercake.model.options import Deadline
from layercake.protocols.diagonal import diagonals, whole
from layercake.protocols.knives import Knives
from layercake.protocols.long_knives.cells import Cells
from tests.support import (
    assert_envy_free,
    assert_feasible_and_complete,
    assert_proportional,
    most_blocks,
    random_instance,
    slow,
    worth,
)


@pytest.fixture(params=[3, *slow(1)], ids=["a third of the seeds", "all seeds"])
def runs(request):
    def allocations(method, agents, tracks, count, **kinds):
        for seed in range(0, count, request.param):
            instance = random_instance(Random(f"{agents} {tracks} {seed}"), agents, tracks, **kinds)
            result = layercake.solve(instance, method)
            assert result.status is Status.DONE, (seed, result.outcome.reason)
            assert_feasible_and_complete(result.allocation)
            yield result.allocation

    return allocations


@pytest.mark.parametrize("tracks", [1, 2])
def test_cut_and_choose(runs, tracks):
    for allocation in runs("cut-and-choose", 2, tracks, 150):
        assert_envy_free(allocation)
        assert most_blocks(allocation) == 1


@pytest.mark.parametrize(
    ("tracks", "alike", "segments"), [(1, 2, 3), (2, 2, 3), (2, 2, 7), (2, 3, 4)]
)
def test_moving_knife(runs, tracks, alike, segments):
    for allocation in runs("moving-knife", 3, tracks, 200, alike=alike, segments=segments):
        assert_envy_free(allocation)
        assert most_blocks(allocation) == 1


@pytest.mark.parametrize(("agents", "tracks"), [(1, 1), (2, 2), (3, 3), (5, 2), (7, 7), (24, 24)])
def test_equitable(runs, agents, tracks):
    for allocation in runs("equitable", agents, tracks, 120 // agents, alike=agents):
        shares = map(worth, allocation.instance.agents, allocation.bundles)
        assert set(shares) == {Fraction(1, agents)}
        assert most_blocks(allocation) == 1


@pytest.mark.parametrize("tracks", [1, 2, 3])
def test_three_by_three(runs, tracks):
    for allocation in runs("three-by-three", 3, tracks, 150):
        assert_proportional(allocation)
        assert most_blocks(allocation) <= 2


@pytest.mark.parametrize(
    ("agents", "tracks"),
    [(1, 1), (3, 1), (2, 2), (5, 2), (3, 3), (4, 3), (4, 4), (7, 4), (6, 5), (6, 6), (7, 6),
     (8, 8), (12, 12), *slow((19, 16), (24, 24), (27, 24))],
)  # fmt: skip
def test_recursive_halving(runs, agents, tracks):
    for allocation in runs("recursive-halving", agents, tracks, 200 // agents):
        assert_proportional(allocation)
        power_fits = any(len(allocation.instance.tracks) <= 2**a <= agents for a in range(6))
        assert CATALOGUE["recursive-halving"].contiguous(allocation.instance) == power_fits
        assert most_blocks(allocation) <= (1 if power_fits else 2)


SIZES = [(1, 1), (2, 2), (3, 2), (3, 3), (4, 3), (5, 5), (7, 3), (7, 7)]


@pytest.mark.parametrize(("agents", "tracks"), [*SIZES, (6, 5), (11, 10), *slow((24, 24))])
def test_slide_and_match(runs, agents, tracks):
    for allocation in runs("slide-and-match", agents, tracks, 400 // agents):
        assert_proportional(allocation)
        assert most_blocks(allocation) == 1


@pytest.mark.parametrize(("agents", "tracks"), [*SIZES, (6, 5)])
def test_perfect_rotation(runs, agents, tracks):
    for allocation in runs("perfect-rotation", agents, tracks, 15):
        assert_envy_free(allocation)


@pytest.mark.parametrize(("agents", "tracks"), [*SIZES, (4, 4), (8, 3), (9, 2)])
def test_long_knives(runs, agents, tracks):
    for allocation in runs("long-knives", agents, tracks, 20 if agents < 6 else 3):
        assert_envy_free(allocation)
        assert most_blocks(allocation) == 1


@pytest.mark.parametrize("agents", [2, 3, 4])
def test_the_enumeration_of_cells_finds_an_answer_without_leads(agents):
    for seed in range(15):
        cells = Cells(random_instance(Random(seed), agents, agents), Deadline(None))
        assert any(cells.solve(candidate) for candidate in cells.enumerate() if candidate)


def test_long_knives_gives_nothing_rather_than_an_approximation():
    heard = []
    options = Options(time_limit=0.001, progress=heard.append)
    result = layercake.solve(layercake.generate("noise", 13, 13), "long-knives", options=options)
    assert (result.status, result.allocation) == (Status.NO_SOLUTION, None)
    layercake.solve(layercake.generate(), "long-knives", options=Options(progress=heard.append))
    assert heard


@pytest.mark.parametrize("seed", range(60))
def test_switching_points_exist_and_are_leftmost(seed):
    random = Random(seed)
    count = random.choice([1, 2, 3, 4, 5, 6])
    instance = random_instance(random, count, 4)
    run = layercake.Run(instance)
    tracks, knives = run.tracks(4), Knives(instance)

    def leans(x):
        first, second = map(whole, diagonals(tracks, x))
        return [worth(a, first) - worth(a, second) if a.total else 0 for a in instance.agents]

    def splits(x):
        return 2 * min(sum(d >= 0 for d in leans(x)), sum(d <= 0 for d in leans(x))) >= count

    def before(x):
        return [
            instance.start + (x - instance.start) * k / 12 for k in range(12) if x > instance.start
        ]

    agent = instance.claimants[0]
    own = knives.long_cut(agent, tracks, "1/2")
    assert leans(own)[agent] == 0
    assert all(leans(x)[agent] for x in before(own))
    shared = knives.majority_switch(run.agents, tracks)
    assert splits(shared)
    assert not any(map(splits, before(shared)))


def queries(method, agents, layers, segments=6, family="noise"):
    instance = layercake.generate(family, agents, layers, segments=segments, likeness=1)
    return layercake.solve(instance, method).outcome.queries


def test_query_counts_grow_as_the_paper_states():
    for segments in (3, 30, 300):
        assert queries("cut-and-choose", 2, 2, segments) == {
            "short_eval": 4,
            "long_cut": 1,
            "long_eval": 1,
        }
        assert queries("three-by-three", 3, 3, segments) == {
            "short_eval": 15,
            "long_cut": 3,
            "long_eval": 1,
        }
    for size in (2, 6, 24):
        assert queries("equitable", size, size, family="alike") == {
            "short_eval": 2 * size - 1,
            "long_cut": size - 1,
        }
    for size in (4, 16, 64):
        assert queries("recursive-halving", size, size)["majority_switch"] == size // 2 - 1
        assert sum(queries("slide-and-match", size, size // 2).values()) <= 2 * size**2
        assert sum(queries("recursive-halving", size, 2).values()) <= 2 * size**2


def test_three_rooms_that_are_never_all_open_make_two_tracks():
    instance = layercake.example("meeting-rooms")
    assert (len(instance.layers), len(instance.tracks)) == (3, 2)


@pytest.mark.parametrize("method", [name for name, m in CATALOGUE.items() if m.fairness])
@pytest.mark.parametrize(("agents", "layers"), [(5, 5), (6, 2), (2, 3)])
def test_a_method_that_does_not_apply_names_one_that_does(method, agents, layers):
    instance = layercake.generate("noise", agents, layers)
    result = layercake.solve(instance, method)
    if result.status is not Status.DONE:
        assert result.status is Status.NOT_APPLICABLE
        instead = result.outcome.reason.split("; use ")[1].split()[0]
        assert layercake.solve(instance, instead).allocation


@pytest.mark.parametrize("method", [name for name, m in CATALOGUE.items() if m.fairness])
def test_the_steps_hand_out_exactly_the_allocation(method):
    name = "two-mornings" if method in ("cut-and-choose", "equitable") else "two-alike"
    result = layercake.solve(layercake.example(name), method)
    given = dict(pair for step in result.outcome.steps for pair in step.given)
    assert tuple(given[agent] for agent in sorted(given)) == result.allocation.bundles
    assert any(step.knives for step in result.outcome.steps)
    assert "Ada takes" in " ".join(step.text for step in result.outcome.steps)
