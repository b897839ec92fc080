"""Compile the searches of both solvers into Numba's cache, ahead of their first use."""

import argparse
import importlib
import os

from baselines.optimum.search import KERNELS
from baselines.scheduling import BUNDLE_SEARCH, LOCAL_SEARCH, PRICING, RUIN_AND_RECREATE
from baselines.solving.compiled import compile_into_cache

kernels = [*KERNELS, BUNDLE_SEARCH, LOCAL_SEARCH, PRICING, RUIN_AND_RECREATE]
names = [kernel.name for kernel in kernels]
parser = argparse.ArgumentParser(prog=f"python -m {__package__}", description=__doc__)
parser.add_argument("first", nargs="?", choices=names, help="the one to compile first")
parser.add_argument("--background", action="store_true", help="give way to other programs")
args = parser.parse_args()
if args.background and hasattr(os, "nice"):
    os.nice(10)
for kernel in sorted(kernels, key=lambda kernel: kernel.name != args.first):
    module = importlib.import_module(kernel.module)
    if not compile_into_cache(module.KERNEL, module.warm_up):
        raise SystemExit(f"the {kernel.title} cannot be compiled here; solves will go without it")
    if not module.KERNEL.stats.cache_path:
        raise SystemExit("no folder for compiled code can be written; set NUMBA_CACHE_DIR to one")
