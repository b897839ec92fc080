"""Shares as users get them."""

from collections.abc import Callable
from fractions import Fraction
from numbers import Rational as AnyRational
from typing import Any

from layercake.model.rational import Rational


class Share(Fraction):
    """A `Fraction` that takes a float's formats on every Python, and mixes with times.

    >>> f"{Share(1, 3):.1%}, or exactly {1 - Share(2, 3)}"
    '33.3%, or exactly 1/3'
    """

    __slots__ = ()

    def __format__(self, spec: str) -> str:
        numeric = "." in spec or spec.endswith(tuple("eEfFgG%"))
        return format(float(self) if numeric else str(self), spec)

    def __str__(self) -> str:
        return str(self.__mpq__())  # Python refuses to print very long integers

    def __mpq__(self) -> Rational:
        return Rational(self.numerator, self.denominator)


def as_share(number: Rational) -> Share:
    """Return an exact number as a `Share`."""
    return Share(int(number.numerator), int(number.denominator))


def _giving_shares(operation: Callable[..., Any]) -> Callable[..., Any]:
    """Wrap an operator of `Fraction`, so that it takes GMP's rationals and returns a `Share`."""

    def operate(*operands: Any) -> Any:
        result = operation(
            *(as_share(operand) if type(operand) is Rational else operand for operand in operands)
        )
        return as_share(result) if isinstance(result, AnyRational) else result

    return operate


for _name in "add radd sub rsub mul rmul truediv rtruediv pow neg abs".split():
    setattr(Share, f"__{_name}__", _giving_shares(getattr(Fraction, f"__{_name}__")))
