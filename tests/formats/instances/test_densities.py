"""Functions and distributions become steps, with no error that goes unsaid."""

import math
import re
from fractions import Fraction

import numpy as np
import pytest
from scipy.stats import beta, norm, randint

import layercake
from layercake import InputError, LayercakeWarning

PEAK = norm(0.8137, 0.0005)
# Each density with its integral from 0, which is known in closed form.
CURVES = {
    "peak": (lambda t: 1 + PEAK.pdf(t), lambda t: t + PEAK.cdf(t)),
    "jump": (lambda t: 9 if t > 0.3001 else 0, lambda t: 9 * np.maximum(0, t - 0.3001)),
    "pole": (lambda t: 1 / math.sqrt(t), lambda t: 2 * np.sqrt(t)),
    "waves": (lambda t: 1 + np.sin(300 * t), lambda t: t + (1 - np.cos(300 * t)) / 300),
    "needle": (norm(0.5, 1e-6), norm(0.5, 1e-6).cdf),
    "beta": (beta(0.5, 3), beta(0.5, 3).cdf),
}


def worst_error(instance, integral):
    """Return the greatest error in the share of an interval, over many intervals."""
    density = instance.agents[0].densities[0]
    rows = np.array([[float(number) for number in row] for row in density.rows()])
    times = np.unique([*np.linspace(0, 1, 200_001), *rows[:, :2].ravel()])
    running = np.cumsum(rows[:, 2] * (rows[:, 1] - rows[:, 0]))
    knots = np.column_stack([np.append(0, running[:-1]), running]).ravel()
    strays = np.interp(times, rows[:, :2].ravel(), knots) / running[-1]
    return np.ptp(strays - integral(times) / integral(1.0))


@pytest.mark.parametrize("tolerance", [1e-2, 1e-3, 1e-4])
@pytest.mark.parametrize("name", CURVES)
def test_every_interval_is_within_the_tolerance(name, tolerance):
    shape, integral = CURVES[name]
    instance = layercake.from_densities([[shape]], tolerance=tolerance)
    assert worst_error(instance, integral) <= tolerance
    assert len(instance.breakpoints) < 4000


@pytest.mark.parametrize("name", ["peak", "pole", "needle", "beta"])
def test_with_cells_alone_the_warning_gives_the_true_error(name):
    shape, integral = CURVES[name]
    with pytest.warns(LayercakeWarning, match="A1's share of an interval of L1") as caught:
        instance = layercake.from_densities([[shape]])
    said = float(re.search(r"([\d.]+)%", str(caught[0].message))[1]) / 100
    assert said == pytest.approx(worst_error(instance, integral), abs=2e-3)
    assert float(instance.agents[0].total) == pytest.approx(integral(1.0), rel=1e-4)
    assert caught[0].filename == __file__


def test_the_cutter_truly_has_a_half():
    shape, integral = CURVES["peak"]
    instance = layercake.from_densities([[shape], [lambda t: 2 * t]], tolerance=1e-3)
    (block,) = layercake.solve(instance, "cut-and-choose").allocation.bundles[0]
    share = (integral(float(block.end)) - integral(float(block.start))) / integral(1.0)
    assert share == pytest.approx(0.5, abs=1e-3)


def test_smooth_functions_and_steps_on_the_cells_are_exact_and_draw_no_warning():
    instance = layercake.from_densities(
        [[lambda t: 3 * t**2, lambda t: 5 * (t >= 1)]], end=2, cells=200
    )
    square, step = instance.agents[0].densities
    assert square.heights[:3] == (Fraction(1, 10_000), Fraction(7, 10_000), Fraction(19, 10_000))
    assert list(step.rows()) == [(1, 2, 5)]


def test_opening_hours_close_a_layer_for_every_kind_of_density():
    hours = {"Hall": [(0.6, 1), (0, 0.4)]}
    shapes = {"Ada": lambda t: 2 * t, "Ben": [1, 3], "Chidi": 1, "Dana": beta(2, 1)}
    instance = layercake.from_densities(
        {name: {"Hall": shape, "Studio": 0} for name, shape in shapes.items()}, open=hours
    )
    assert instance.layers[0].openings == ((0, Fraction(2, 5)), (Fraction(3, 5), 1))
    assert instance.layers[1].openings == ((0, 1),) and not instance.warnings
    totals = [float(agent.total) for agent in instance.agents]
    assert totals == pytest.approx([0.8, 1.6, 0.8, 0.8], abs=1e-11)


@pytest.mark.parametrize(
    ("shape", "settings", "said"),
    [
        (lambda t: 1 - 2 * (0.5 < t < 0.505), {}, "of Ada on Hall: it is negative at 0.5"),
        (lambda t: math.nan, {}, "give a finite number"),
        (randint(0, 2), {"tolerance": 1e-3}, "give a wider tolerance"),
        (1, {"tolerance": 0}, "out of range"),
        (1, {"open": {"Hal": [(0, 1)]}}, 'no layer "Hal".*Hall'),
        (1, {"open": {"Hall": (0, 1)}}, "a list of pairs"),
        (1, {"open": {"Hall": [(0.5, 2)]}}, "within 0 to 1"),
    ],
)
def test_bad_input_is_refused(shape, settings, said):
    with pytest.raises(InputError, match=said):
        layercake.from_densities({"Ada": {"Hall": shape}}, **settings)
