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
DARK = "#111111"
LIGHT = "#FFFFFF"


class Mark(NamedTuple):
    """How an agent is shown: its name, a short key for narrow places, and its colour."""

    name: str
    key: str
    colour: str
    ink: str  # for text on that colour


def marks(instance: Instance) -> list[Mark]:
    """Return each agent's mark. An applicant's agents share a colour."""
    keys = short_keys([agent.name for agent in instance.agents])
    turns: dict[object, int] = {}
    signs = []
    for index, (agent, key) in enumerate(zip(instance.agents, keys)):
        applicant = (agent.terms.applicant or "").casefold() or index
        rounds, place = divmod(turns.setdefault(applicant, len(turns)), len(PALETTE))
        colour = paler(PALETTE[place], 0.3 * (rounds % 3))
        signs.append(Mark(agent.name, key, colour, ink_on(colour)))
    return signs


def short_keys(names: list[str]) -> list[str]:
    """Return keys of up to three characters, by the first scheme that tells all names apart."""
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
    """Return a colour mixed with this part of white."""
    return "#" + "".join(
        f"{round(channel + (255 - channel) * amount):02X}" for channel in _channels(colour)
    )


def ink_on(colour: str) -> str:
    """Return the colour of text that can be read on this one."""
    red, green, blue = ((channel / 255) ** 2.2 for channel in _channels(colour))
    return DARK if 0.2126 * red + 0.7152 * green + 0.0722 * blue > 0.19 else LIGHT
