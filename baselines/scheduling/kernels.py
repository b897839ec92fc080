"""The planner's compiled searches. Import a search only once its kernel is ready."""

from baselines.solving.kernel_loader import Kernel

LOCAL_SEARCH = Kernel("repairing", "local search", f"{__package__}.local_search.kernel")
BUNDLE_SEARCH = Kernel("rebundling", "search over bundles", f"{__package__}.bundle_search.kernel")
PRICING = Kernel("pricing", "search for proofs", f"{__package__}.branch_and_price.kernel")
RUIN_AND_RECREATE = Kernel("recreating", "search for large plans", f"{__package__}.recreate.kernel")
