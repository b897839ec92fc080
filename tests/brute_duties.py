"""Every plan for a tiny instance with duties' terms, judged from its plain data alone."""

from fractions import Fraction
from itertools import product

from tests import brute_plans
from tests.brute_plans import NEVER, open_hours, value

HOURS = range(48)
OPENINGS = ([[9, 13]], [[22, 26]], [[9, 11], [12, 14]], [[9, 11], [33, 35]], [[23, 25], [33, 35]])


def hours_to_cover(data):
    """Each room's hours. A whole stands for its parts."""
    return {
        (room, hour)
        for layer in data["layers"]
        if layer.get("cover")
        for room in layer.get("parts") or [layer["name"]]
        for start, end in open_hours(data, layer["name"])
        for hour in range(start, end)
    }


def covered_by(data, blocks):
    rooms = {layer["name"]: layer.get("parts") or [layer["name"]] for layer in data["layers"]}
    held = {(room, h) for name, a, b in blocks for room in rooms[name] for h in range(a, b)}
    return len(held & hours_to_cover(data))


def keeps_quotas(data, agent, weeks):
    """Whether these weeks' blocks, which then repeat, keep every quota."""
    for quota in data.get("quotas", ()):
        if agent["name"] not in quota.get("agents", [agent["name"]]):
            continue
        count, _, unit = quota.get("per", "1 plan").partition(" ")
        days = int(count) * (1 if unit.startswith("day") else 7)
        times = {h for a, b in quota.get("times", [[0, 48]]) for h in range(a, b)}
        most, of_time = int(str(quota["most"]).rstrip("h")), isinstance(quota["most"], str)
        turns = 1 if len(weeks) == 1 and days > 7 else 5
        on_days = [
            7 * number + hour // 24
            for number, blocks in enumerate(weeks * turns)
            for name, start, end in blocks
            for hour in (range(start, end) if of_time else [start])
            if hour in times and name in quota.get("layers", [name])
        ]
        firsts = range(0, 7 * len(weeks), 1 if unit.startswith("day") else 7)
        if any(sum(first <= day < first + days for day in on_days) > most for first in firsts):
            return False
    return True


def best_by_hour(agent):
    return [max((value(agent, name, h) for name in agent["values"]), default=0) for h in HOURS]


def is_ranked(agent):
    return any(best_by_hour(agent))


def gets(agent, blocks):
    """In hours of the agent's most wanted time."""
    held = sum(value(agent, name, h) for name, start, end in blocks for h in range(start, end))
    return Fraction(held, max(best_by_hour(agent)) or 1)


def could_get(agent, measure):
    best = best_by_hour(agent)
    if measure == "share":
        most = sum(value(agent, name, h) for name in agent["values"] for h in HOURS)
    else:
        most = sum(sorted(best, reverse=True)[: agent.get("need", NEVER)])
    return Fraction(most, max(best) or 1)


def measure_of(data, rules):
    if any("need" in agent for agent in data["agents"]):
        return rules.get("measure", "satisfaction")
    return rules.get("measure", "hours" if hours_to_cover(data) else "share")


def levels(data, got, measure, weeks=1):
    """The applicants' levels, given what each agent gets over all the weeks."""
    clubs = {}
    for agent, hours in zip(data["agents"], got):
        clubs.setdefault(agent.get("applicant", agent["name"]), []).append((agent, hours))
    ranked = []
    for members in clubs.values():
        asking = [(agent, hours) for agent, hours in members if is_ranked(agent)]
        if not asking:
            continue
        had, best = (
            sum(int(agent.get("record", {}).get(key, "0h")[:-1]) for agent, _ in members)
            for key in ("had", "best")
        )
        now = sum(hours for _, hours in asking)
        if measure == "hours":
            figure = (had + now) / weeks
        elif had or best:
            figure = (had + now) / (best + weeks * sum(could_get(a, measure) for a, _ in asking))
        else:
            counted = [agent for agent, _ in members if is_ranked(agent) or "can" not in agent]
            figure = sum(
                agent.get("need", 1) * hours / weeks / could_get(agent, measure)
                for agent, hours in asking
            ) / sum(agent.get("need", 1) for agent in counted)
        first = members[0][0]
        ranked.append((first.get("priority", NEVER), figure / Fraction(first.get("weight", 1))))
    return tuple(figure for _, figure in sorted(ranked))


