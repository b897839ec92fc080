"""Every plan for a tiny instance on whole hours, judged from its plain data alone.

Times count hours from the start of Monday. A block is (layer, start, end).
"""

from fractions import Fraction
from itertools import combinations, combinations_with_replacement, groupby, pairwise, product
from operator import le

from layercake.model.rational import Rational
from layercake.terms import TERMS

DUTY_KEYS = ["weight", "record", "quotas", "cover", "can"]  # which `brute_duties` judges
KEYS = [term.key for term in TERMS if term.key not in DUTY_KEYS]
NEVER = 999
OPENINGS = ([[9, 14]], [[22, 27]], [[9, 11], [12, 15]], [[9, 12], [33, 35]])
PEOPLE = ["Ada", "Ben", "Chidi", "Dana", "Emeka"]
LENGTHS = "need min_block longest_block changeover at_least rest setup teardown".split()


def value(agent, layer, hour):
    own = sum(v for start, end, v in agent["values"].get(layer, ()) if start <= hour < end)
    return own * agent.get("there", {}).get(hour, 1)


def may_hold(agent, layer, hour):
    can = agent.get("can", ())
    if isinstance(can, dict):
        is_able = any(start <= hour < end for start, end in can.get(layer, ()))
    else:
        is_able = layer in can
    return value(agent, layer, hour) or (is_able and agent.get("there", {}).get(hour, 1))


def people_of(agent):
    return {*agent.get("members", ()), *agent.get("optional", ())}


def _count_who_is_there(data):
    """Each group's part of its people at each hour, or 0. It is kept beside the agent's keys."""
    for agent, hour in product(data["agents"], range(48)):
        away = {p["name"] for p in data["people"] if any(a <= hour < b for a, b in p["away"])}
        part = (
            Fraction(len(people_of(agent) - away), len(people_of(agent))) if people_of(agent) else 1
        )
        meets = away.isdisjoint(agent.get("members", ())) and part >= Fraction(
            agent.get("quorum", 0)
        )
        agent.setdefault("there", {})[hour] = part * meets


def score(agent, blocks, measure):
    held = sum(value(agent, layer, h) for layer, start, end in blocks for h in range(start, end))
    if measure == "share":
        return Fraction(held, sum(value(agent, n, h) for n in agent["values"] for h in range(48)))
    best = [max(value(agent, layer, hour) for layer in agent["values"]) for hour in range(48)]
    if measure == "hours":
        return Fraction(held, max(best))
    return Fraction(held, sum(sorted(best, reverse=True)[: agent.get("need", NEVER)]))


def open_hours(data, name):
    """In these instances, the parts of a whole all have the same."""
    layer = next(layer for layer in data["layers"] if layer["name"] == name)
    return layer.get("open") or open_hours(data, layer["parts"][0])


def is_made_of(shifts, start, end):
    return start == end or any(a == start and is_made_of(shifts, b, end) for a, b in shifts)


