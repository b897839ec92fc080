"""An auction of slots."""

import numpy as np
import pytest

import layercake
from baselines.optimum.problem import Problem
from baselines.optimum.search.auction import bid, new_auction
from baselines.optimum.search.opening_table import OpeningTable
from baselines.optimum.search.paths import new_tables
from baselines.optimum.search.timetable import Timetable
from layercake import Rules
from tests.support import assert_feasible_and_complete, most_blocks


@pytest.mark.parametrize(("family", "agents"), [("noise", 8), ("staggered", 6), ("sparse", 3)])
def test_it_ends_complete_and_contiguous_and_near_the_highest_total(family, agents):
    instance, rules = layercake.generate(family, agents, 3), Rules(slots=24, contiguous=True)
    problem = Problem.of(instance, rules)
    board = OpeningTable(problem, Timetable(problem))
    auction = new_auction(board.value, board.live, np.ones(agents), 1)
    bid(auction, np.geomspace(0.01, 1, 1000), *new_tables(*board.live.shape))
    assert_feasible_and_complete(found := board.allocation(auction.best))
    fairest = layercake.solve(instance, "max-min").audit.min_share
    assert most_blocks(found) == 1 and sum(layercake.Audit(found).shares) > 0.85 * agents * fairest
