"""Random numbers for the compiled searches. The state is an array, so a run can be repeated."""

import numpy as np

from baselines.solving.compiled import inlined


@inlined
def draw(state: np.ndarray, below: int) -> int:
    """Return a whole number under `below`, from a 64-bit linear congruential generator."""
    state[0] = state[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64(((state[0] >> np.uint64(32)) * np.uint64(below)) >> np.uint64(32))  # type: ignore[return-value]
