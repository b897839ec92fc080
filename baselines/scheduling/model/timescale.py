"""Time in whole ticks, so that the solvers work with integers."""

from typing import NamedTuple

from layercake.model.density import Density
from layercake.model.rational import Rational, ceil, floor


class Timescale(NamedTuple):
    """Tick 0 is at `origin`. Every block starts and ends after a whole number of ticks."""

    origin: Rational
    tick: Rational

    def ticks(self, time: Rational) -> int:
        """Return the last tick that is not after this time."""
        return floor((time - self.origin) / self.tick)

    def ticks_up(self, time: Rational) -> int:
        """Return the first tick that is not before this time."""
        return ceil((time - self.origin) / self.tick)

    def length(self, length: Rational | int) -> int:
        """Return how many whole ticks fit into a length."""
        return floor(length / self.tick)

    def length_up(self, length: Rational) -> int:
        """Return how many ticks it takes to cover a length."""
        return ceil(length / self.tick)

    def time(self, ticks: int) -> Rational:
        return self.origin + ticks * self.tick

    def density(self, density: Density) -> Density:
        """Return the same values, with ticks for times. It may change between two ticks."""
        times = tuple((time - self.origin) / self.tick for time in density.times)
        return Density(times, tuple(height * self.tick for height in density.heights))
