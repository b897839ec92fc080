"""The evidence for a failed check."""

from dataclasses import dataclass

from layercake.model.rational import Rational


@dataclass(frozen=True)
class Witness:
    """Who, where and when. `kind` names the check, and `text` says it in words."""

    kind: str
    text: str
    agents: tuple[str, ...] = ()
    layers: tuple[str, ...] = ()
    start: Rational | None = None
    end: Rational | None = None
