"""Compiled searches over a table of slots. Import a search only once its kernel is ready."""

from baselines.solving.kernel_loader import Kernel

BRANCH_AND_BOUND = Kernel("branching", "branch and bound", f"{__name__}.branching")
ANNEALING = Kernel("annealing", "annealing", f"{__name__}.annealing")
AUCTION = Kernel("bidding", "auction of slots", f"{__name__}.auction")
BRANCH_AND_CUT = Kernel("cutting", "branch and cut", "baselines.optimum.branch_and_cut.tree")
KERNELS = (BRANCH_AND_CUT, BRANCH_AND_BOUND, ANNEALING, AUCTION)
