"""A bundle as a list of choices.

A bundle makes one choice in each stage of its agent's diagram: a block, or the stage's *skip*. It
also takes one *seat*, which says how many of a target's levels the agent reaches. The choices are
numbered: the candidate blocks, then the skips, then a blank, and then the seats.
"""

from functools import cached_property
from itertools import chain

import numpy as np

from baselines.scheduling.branch_and_price.cliques import Conflicts
from baselines.scheduling.branch_and_price.kernel import Network
from baselines.scheduling.diagrams import NO_BLOCK, AgentDiagrams
from baselines.scheduling.milp.formulation import Formulation


class Choices:
    """The blocks and the skips of a formulation, which are the same for every target."""

    def __init__(self, formulation: Formulation, of_agents: AgentDiagrams) -> None:
        diagrams = of_agents.diagrams
        self.formulation = formulation
        self.shared = of_agents.shared
        self.blocks = len(formulation.candidates)
        self.most_in_a_bundle = 1 + max(len(diagram.stages) for diagram in diagrams)
        self.gains = [np.array(diagram.gains, np.int64) for diagram in diagrams]  # of each node
        self.of_stage: list[list[int]] = []  # the blocks in order of start, and then the skip

        first_node = np.cumsum([0, *map(len, self.gains)])
        kinds: list[list[int]] = []
        arcs = []
        for diagram, start in zip(diagrams, first_node):
            own_arcs = diagram.arcs + np.array([start, start, len(kinds)])
            kinds += diagram.kinds
            for stage in diagram.stages:
                skip = self.blocks + len(self.of_stage)
                self.of_stage.append([*stage.columns, skip])
                in_stage = slice(stage.arcs.start, stage.arcs.stop)
                own_arcs[in_stage][diagram.arcs[in_stage, 2] == NO_BLOCK, 2] = len(kinds)
                kinds.append([skip])
            arcs.append(own_arcs)
        self.blank = self.blocks + len(self.of_stage)  # it fills up a bundle that has fewer stages
        self.network = Network(
            first_arc=np.cumsum([0, *map(len, arcs)]),
            first_node=first_node,
            first_end=first_node[:-1] + [diagram.first_end for diagram in diagrams],
            arcs=np.concatenate(arcs).astype(np.uint32),
            kind_starts=np.cumsum([0, *map(len, kinds)]),
            kind_choices=np.fromiter(chain.from_iterable(kinds), np.int64),
        )

    @cached_property
    def conflicts(self) -> Conflicts:
        return Conflicts(self.formulation)