def bundles(data, agent, rules):
    """All that the agent could hold alone."""
    layers = {layer["name"]: layer for layer in data["layers"]}
    openings = [(name, *span) for name in layers for span in open_hours(data, name)]
    fixed = {
        (b["layer"], b["start"], b["end"])
        for b in data.get("fixed", ())
        if b["agent"] == agent["name"]
    }
    hours = sorted({hour for _, start, end in openings for hour in range(start, end)})
    choices = [
        [name for name, a, b in fixed if a <= hour < b]
        or [None, *(n for n, a, b in openings if a <= hour < b and may_hold(agent, n, hour))]
        for hour in hours
    ]

    before, after = agent.get("setup", 0), agent.get("teardown", 0)
    step, fixed_hours = rules.get("slot", 1), sum(b - a for _, a, b in fixed)
    grid = {*range(hours[0], hours[-1] + 1, step), *(h for _, *span in openings for h in span)}

    def allowed(name, start, end):
        shifts = layers[name].get("shifts")
        shortest = agent.get("min_block", rules.get("min_block", 0))
        longest = min(agent.get("longest_block", NEVER), agent.get("need", NEVER) - fixed_hours)
        odd = not any(shortest <= length <= longest for length in range(step, NEVER, step))
        whole_need = end - start == agent.get("need", NEVER) - fixed_hours
        exact = (odd and end - start in (shortest, longest)) or (
            rules.get("exact_needs") and whole_need and (end - start) % step
        )
        on_grid = start in grid and (end in grid or exact)
        return (
            on_grid
            and shortest <= end - start <= longest
            and (not shifts or is_made_of(shifts, start, end))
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
            and len(blocks) <= agent.get("sessions", NEVER)
            and not 0 < sum(b - a for _, a, b in blocks) < agent.get("at_least", 0)
            and all(b[1] - a[2] >= agent.get("rest", 0) for a, b in pairwise(blocks))
            and all(
                any(n == name and a <= first - before and last + after <= b for n, a, b in openings)
                for name, first, last in blocks
            )
        ):
            yield blocks


def claims(data, agent, blocks):
    """The hours of rooms and of members that these blocks use up, with repeats."""
    gaps = {layer["name"]: layer.get("changeover", 0) for layer in data["layers"]}
    rooms = {layer["name"]: [layer["name"], *layer.get("parts", ())] for layer in data["layers"]}
    before, after = agent.get("setup", 0), agent.get("teardown", 0)
    return [
        *(
            (room, hour)
            for name, a, b in blocks
            for room in rooms[name]
            for hour in range(a - before, b + after + gaps[room])
        ),
        *((who, hour) for who in people_of(agent) for _, a, b in blocks for hour in range(a, b)),
    ]


def ranked(agents, scores):
    """The applicants' levels, and then the single agents'. Some agents may be yet to come."""
    clubs = {}
    for agent, own in zip(agents, scores):
        key = agent.get("priority", NEVER), agent.get("applicant", agent["name"])
        clubs.setdefault(key, []).append((agent.get("need", 1), own))
    means = (
        (tier, sum(need * s for need, s in own) / sum(need for need, _ in own))
        for (tier, _), own in clubs.items()
    )
    singles = ((agent.get("priority", NEVER), own) for agent, own in zip(agents, scores))
    return tuple(tuple(level for _, level in sorted(own)) for own in (means, singles))


def choices(data, agent, rules):
    """Each bundle that the agent could hold, with what it uses up and its score."""
    needs = any("need" in own for own in data["agents"])
    measure = rules.get("measure", "satisfaction" if needs else "share")
    for blocks in bundles(data, agent, rules):
        if len(cells := frozenset(own := claims(data, agent, blocks))) == len(own):
            yield blocks, cells, score(agent, blocks, measure)


def best_plan(data, rules, *, tie_breaks=False):
    """The levels of the best plan and the fewest blocks that give them; `None` if there is none.

    With `tie_breaks`, the single agents' levels and the fewest hops come too.
    """
    agents = sorted(data["agents"], key=lambda agent: agent.get("applicant", ""))

    def order(plan):
        return ranked(agents, plan[0]), -plan[1], -plan[2]

    best = {(frozenset(), ()): ((), 0, 0)}
    every = [list(choices(data, agent, rules)) for agent in agents]
    for done, (agent, options) in enumerate(zip(agents, every), 1):
        wanted = frozenset().union(*(cells for later in every[done:] for _, cells, _ in later))
        # Until an applicant is complete, plans that differ in its agents' scores do not compare.
        club, longer = agent.get("applicant"), {}
        open_club = club and any(own.get("applicant") == club for own in agents[done:])
        for (taken, pending), (scores, count, hops) in best.items():
            for blocks, cells, own in (one for one in options if taken.isdisjoint(one[1])):
                more = sum(a[2] == b[1] for a, b in pairwise(blocks))
                plan = (*scores, own), count + len(blocks), hops + more
                key = (taken | cells) & wanted, (*pending, own) if open_club else ()
                longer[key] = max(plan, longer[key], key=order) if key in longer else plan
        best = longer
    if not best:
        return None
    (levels, singles), fewer, hops = max(map(order, best.values()))
    return (levels, singles, -fewer, -hops) if tie_breaks else (levels, -fewer)


