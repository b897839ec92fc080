"""The planner's solver. Other packages import only these names: see docs/scheduler.md."""

from baselines.scheduling.kernels import BUNDLE_SEARCH, LOCAL_SEARCH, PRICING, RUIN_AND_RECREATE
from baselines.scheduling.scheduler import Scheduler
from baselines.scheduling.state import Keep

__all__ = ["BUNDLE_SEARCH", "LOCAL_SEARCH", "PRICING", "RUIN_AND_RECREATE", "Keep", "Scheduler"]
