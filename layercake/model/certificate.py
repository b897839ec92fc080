"""Weights on the agents that prove an allocation optimal. `audit/certificates.py` checks them."""

from collections.abc import Mapping
from typing import NamedTuple

from layercake.model.rational import Rational

MAX_MIN, PARETO = "max_min", "pareto"


class Certificate(NamedTuple):
    """Among all allocations with any cuts, this one is max-min, or Pareto-optimal."""

    claim: str
    weights: Mapping[str, Rational]
