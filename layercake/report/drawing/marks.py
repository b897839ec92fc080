"""Each agent's colour and short label, the same in every chart, page, sheet and terminal."""

import re
from collections import Counter
from typing import NamedTuple

from layercake.model.instance import Instance

# Okabe and Ito's colours for colour-blind readers, then some of Paul Tol's. Past twelve agents they
# come round again, paler, and the labels tell agents apart.
PALETTE = (
    "#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00",
    "#F0E442", "#332288", "#999933", "#882255", "#44AA99", "#DDCC77",
)  # fmt: skip
DARK, LIGHT = "#111111", "#FFFFFF"


class Mark(NamedTuple):
    name: str
    key: str
    colour: str
    ink: str  # for text on that colour


def marks(instance: Instance) -> list[Mark]:
    """An applicant's agents share a colour."""
    names, clubs = [agent.name for agent in instance.agents], dict[object, int]()
    keys = ((own.terms.applicant or "").casefold() or k for k, own in enumerate(instance.agents))
    turns = [clubs.setdefault(key, len(clubs)) for key in keys]
    colours = [paler(PALETTE[k % 12], 0.3 * (k // 12 % 3)) for k in turns]
    return [Mark(*mark, ink_on(mark[2])) for mark in zip(names, short_keys(names), colours)]


def short_keys(names: list[str]) -> list[str]:
    """The first scheme that gives each agent its own key of up to three characters."""
    plain = [re.sub(r"\W", "", name) for name in names]
    schemes = [
        [name[:1].upper() for name in plain],
        [re.sub(r"^.*?(\d*)$", r"\1", name) for name in plain],
        [re.sub(r"^(.).*?0*(\d*)$", r"\1\2", name).upper() for name in plain],
        [name[:2].title() for name in plain],
        [name[:3].title() for name in plain],
    ]
    for keys in schemes:
        if (
            all(0 < len(key) <= 3 and key.isascii() for key in keys)
            and max(Counter(keys).values()) == 1
        ):
            return keys
    return [str(number) for number in range(1, len(names) + 1)]


def _channels(colour: str) -> list[int]:
    return [int(colour[start : start + 2], 16) for start in (1, 3, 5)]


def paler(colour: str, amount: float) -> str:
    return "#" + "".join(f"{round(c + (255 - c) * amount):02X}" for c in _channels(colour))


def ink_on(colour: str) -> str:
    red, green, blue = ((channel / 255) ** 2.2 for channel in _channels(colour))
    return DARK if 0.2126 * red + 0.7152 * green + 0.0722 * blue > 0.19 else LIGHT
