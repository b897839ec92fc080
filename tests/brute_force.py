"""Every schedule on a tiny grid, judged with nothing but fractions."""

import math
from itertools import groupby, pairwise, permutations, product

from tests.support import exact, worth


def grid_of(instance, slots):
    ends = {time for opening in instance.openings for time in opening[1:]}
    length = instance.end - instance.start
    return sorted(ends | {instance.start + length * k / slots for k in range(slots)})


def share_tables(instance, rules):
    """For each schedule that obeys the rules, what each claimant sees in each bundle."""
    agents, layers = range(len(instance.agents)), range(len(instance.layers))
    claimants = [agent for agent in agents if instance.agents[agent].total]
    slots = list(pairwise(grid_of(instance, rules.slots)))
    value = {
        (agent, layer, slot): exact(worth(instance.agents[agent], [(layer, *slot)]))
        for agent, layer, slot in product(claimants, layers, slots)
    }
    for columns in product(*(_columns(instance, rules, slot) for slot in slots)):
        if _blocks_obey(instance, rules, slots, columns):
            cells = [
                (layer, slot, who)
                for slot, column in zip(slots, columns)
                for layer, who in column.items()
            ]
            table = {
                viewer: [
                    sum(value[viewer, layer, slot] for layer, slot, who in cells if who == a)
                    for a in agents
                ]
                for viewer in claimants
            }
            if rules.require == "proportional" and any(
                r[a] * len(agents) < 1 for a, r in table.items()
            ):
                continue
            if rules.require != "envy-free" or all(row[a] == max(row) for a, row in table.items()):
                yield table


def _columns(instance, rules, slot):
    start, end = slot
    opened = [layer for layer, a, b in instance.openings if a <= start < b]
    agents = range(len(instance.agents))
    found = {
        tuple((layer, who) for layer, who in zip(opened, holders) if who is not None)
        for holders in permutations([*agents, *[None] * len(opened)], len(opened))
    }
    if rules.fill:
        return [dict(column) for column in found if len(column) == min(len(opened), len(agents))]

    def wanted(layer, who):
        rows = instance.agents[who].densities[layer].rows()
        return sum(max(0, min(end, b) - max(start, a)) for a, b, _ in rows) == end - start

    return [dict(column) for column in found if all(wanted(*pair) for pair in column)]


def _blocks_obey(instance, rules, slots, columns):
    hours = [0] * len(instance.agents)
    for layer, start, end in instance.openings:
        row = [
            (column.get(layer), b - a) for (a, b), column in zip(slots, columns) if start <= a < end
        ]
        blocks = [
            (who, sum(n for _, n in run))
            for who, run in groupby(row, lambda cell: cell[0])
            if who is not None
        ]
        for who, length in blocks:
            hours[who] += length
            if length < (rules.min_block or 0) or sum(w == who for w, _ in blocks) > (
                rules.max_blocks or 99
            ):
                return False
    return max(hours) <= (rules.max_time or math.inf)


def score(objective, table):
    shares = sorted(row[agent] for agent, row in table.items())
    envy = max(max(row) - row[agent] for agent, row in table.items())
    return {
        "max-min": [shares[0]],
        "min-envy": [-envy, shares[0]],
        "leximin": shares,
        "utilitarian": [sum(shares)],
        "nash": [float(math.prod(shares)) ** (1 / len(shares))],
    }[objective]


def table_of(allocation):
    return {
        index: [exact(worth(agent, bundle)) if bundle else 0 for bundle in allocation.bundles]
        for index, agent in enumerate(allocation.instance.agents)
        if agent.total
    }