def options_of(data, agent, rules, weeks):
    """Each way to fill the agent's weeks, with the hours of rooms and members that it uses up."""
    legal = []
    for blocks in brute_plans.bundles(data, agent, rules):
        if len(cells := set(used := brute_plans.claims(data, agent, blocks))) == len(used):
            legal.append((blocks, cells))
    for chosen in product(legal, repeat=weeks):
        if keeps_quotas(data, agent, held := [blocks for blocks, _ in chosen]):
            cells = frozenset(
                (week, cell) for week, (_, used) in enumerate(chosen) for cell in used
            )
            yield held, cells


def outcomes(data, rules, weeks=1, old=()):
    """The cover, the levels and the old blocks kept, of every plan."""
    plans = {(frozenset(), (), 0, 0)}
    for agent in data["agents"]:
        options = {
            (
                cells,
                sum(gets(agent, blocks) for blocks in held),
                sum(covered_by(data, blocks) for blocks in held),
                sum((agent["name"], *block) in old for block in held[0]),
            )
            for held, cells in options_of(data, agent, rules, weeks)
        }
        plans = {
            (taken | cells, (*got, hours), covered + more, kept + stay)
            for (taken, got, covered, kept), (cells, hours, more, stay) in product(plans, options)
            if taken.isdisjoint(cells)
        }
    measure = measure_of(data, rules)
    distinct = {plan[1:] for plan in plans}
    return {(covered, levels(data, got, measure, weeks), kept) for got, covered, kept in distinct}


def best_plan(data, rules, weeks=1):
    """The most hours that can be covered and the best levels with them, or `None`."""
    return max((outcome[:2] for outcome in outcomes(data, rules, weeks)), default=None)


def figures_of(data, result):
    """The same two of a plan that the product made, worked out from its pieces."""
    held = [
        [
            (piece.layer, int(piece.start) // 60, int(piece.end) // 60)
            for piece in result.allocation.pieces
            if piece.agent == agent["name"]
        ]
        for agent in data["agents"]
    ]
    covered = sum(covered_by(data, [block]) for blocks in held for block in blocks)
    got = list(map(gets, data["agents"], held))
    return covered, levels(data, got, result.measure, len(result.allocation.weeks))


def with_random_duties(random, keys, hours=OPENINGS):
    """A tiny poll in which most have each of these terms, old or new."""
    data = brute_plans.with_random_terms(random, keys, hours)
    agents, names = data["agents"], [layer["name"] for layer in data["layers"]]
    opened = [h for start, end in data["layers"][0]["open"] for h in range(start, end)]

    def some_times():
        return [[h, h + 1] for h in sorted(random.sample(opened, len(opened) // 2 + 1))]

    if "weight" in keys:
        weights = {}
        for agent in agents:
            club = agent.get("applicant", agent["name"])
            agent["weight"] = weights.setdefault(club, random.choice([1, 2, 3, "1/2"]))
    for agent in agents if "record" in keys else ():
        if random.random() < 0.75:
            best = random.choice([1, 4, 9])
            agent["record"] = {"had": f"{random.randint(0, best)}h", "best": f"{best}h"}
    if "quotas" in keys:
        data["quotas"] = []
        for number in range(random.choice([1, 2])):
            draws = {
                "times": some_times(),
                "layers": random.sample(names, 1),
                "agents": [agent["name"] for agent in random.sample(agents, 2)],
                "per": random.choice(["1 day", "2 days", "7 days", "1 week", "2 weeks", "3 weeks"]),
            }
            most = random.choice([1, 1, "1h", "2h", 0 if "fixed" not in keys else 1])
            chosen = {key: drawn for key, drawn in draws.items() if random.random() < 0.55}
            data["quotas"].append({"name": f"Q{number}", "most": most or 0} | chosen)
            if not most:
                data["quotas"][-1]["times"] = some_times()[:1]
    if "cover" in keys or "can" in keys:
        covered = random.sample(names, random.randint(1, len(names)))
        for layer in data["layers"]:
            layer |= {"cover": True} if layer["name"] in covered else {}
        for agent in agents if "can" in keys else ():
            places = random.sample(covered, random.randint(1, len(covered)))
            agent["can"] = random.choice([places, {name: some_times() for name in places}])
            if random.random() < 0.3:
                agent["values"] = {}
    return data
