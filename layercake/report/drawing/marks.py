"""Each agent's colour and short label, the same in every chart, page, sheet and terminal."""

import colorsys
import hashlib
import re
from collections import Counter
from typing import NamedTuple

from layercake.model.axis import TimeKind
from layercake.model.instance import Instance

# Okabe and Ito's colours for colour-blind readers, then some of Paul Tol's. Past twelve agents they
# come round again, paler, and the labels tell agents apart.
PALETTE = (
    "#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00",
    "#F0E442", "#332288", "#999933", "#882255", "#44AA99", "#DDCC77",
)  # fmt: skip
MOST_AGENTS_IN_A_CLASS = 3
# A planner's groups come and go, so their colours are made from their names. Dark text can be read
# on each.
GOLDEN_TURN = 0.382
LIGHTNESSES = (0.68, 0.75, 0.82)
SATURATIONS = (0.5, 0.7)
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
    owners = [(agent.terms.applicant or agent.name).casefold() for agent in instance.agents]
    if _is_for_study(instance):
        colours = [_by_turn(turn) for turn in range(len(owners))]
    else:
        colours = [_by_name(owner) for owner in owners]
    return [
        Mark(agent.name, key, colour, ink_on(colour))
        for agent, key, colour in zip(instance.agents, keys, colours)
    ]


def _is_for_study(instance: Instance) -> bool:
    """Return whether an instance is a cake for a paper or a class, and not a planner's."""
    kind = instance.axis.kind
    is_one_small_day = kind is TimeKind.CLOCK and len(instance.agents) <= MOST_AGENTS_IN_A_CLASS
    has_clubs = any(agent.terms.applicant for agent in instance.agents)
    return (kind is TimeKind.NUMBER or is_one_small_day) and not has_clubs


def _by_turn(turn: int) -> str:
    rounds, place = divmod(turn, len(PALETTE))
    return paler(PALETTE[place], 0.3 * (rounds % 3))


def _by_name(name: str) -> str:
    """Return a colour that depends on the name alone, and so is the same in every plan."""
    stem, digits = re.split(r"(\d{0,6})$", name, maxsplit=1)[:2]
    digest = hashlib.sha256(stem.encode(errors="replace")).digest()
    number = int(digits or 0)  # Band 1, Band 2 and so on are spread round the colour wheel
    hue = (digest[0] / 256 + GOLDEN_TURN * number) % 1
    lightness = LIGHTNESSES[(digest[1] + number) % len(LIGHTNESSES)]
    channels = colorsys.hls_to_rgb(hue, lightness, SATURATIONS[digest[2] % len(SATURATIONS)])
    return "#" + "".join(f"{round(255 * channel):02X}" for channel in channels)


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
