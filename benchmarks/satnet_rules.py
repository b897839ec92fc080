"""Checks a plan against SatNet's rules, and scores it. It shares no code with the audit.

Where the rules can be read in two ways it takes the stricter: a split request that falls short of
its least length gets nothing.
"""

import math
from collections import Counter, defaultdict
from datetime import datetime
from itertools import pairwise
from typing import Any


def minute(text: str) -> int:
    """Return a time as minutes since 2018 began."""
    return round((datetime.fromisoformat(text) - datetime(2018, 1, 1)).total_seconds() / 60)


def inside(start: int, end: int, spans: list[list[str]]) -> bool:
    """Return whether a stretch lies within one of these spans."""
    return any(minute(span[0]) <= start and end <= minute(span[1]) for span in spans)


def score(week: dict[str, Any], pieces: list[dict[str, str]]) -> tuple[float, float, float]:
    """Return the hours given out, and the root mean square and largest of the unmet parts."""
    layers = {layer["name"]: layer for layer in week["layers"]}
    requests = {request["name"]: request for request in week["agents"]}
    busy = defaultdict(list)
    given = Counter[str]()
    for piece in pieces:
        request, layer = requests[piece["agent"]], piece["layer"]
        start, end = minute(piece["start_label"]), minute(piece["end_label"])
        shortest, setup, teardown = (
            int(request[key][:-1]) for key in ("min_block", "setup", "teardown")
        )
        if end - start < shortest or not inside(start, end, request["values"].get(layer, [])):
            raise ValueError(f"too short, or out of view: {piece}")
        for antenna in layers[layer].get("parts", [layer]):
            if not inside(start - setup, end + teardown, layers[antenna]["open"]):
                raise ValueError(f"{antenna} is closed: {piece}")
            busy[antenna].append((start - setup, end + teardown))
        busy[request["applicant"]].append((start, end))
        given[piece["agent"]] += end - start
    for name, spans in busy.items():
        spans.sort()
        if any(first[1] > second[0] for first, second in pairwise(spans)):
            raise ValueError(f"{name} is used twice at once")
    asked, got = Counter[str](), Counter[str]()
    for name, request in requests.items():
        least, most = (int(request[key].removesuffix("m")) for key in ("at_least", "need"))
        if given[name] and not least <= given[name] <= most:
            raise ValueError(f"{name} gets too little or too much")
        asked[request["applicant"]] += int(request["need"][:-1])
        got[request["applicant"]] += given[name]
    unmet = [1 - got[mission] / asked[mission] for mission in asked]
    return (
        sum(got.values()) / 60,
        math.sqrt(sum(part * part for part in unmet) / len(unmet)),
        max(unmet),
    )
