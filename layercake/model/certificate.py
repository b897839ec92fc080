"""Weights on the agents that prove an allocation optimal. `audit/certificates.py` checks them."""

from collections.abc import Mapping
from typing import NamedTuple

from layercake.model.rational import Rational

MAX_MIN = "max_min"
PARETO = "pareto"


class Certificate(NamedTuple):
    """A proof that an allocation is max-min, or Pareto-optimal, among all with any cuts."""

    claim: str
    weights: Mapping[str, Rational]
