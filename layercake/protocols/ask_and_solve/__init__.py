"""Proportional, and nearer to max-min with more queries. See docs/ask-and-solve.md."""

from layercake.protocols.ask_and_solve.protocol import ask_and_solve

__all__ = ["ask_and_solve"]
