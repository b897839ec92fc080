"""The arguments of a request. The page sends only good ones, but nothing is taken on trust."""

from collections.abc import Mapping, Sized

from layercake.model.errors import InputError
from layercake.model.rational import Rational, rational

MOST_LETTERS_IN_AN_ARGUMENT = 100_000


class Asked:
    """The arguments of one request, each checked as it is read."""

    def __init__(self, data: object) -> None:
        self._data = data if isinstance(data, Mapping) else {}

    def __contains__(self, key: str) -> bool:
        return self._data.get(key) not in (None, "")

    def inner(self, key: str) -> "Asked":
        """Return the arguments in an object among these."""
        return Asked(self._data.get(key))

    def each(self, key: str) -> list["Asked"]:
        """Return the arguments in each object of a list among these."""
        items = self._data.get(key)
        return [Asked(item) for item in items] if isinstance(items, list) else []

    def text(self, key: str) -> str:
        """Return an argument as text, which is empty if it is missing."""
        value = self._data.get(key, "")
        if isinstance(value, bool):
            return "on" if value else ""
        if (
            not isinstance(value, str | int | float)
            or len(str(value)) > MOST_LETTERS_IN_AN_ARGUMENT
        ):
            raise _stale()
        return str(value).encode(errors="replace").decode().strip()

    def number(self, key: str) -> Rational:
        """Return an argument as an exact number, which is 0 if it is missing."""
        return rational(self.text(key) or 0)

    def whole(self, key: str) -> int:
        """Return an argument as a whole number."""
        number = self.number(key)
        if number.denominator != 1 or abs(number) > 10**9:
            raise _stale()
        return int(number)

    def index(self, key: str, among: Sized) -> int:
        """Return an argument as an index into a list."""
        if key not in self or not 0 <= (index := self.whole(key)) < len(among):
            raise _stale()
        return index


def _stale() -> InputError:
    return InputError("That is no longer there; try again")
