"""Compile the searches ahead of their first use."""

import sys

from baselines.optimum.search.loading import KERNELS, compile_all

compile_all(tuple(sys.argv[1:]) or KERNELS)
