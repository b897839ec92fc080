"""Where to look: cuts at which the agents' softened demand for every bundle is 1.

Each agent spreads one unit of demand over the bundles by a softmax. As the softmax sharpens, a
balanced demand rests on favourite bundles alone, and so contains a matching without envy.
"""

from collections.abc import Iterator

import networkx as nx
import numpy as np

from layercake.model.options import Deadline
from layercake.protocols.long_knives.cells import Candidate, Cells

SHARPNESS = np.geomspace(1, 3000, 70)  # of the softmax, step by step
LEADS_PER_BATCH = 6  # each is then tried exactly, which is the costly part


def likely_candidates(
    cells: Cells, seed: int, deadline: Deadline, leads: int = LEADS_PER_BATCH
) -> Iterator[list[Candidate]]:
    """Yield batches without end, each the best few results of many damped Newton descents."""
    count = cells.count
    while count == 1:
        yield []  # one agent needs no knife
    random = np.random.default_rng(seed)
    before = cells.before.astype(float)
    segments = before.shape[2] - 1
    starts = max(2, min(8 * count, 200_000 // count**3))
    while True:
        labels = random.permuted(np.tile(np.arange(count), (starts, 1)), axis=1)
        tracks = cells.track_in[labels]
        # A knife's place is its segment plus the part of it that lies behind the knife.
        places = np.sort(random.uniform(0, segments, (starts, count - 1)), axis=1)
        for sharpness in SHARPNESS * count:
            deadline.check()
            values, slopes = _values(before, tracks, places)
            places = np.clip(places + _newton_step(values, slopes, sharpness), 0, segments - 1e-9)
            places.sort(axis=1)
        values, _ = _values(before, tracks, places)
        regret = values.max(axis=2, keepdims=True) - values
        unwanted = regret.min(axis=1).sum(axis=1)
        imbalance = np.abs(_demand(values, SHARPNESS[-1]).sum(axis=1) - 1).sum(axis=1)
        yield [
            Candidate(
                tuple(places[start].astype(int).tolist()),
                tuple(labels[start].tolist()),
                _least_regret(regret[start]),
            )
            for start in np.argsort(unwanted + imbalance / 1000)[:leads]
        ]


def _values(
    before: np.ndarray, tracks: np.ndarray, places: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return shares by [start, agent, bundle], and their slopes for each knife."""
    segment = places.astype(int)[:, :, None]
    left, right = tracks[:, :-1], tracks[:, 1:]
    low = before[:, left, segment] - before[:, right, segment]
    slopes = before[:, left, segment + 1] - before[:, right, segment + 1] - low
    gains = low + slopes * (places[:, :, None] - segment)
    values = before[:, tracks[:, -1], -1] + gains.sum(axis=2)
    return values.transpose(1, 0, 2), slopes.transpose(1, 0, 3, 2)


def _demand(values: np.ndarray, sharpness: float) -> np.ndarray:
    weights = np.exp(sharpness * (values - values.max(axis=2, keepdims=True)))
    return np.asarray(weights / weights.sum(axis=2, keepdims=True))


def _newton_step(values: np.ndarray, slopes: np.ndarray, sharpness: float) -> np.ndarray:
    demand = _demand(values, sharpness)
    excess = demand.sum(axis=1) - 1
    centred = slopes - np.einsum("sab,sabk->sak", demand, slopes)[:, :, None]
    jacobian = sharpness * np.einsum("sab,sabk->sbk", demand, centred)
    normal = jacobian.transpose(0, 2, 1) @ jacobian
    # The damping grows with the excess and the sharpness, which keeps far-off steps short.
    reach = sharpness * np.abs(slopes).mean(axis=(1, 2, 3))
    damping = 1e-6 + 0.3 * reach**2 * (excess**2).sum(axis=1) / values.shape[1]
    normal += damping[:, None, None] * np.eye(slopes.shape[3])
    return -np.linalg.solve(normal, jacobian.transpose(0, 2, 1) @ excess[:, :, None])[:, :, 0]


def _least_regret(regret: np.ndarray) -> tuple[int, ...]:
    """Return each agent's bundle in the matching with the least regret in all."""
    graph = nx.Graph()
    for (agent, bundle), amount in np.ndenumerate(regret):
        graph.add_edge(agent, -1 - bundle, weight=round(amount * 1e9))  # bundles are below 0
    pairs = sorted((max(pair), -1 - min(pair)) for pair in nx.min_weight_matching(graph))
    return tuple(bundle for _, bundle in pairs)
