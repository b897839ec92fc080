"""The one number type, and the way into and out of it."""

import numbers
import re
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias

from gmpy2 import gcd, lcm, mpq, mpz

from layercake.model import limits
from layercake.model.errors import InputError
from layercake.model.words import quoted

# GMP's rationals compare and hash like `Fraction`; docs/benchmarks.md has the gain.
Rational: TypeAlias = mpq
Number: TypeAlias = int | float | str | Fraction | Decimal | mpq

ZERO = Rational(0)
ONE = Rational(1)

_DECIMAL = re.compile(r"([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?", re.ASCII)
_FRACTION = re.compile(r"([+-]?\d+) ?/ ?(\d+)", re.ASCII)


def rational(number: object, *, digits: int = limits.DIGITS) -> Rational:
    """Read a number exactly. A float stands for its shortest decimal, so 0.1 is 1/10."""
    if type(number) is mpq:
        return number
    if isinstance(number, numbers.Rational) and not isinstance(number, bool):
        return Rational(int(number.numerator), int(number.denominator))
    text = str(number).strip().replace("\N{MINUS SIGN}", "-")
    if match := _FRACTION.fullmatch(text):
        _check_digits(max(len(match[1]), len(match[2])), digits)
        if not mpz(match[2]):
            raise InputError(f"{quoted(text)} divides by zero; write a finite number")
        return Rational(mpz(match[1].lstrip("+")), mpz(match[2]))
    if match := _DECIMAL.fullmatch(text):
        sign, whole, part, exponent = match.groups("")
        _check_digits(max(len(whole + part), len(exponent)), digits)
        power = int(mpz(exponent.lstrip("+") or "0"))
        limits.check_limit(abs(power), limits.EXPONENT, "as an exponent", "rescale the numbers")
        size = Rational(mpz(whole + part)) * Rational(10) ** (power - len(part))
        return -size if sign == "-" else size
    raise InputError(f"{quoted(text)} is not a finite number; write one like 3, 0.25 or 2/5")


def _check_digits(count: int, most: int) -> None:
    limits.check_limit(count, most, "digits in a number", "round it")


def floor(number: Rational) -> int:
    """Return the greatest whole number that is not above this one."""
    return int(number.numerator // number.denominator)


def ceil(number: Rational) -> int:
    """Return the least whole number that is not below this one."""
    return -floor(-number)


def nearest(number: Rational) -> int:
    """Return the nearest whole number."""
    return floor(number + Rational(1, 2))


def common_measure(lengths: Iterable[Rational]) -> Rational:
    """Return the greatest number of which each is a whole multiple, or 0 if all are 0."""
    distinct = set(lengths)
    return Rational(
        gcd(0, *(length.numerator for length in distinct)),
        lcm(1, *(length.denominator for length in distinct)),
    )


def decimal_text(number: Rational, places: int) -> str:
    """Round to `places` decimals and drop trailing zeros."""
    scaled = nearest(number * 10**places)
    whole, part = divmod(abs(scaled), 10**places)
    return f"{'-' if scaled < 0 else ''}{whole}.{part:0{places}d}".rstrip("0").rstrip(".")


def exact_text(number: Rational) -> str:
    """Return a decimal where a short one is exact, and otherwise a fraction."""
    return decimal_text(number, 20) if 10**20 % number.denominator == 0 else str(number)
