"""Envy-free and contiguous for a prime power of agents (Igarashi and Meunier, arXiv 2106.02262).

n - 1 long knives make n intervals, which carry distinct labels from the group (Z_p)^k. The interval
labelled g on track l goes to bundle g + l. Floats suggest where to look; the answer is exact.
The search is finite, but takes time exponential in n at worst.
"""

from layercake.protocols.long_knives.protocol import long_knives

__all__ = ["long_knives"]
