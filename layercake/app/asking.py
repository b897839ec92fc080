"""The arguments of a request. The page sends only good ones, but nothing is taken on trust."""

from collections.abc import Mapping, Sized

from layercake.model.errors import InputError
from layercake.model.rational import Rational, rational

LONGEST = 100_000


class Asked:
    def __init__(self, data: object) -> None:
        self._data = data if isinstance(data, Mapping) else {}

    def __contains__(self, key: str) -> bool:
        return self._data.get(key) not in (None, "")

    def inner(self, key: str) -> "Asked":
        return Asked(self._data.get(key))

    def each(self, key: str) -> list["Asked"]:
        items = self._data.get(key)
        return [Asked(item) for item in items] if isinstance(items, list) else []

    def text(self, key: str) -> str:
        value = self._data.get(key, "")
        if isinstance(value, bool):
            return "on" * value
        if not isinstance(value, str | int | float) or len(str(value)) > LONGEST:
            raise _stale()
        return str(value).encode(errors="replace").decode().strip()

    def number(self, key: str) -> Rational:
        return rational(self.text(key) or 0)

    def whole(self, key: str) -> int:
        if (number := self.number(key)).denominator != 1 or abs(number) > 10**9:
            raise _stale()
        return int(number)

    def index(self, key: str, among: Sized) -> int:
        if key not in self or not 0 <= (index := self.whole(key)) < len(among):
            raise _stale()
        return index


def _stale() -> InputError:
    return InputError("That is no longer there; try again")