def best_change(data, rules, old, give):
    """The most of these (agent, layer, start, end) that can stay, and the levels with them."""
    plans = {(frozenset(), (), 0)}
    for agent in data["agents"]:
        options = {
            (cells, own, sum((agent["name"], *block) in old for block in blocks))
            for blocks, cells, own in choices(data, agent, rules)
        }
        plans = {
            (taken | cells, (*scores, own), kept + more)
            for (taken, scores, kept), (cells, own, more) in product(plans, options)
            if taken.isdisjoint(cells)
        }
    outcomes = {(kept, ranked(data["agents"], own)[0]) for own, kept in {p[1:] for p in plans}}
    fresh = max(levels for _, levels in outcomes)
    return max(own for own in outcomes if all(a >= (1 - give) * b for a, b in zip(own[1], fresh)))


def best_rota(data, rules, weeks):
    """The levels of the best rota. Under the measure of hours, an applicant's agents add up."""
    plans = {(frozenset(), ())}
    for agent in data["agents"]:
        options = {(cells, own) for _, cells, own in choices(data, agent, rules)}
        plans = {
            (taken | cells, (*scores, own))
            for (taken, scores), (cells, own) in product(plans, options)
            if taken.isdisjoint(cells)
        }
    every = {scores for _, scores in plans}
    best = [a for a in every if not any(a != b and all(map(le, a, b)) for b in every)]
    agents, factors = data["agents"], [1] * len(data["agents"])
    if rules.get("measure") == "hours":
        agents, clubs = (
            [own | {"need": 1} for own in agents],
            [own.get("applicant") for own in agents],
        )
        factors = [clubs.count(club) if club else 1 for club in clubs]
    rotas = combinations_with_replacement(best, weeks)
    means = ([k * sum(own) / weeks for k, *own in zip(factors, *rota)] for rota in rotas)
    return max((ranked(agents, own)[0] for own in means), default=None)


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


