"""The queries, and the spans that they take, as somebody's own protocol might give them."""

from fractions import Fraction
from random import Random

import numpy as np
import pytest

import layercake
from layercake import Allocation, InputError, Run, Span, between
from tests.support import worth

INSTANCE = layercake.from_densities(
    {"Ada": {"Hall": [1, 0, 3, 2], "Studio": [2, 2, 0, 0]}, "Ben": {"Hall": 1, "Studio": 1}}, end=4
)


@pytest.mark.parametrize("seed", range(40))
def test_a_cut_is_the_leftmost_time_that_gives_the_share_in_any_order_of_spans(seed):
    random = Random(seed)
    cells = [Span(layer, start / 2, (start + 1) / 2) for layer in (0, 1) for start in range(8)]
    spans = random.sample(cells, random.randint(1, 6))
    ada = INSTANCE.agents[0]
    share = worth(ada, spans) * Fraction(random.randint(1, 7), 6)
    cut = Run(INSTANCE).knives.cut(0, spans, share)
    if share > worth(ada, spans):
        assert cut is None
    elif share:
        assert worth(ada, between(spans, None, cut)) == share
        assert worth(ada, between(spans, None, cut - Fraction(1, 10**6))) < share
    else:
        assert cut == min(span.start for span in spans)


def test_floats_stand_for_their_decimals_and_names_for_their_indices():
    def mine(instance):
        run = Run(instance)
        hall = [Span("Hall", 0.0, np.float64(4))]
        assert run.knives.eval("Ada", between(hall, 0.1, "1/2")) == Fraction(4, 100)
        assert run.knives.cut("Ada", hall, 0.05) == Fraction(1, 2)
        assert run.knives.long_cut("Ben", [hall, []], 0.25) == 2
        run.tell(f"{run.names('Ada')} cuts {run.describe(hall)} at {run.time(0.3)}.", [0.3], [hall])
        run.give("Ada", between(hall, None, 0.3))
        run.give(np.int64(1), between([("Hall", 0, 4)], 0.3, None))
        return run.outcome()

    result = layercake.solve(INSTANCE, mine)
    assert result.shares == {"Ada": Fraction(3, 100), "Ben": Fraction(37, 80)}, result
    assert result.allocation == Allocation(
        INSTANCE, [[Span("Hall", 0, 0.3)], [(0, Fraction(3, 10), 4)]]
    )
    assert INSTANCE.agents[0].share([Span(0, 0, 0.3)]) == Fraction(3, 100)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda run: run.give(0, [Span("Hal", 0, 1)]), 'no layer "Hal".*Hall'),
        (lambda run: run.give(0, [Span(2, 0, 1)]), "no layer 2; count layers from 0"),
        (lambda run: run.give(0, [Span(0.0, 0, 1)]), "no layer 0.0"),
        (lambda run: run.give("Eve", []), 'no agent "Eve"'),
        (lambda run: run.knives.eval(2, []), "no agent 2"),
        (lambda run: run.give(0, Span(0, 0, 1)), "0 is not a span; give a list of Span"),
        (lambda run: Span(0, "09:00", "10:00"), "is a clock time; give minutes"),
        (lambda run: between([], float("nan"), None), "not a finite number"),
        (lambda run: run.knives.long_eval(0, [[]], 1), "an even number of tracks, not 1"),
    ],
)
def test_a_mistake_gets_a_clear_error(mistake, message):
    with pytest.raises(InputError, match=message):
        mistake(Run(INSTANCE))
