"""The settings that a message can name, and how Python spells them: `slots`, `year=2027`."""

import json
import re
from collections.abc import Mapping
from typing import NamedTuple

NAMES = (
    "timezone encoding date_order decimal language year sheet clock columns ignore keep resources "
    "resource answers length parts layout fold slots slot contiguous max_blocks min_block max_time "
    "require fill need longest_block per_day changeover measure give time_limit gap seed threads "
    "sessions rest needs solver methods day until skip one_per family likeness away groups terms "
    "rota effective sent queries key whole agents layers segments instances jobs tries "
    "scheduler closed title contact after cover"
).split()
_TEXT = r'"(?:[^"\\]|\\.)*"'
SETTING = re.compile(
    rf"`({'|'.join(NAMES)})(?:=(\d+|True|False|{_TEXT}|\{{{_TEXT}: (?:\d+|{_TEXT})\}}))?`"
)

Value = str | int | Mapping[str, str | int] | None


class Setting(NamedTuple):
    """A keyword of the library, with the value that a message suggests for it, if any."""

    name: str
    value: Value = None

    def __str__(self) -> str:
        if self.value is None:
            return f"`{self.name}`"
        if isinstance(self.value, bool):
            return f"`{self.name}={self.value}`"
        return f"`{self.name}={json.dumps(self.value, ensure_ascii=False)}`"


def read_setting(match: re.Match[str]) -> Setting:
    """Return the setting that `SETTING` has matched."""
    if match[2] in ("True", "False"):
        return Setting(match[1], match[2] == "True")
    return Setting(match[1], match[2] and json.loads(match[2], strict=False))
