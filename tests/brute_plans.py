"""Every plan for a tiny instance on whole hours, judged from its plain data alone.

Times count hours from the start of Monday. A block is (layer, start, end).
"""

from fractions import Fraction
from itertools import combinations, groupby, product

NEVER = 999


def value(agent, layer, hour):
    return sum(v for start, end, v in agent["values"].get(layer, ()) if start <= hour < end)


def score(agent, blocks, measure):
    held = sum(value(agent, layer, h) for layer, start, end in blocks for h in range(start, end))
    if measure == "share":
        return Fraction(
            held, sum((b - a) * v for own in agent["values"].values() for a, b, v in own)
        )
    best = [max(value(agent, layer, hour) for layer in agent["values"]) for hour in range(48)]
    return Fraction(held, sum(sorted(best, reverse=True)[: agent.get("need", NEVER)]))


def bundles(data, agent, rules):
    """All that the agent could hold alone."""
    layers = {layer["name"]: layer for layer in data["layers"]}
    openings = [(name, *span) for name, layer in layers.items() for span in layer["open"]]
    fixed = {
        (b["layer"], b["start"], b["end"])
        for b in data.get("fixed", ())
        if b["agent"] == agent["name"]
    }
    hours = sorted({hour for _, start, end in openings for hour in range(start, end)})
    choices = [
        [name for name, a, b in fixed if a <= hour < b]
        or [None, *(name for name, a, b in openings if a <= hour < b and value(agent, name, hour))]
        for hour in hours
    ]

    step, fixed_hours = rules.get("slot", 1), sum(b - a for _, a, b in fixed)
    grid = {*range(hours[0], hours[-1] + 1, step), *(h for _, *span in openings for h in span)}

    def allowed(name, start, end):
        shifts = layers[name].get("shifts")
        shortest = agent.get("min_block", rules.get("min_block", 0))
        longest = min(agent.get("longest_block", NEVER), agent.get("need", NEVER) - fixed_hours)
        odd = not any(shortest <= length <= longest for length in range(step, NEVER, step))
        on_grid = start in grid and (end in grid or (odd and end - start in (shortest, longest)))
        return (
            on_grid
            and shortest <= end - start <= longest
            and (not shifts or (start in {a for a, _ in shifts} and end in {b for _, b in shifts}))
        )

    for places in product(*choices):
        runs = groupby(range(len(hours)), lambda k, places=places: (places[k], hours[k] - k))
        spans = ((layer, [hours[k] for k in run]) for (layer, _), run in runs if layer)
        blocks = [(layer, run[0], run[-1] + 1) for layer, run in spans]
        visits = [sum(n == name and a <= s < b for n, s, _ in blocks) for name, a, b in openings]
        days = [start // 24 for _, start, _ in blocks]
        if (
            fixed <= set(blocks)
            and all(block in fixed or allowed(*block) for block in blocks)
            and sum(b - a for _, a, b in blocks)
            <= min(rules.get("max_time", NEVER), agent.get("need", NEVER))
            and max(visits) <= (rules.get("max_blocks", 1) or NEVER)
            and max(map(days.count, days), default=0) <= agent.get("per_day", NEVER)
        ):
            yield blocks


def claims(data, agent, blocks):
    """The hours of rooms and of members that these blocks use up, with repeats."""
    gaps = {layer["name"]: layer.get("changeover", 0) for layer in data["layers"]}
    return [
        *((name, hour) for name, a, b in blocks for hour in range(a, b + gaps[name])),
        *(
            (who, hour)
            for who in agent.get("members", ())
            for _, a, b in blocks
            for hour in range(a, b)
        ),
    ]


def best_plan(data, rules):
    """The levels of the best plan and the fewest blocks that give them; `None` if there is none."""
    agents = data["agents"]
    measure = rules.get("measure", "satisfaction" if any("need" in a for a in agents) else "share")
    best = {frozenset(): ((), 0)}
    for agent in agents:
        options = [
            (cells, (agent.get("priority", NEVER), score(agent, blocks, measure)), len(blocks))
            for blocks in bundles(data, agent, rules)
            if len(cells := frozenset(own := claims(data, agent, blocks))) == len(own)
        ]
        longer = {}
        for (taken, (levels, fewer)), (cells, level, count) in product(best.items(), options):
            if taken.isdisjoint(cells):
                plan = tuple(sorted([*levels, level])), fewer - count
                longer[taken | cells] = max(plan, longer.get(taken | cells, plan))
        best = longer
    if not best:
        return None
    levels, fewer = max(best.values())
    return tuple(level for _, level in levels), -fewer


def best_change(data, rules, old, give):
    """The most of these (agent, layer, start, end) that can stay, and the levels with them."""
    agents = data["agents"]
    measure = "satisfaction" if any("need" in agent for agent in agents) else "share"
    plans = {(frozenset(), (), 0)}
    for agent in agents:
        options = {
            (cells, (agent.get("priority", NEVER), score(agent, blocks, measure)), kept)
            for blocks in bundles(data, agent, rules)
            for kept in [sum((agent["name"], *block) in old for block in blocks)]
            if len(cells := frozenset(own := claims(data, agent, blocks))) == len(own)
        }
        plans = {
            (taken | cells, tuple(sorted([*levels, level])), kept + more)
            for (taken, levels, kept), (cells, level, more) in product(plans, options)
            if taken.isdisjoint(cells)
        }
    outcomes = {(kept, tuple(level for _, level in levels)) for _, levels, kept in plans}
    fresh = max(levels for _, levels in outcomes)
    return max(own for own in outcomes if all(a >= (1 - give) * b for a, b in zip(own[1], fresh)))


def tiny_poll(random, hours=([[0, 4]], [[0, 5]], [[0, 2], [3, 6]]), most=5):
    """With like rooms, like agents, and agents who cannot be served."""
    hours = random.choice(hours)
    rooms = ["Hall", "Studio"][: random.choice([1, 2, 2])]
    heights = random.choice([(0, 1), (0, 1, 2, 2), (1,), (0, 10**6, 10**6 + 1)])

    def ticks():
        rows = [[h, h + 1, random.choice(heights)] for a, b in hours for h in range(a, b)]
        return [row for row in rows if row[2]] or [[hours[0][0], hours[0][0] + 1, 1]]

    alike, values = random.random() < 0.7, []
    for _ in range(random.choice(range(2, most + 1))):
        own = dict.fromkeys(rooms, ticks()) if alike else {room: ticks() for room in rooms}
        values.append(random.choice(values) if values and random.random() < 0.3 else own)
    return {
        "layers": [{"name": room, "open": hours} for room in rooms],
        "agents": [{"name": f"A{k}", "values": own} for k, own in enumerate(values)],
    }


def with_random_terms(random, keys):
    """A tiny poll, over midnight or on two days, in which most have each of these terms."""
    data = tiny_poll(random, ([[9, 14]], [[22, 27]], [[9, 11], [12, 15]], [[9, 12], [33, 35]]), 4)
    hours = [hour for start, end in data["layers"][0]["open"] for hour in range(start, end)]
    draws = {
        "need": lambda: random.choice([1, 2, 3, 4]),
        "priority": lambda: random.choice([1, 2]),
        "min_block": lambda: random.choice([1, 2]),
        "longest_block": lambda: random.choice([2, 2, 3] if "min_block" in keys else [1, 2]),
        "per_day": lambda: random.choice([1, 1, 2]),
        "members": lambda: random.sample(["Ada", "Ben", "Chidi"], random.choice([1, 1, 2])),
    }
    for agent, key in product(data["agents"], draws):
        if key in keys and random.random() < 0.75:
            agent[key] = draws[key]()
    pairs = [[a, b + 1] for a, b in combinations(hours, 2) if b == a + 1]
    shared = {"changeover": random.choice([1, 1, 2]), "shifts": random.sample(pairs, 2)}
    for layer, key in product(data["layers"], shared):
        if key in keys and random.random() < 0.8:
            layer[key] = shared[key]
    if "fixed" in keys:
        data["fixed"] = [
            {"agent": agent["name"], "layer": random.choice(data["layers"])["name"]}
            | dict(zip(("start", "end"), random.choice([*pairs, *([h, h + 1] for h in hours)])))
            for agent in random.sample(data["agents"], random.choice([1, 1, 2]))
        ]
    return data


def on_the_clock(data, key=None):
    """The same data with weekdays and lengths in hours."""

    def clock(hour):
        return f"{['Mon', 'Tue'][hour // 24]} {hour % 24}:00"

    if key in ("need", "min_block", "longest_block", "changeover"):
        return f"{data}h"
    if key in ("start", "end"):
        return clock(data)
    if isinstance(data, dict):
        return {name: on_the_clock(own, name) for name, own in data.items()}
    if isinstance(data, list) and data and isinstance(data[0], int):
        return [clock(data[0]), clock(data[1]), *data[2:]]
    return [on_the_clock(own) for own in data] if isinstance(data, list) else data
