"""Exact checks of an allocation, whoever made it."""

from layercake.audit.rules import broken_rules
from layercake.audit.verdict import Audit
from layercake.audit.witness import Witness

__all__ = ["Audit", "Witness", "broken_rules"]
