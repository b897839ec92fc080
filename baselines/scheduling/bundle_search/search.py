"""The compiled search over bundles, set up to look for a plan that meets a target."""

from collections.abc import Iterable, Iterator, Sized
from itertools import chain

import numpy as np

from baselines.scheduling.bundle_search.kernel import NONE, Bundles, Diagrams, rebundle
from baselines.scheduling.diagrams import AgentDiagrams, floors_of
from baselines.scheduling.local_search.warm_start import WarmStart
from baselines.scheduling.milp.formulation import Formulation
from baselines.scheduling.milp.limit import Limit
from baselines.scheduling.milp.targets import Target
from baselines.scheduling.model.model import Block, Pool

STEPS_PER_CALL = 100  # the deadline is seen only between calls of the kernel
SLOT_COST = 0.02  # so that an agent takes no more than it needs, and leaves time for the others


class BundleSearch:
    """The rows are the limits that agents share, the count of blocks, and a target's levels."""

    def __init__(self, formulation: Formulation, of_agents: AgentDiagrams) -> None:
        self._formulation = formulation
        self._gains = of_agents.gains
        candidates = formulation.candidates
        diagrams = of_agents.diagrams
        shared = [*of_agents.shared, Limit(range(len(candidates)))]
        self._low = [limit.least or 0 for limit in shared]
        self._high = [len(candidates) if limit.most is None else limit.most for limit in shared]
        self._most_blocks = max(map(len, candidates.of_agent))

        first_kind = _starts(diagram.kinds for diagram in diagrams)
        first_node = _starts(diagram.gains for diagram in diagrams)
        arcs = []
        for agent, diagram in enumerate(diagrams):
            own_arcs = diagram.arcs.copy()
            own_arcs[:, :2] += first_node[agent]
            own_arcs[own_arcs[:, 2] != NONE, 2] += first_kind[agent]
            arcs.append(own_arcs)
        kinds = [kind for diagram in diagrams for kind in diagram.kinds]
        row_starts = _starts(limit.columns for limit in shared)
        row_columns = np.fromiter(chain.from_iterable(limit.columns for limit in shared), np.uint32)
        by_column = np.argsort(row_columns, kind="stable")
        column_starts = np.searchsorted(row_columns[by_column], range(len(candidates) + 1))
        rows = np.repeat(np.arange(len(shared), dtype=np.uint32), np.diff(row_starts))
        self._diagrams = Diagrams(
            first_kind=first_kind,
            first_arc=_starts(diagram.arcs for diagram in diagrams),
            first_node=first_node,
            first_end=first_node[:-1] + [diagram.first_end for diagram in diagrams],
            kind_starts=_starts(kinds).astype(np.uint32),
            kind_columns=np.fromiter(chain.from_iterable(kinds), np.uint32),
            arcs=np.concatenate(arcs),
            gain=np.array([gain for diagram in diagrams for gain in diagram.gains], np.int64),
            owner=np.array([block.agent for block in candidates.blocks], np.int64),
            own_cost=SLOT_COST * np.array(candidates.slots),
            column_starts=column_starts.astype(np.uint32),
            column_rows=rows[by_column],
            row_starts=row_starts.astype(np.uint32),
            row_columns=row_columns,
        )

    def steps(self, target: Target, start: WarmStart, seed: int) -> Iterator[list[Block] | None]:
        """Yield `None` after each stretch of work, until a plan is found and yielded.

        `start` has the columns of a legal plan, or none. The search ends with no plan if the blocks
        that it finds do not fit the layers of a pool.
        """
        diagrams = self._diagrams
        if start.costs:
            diagrams = diagrams._replace(own_cost=diagrams.own_cost + start.costs)
        bundles = self._bundles(target, start, seed)
        rebundle(diagrams, bundles, 0)
        while not rebundle(diagrams, bundles, STEPS_PER_CALL):
            yield None
        plan = self._formulation.decode(np.flatnonzero(bundles.chosen).tolist())
        if not isinstance(plan, Pool):
            yield plan

    def _bundles(self, target: Target, start: WarmStart, seed: int) -> Bundles:
        diagrams = self._diagrams
        agents, columns = len(diagrams.first_end), len(diagrams.owner)
        kinds, nodes = len(diagrams.kind_starts), len(diagrams.gain)
        held = np.full((agents, self._most_blocks + 1), NONE, np.int64)
        blocks = [0] * agents
        gained = np.zeros(agents, np.int64)
        for column in start.columns:
            agent = diagrams.owner[column]
            held[agent, blocks[agent]] = column
            blocks[agent] += 1
            gained[agent] += self._gains.get(column, 0)

        floors, most_below, _ = floors_of(self._formulation, target)
        rows = len(self._low) + len(most_below)
        high = list(self._high)
        if start.most_blocks is not None:
            high[-1] = start.most_blocks
        return Bundles(
            chosen=np.zeros(columns, bool),
            held=held,
            gained=gained,
            floors=floors,
            low=np.array(self._low + [0] * len(most_below), np.int64),
            high=np.array(high + most_below, np.int64),
            activity=np.zeros(rows, np.int64),
            price=np.ones(rows),
            next_unit=np.zeros(rows),
            cheapest=np.zeros(kinds, np.int64),
            kind_cost=np.zeros(kinds),
            distance=np.zeros(nodes),
            scratch=np.zeros(1 + max(rows, columns, agents), np.int64),
            random=np.array([(len(target.held) + (seed << 16)) % 2**64], np.uint64),
        )


def _starts(runs: Iterable[Sized]) -> np.ndarray:
    """Return where each run starts if they are laid end to end, and where the last one ends."""
    return np.cumsum([0, *map(len, runs)], dtype=np.int64)