def with_random_terms(random, keys, hours=OPENINGS):
    """A tiny poll, over midnight or on two days, in which most have each of these terms."""
    data = tiny_poll(random, hours, 4)
    hours = [hour for start, end in data["layers"][0]["open"] for hour in range(start, end)]
    draws = {
        "need": lambda: random.choice([1, 2, 3, 4]),
        "priority": lambda: random.choice([1, 2]),
        "min_block": lambda: random.choice([1, 2]),
        "longest_block": lambda: random.choice([2, 2, 3] if "min_block" in keys else [1, 2]),
        "per_day": lambda: random.choice([1, 1, 2]),
        "members": lambda: random.sample(["Ada", "Ben", "Chidi"], random.choice([1, 1, 2])),
        "applicant": lambda: random.choice(["Lions", "Lions", "Tigers"]),
        "sessions": lambda: random.choice([1, 1, 2]),
        "at_least": lambda: random.choice([2, 2, 3]),
        "rest": lambda: random.choice([1, 2, 23]),
        "setup": lambda: 1,
        "teardown": lambda: random.choice([1, 1, 2]),
        "optional": lambda: random.sample(PEOPLE, random.choice([1, 2, 3])),
        "quorum": lambda: random.choice(["1/2", "2/3", "1"]),
    }
    casts = (
        {"quorum": ["optional", "away"], "away": [random.choice(["members", "optional"])]}
        if {"quorum", "away"} & {*keys}
        else {}
    )
    keys = [*keys, *(more for key in keys for more in casts.get(key, ()))]
    for agent, key in product(data["agents"], draws):
        if key in keys and random.random() < (0.4 if key in ("setup", "teardown") else 0.75):
            agent[key] = draws[key]()
    for agent in data["agents"]:
        if club := agent.get("applicant"):
            first = next(own for own in data["agents"] if own.get("applicant") == club)
            agent.setdefault("need", draws["need"]())
            tier = first.get("priority")
            agent.pop("priority", None)
            agent.update({"priority": tier} if tier else {})
        if agent.get("at_least", 0) > agent.get("need", NEVER):
            agent["at_least"] = agent["need"]
    if "parts" in keys:
        _add_wholes(random, data)
    pairs = [[a, b + 1] for a, b in combinations(hours, 2) if b == a + 1]
    shared = {
        "changeover": random.choice([1, 1, 2]),
        "shifts": random.sample(pairs, min(2, len(pairs))),
    }
    if "shifts" in keys and random.random() < 0.5:
        shared["shifts"] = pairs
    for layer, key in product(data["layers"], shared):
        if key in keys and random.random() < 0.8:
            layer[key] = shared[key]
    if "away" in keys:
        _add_absences(random, data, hours)
    if "fixed" in keys:
        data["fixed"] = [
            {"agent": agent["name"], "layer": random.choice(data["layers"])["name"]}
            | dict(zip(("start", "end"), random.choice([*pairs, *([h, h + 1] for h in hours)])))
            for agent in random.sample(data["agents"], random.choice([1, 1, 2]))
        ]
    return data


def _add_absences(random, data, hours):
    """Every group can still meet at some time, since one that cannot is not ranked."""
    while True:
        data["people"] = [
            {"name": name, "away": [[h, h + 1] for h in hours if random.random() < 0.3]}
            for name in PEOPLE[:-1]
        ]
        _count_who_is_there(data)
        if all(any(value(a, n, h) for n in a["values"] for h in hours) for a in data["agents"]):
            return


def _add_wholes(random, data):
    """One that takes up every room, and perhaps one that takes up the first alone."""
    rooms = [layer["name"] for layer in data["layers"]]
    for name, parts in {"All": rooms, "Stage": rooms[:1]}.items():
        if name == "All" or (len(rooms) == 1 and random.random() < 0.5):
            data["layers"].append({"name": name, "parts": parts})
            for agent in random.sample(data["agents"], 2):
                wanted = {name: random.choice(list(agent["values"].values()))}
                agent["values"] = wanted | random.choice([{}, agent["values"]])


def on_the_clock(data, key=None):
    """The same data with weekdays and lengths in hours."""

    def clock(hour):
        return f"{['Mon', 'Tue'][hour // 24]} {hour % 24}:00"

    if key in LENGTHS:
        return f"{data}h"
    if key in ("start", "end"):
        return clock(data)
    if isinstance(data, dict):
        return {name: on_the_clock(own, name) for name, own in data.items() if name != "there"}
    if isinstance(data, list) and data and isinstance(data[0], int):
        return [clock(data[0]), clock(data[1]), *data[2:]]
    return [on_the_clock(own) for own in data] if isinstance(data, list) else data


def figures_of(audit, measure):
    """Of a plan that the product made, in the form of `best_plan` with its tie-breaks."""
    agents = [
        {"name": own.name, **{key: value for key, value in vars(own.terms).items() if value}}
        for own in audit.allocation.instance.agents
    ]
    scores = audit.shares if measure == "share" else audit.satisfaction
    bundles = audit.allocation.bundles
    hops = sum(a.end == b.start for bundle in bundles for a, b in pairwise(bundle))
    for agent in agents:
        agent["need"] = int(agent.get("need", 1))
    return (
        *ranked(agents, [Fraction(str(Rational(own))) for own in scores]),
        sum(map(len, bundles)),
        hops,
    )
