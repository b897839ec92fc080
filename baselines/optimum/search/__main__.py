"""Compile the searches into Numba's cache, ahead of their first use."""

import argparse
import importlib
import os

from baselines.solving.compiled import compile_into_cache
from baselines.solving.loading import KERNELS

parser = argparse.ArgumentParser(prog=f"python -m {__package__}", description=__doc__)
parser.add_argument("first", nargs="?", choices=KERNELS, help="the one to compile first")
parser.add_argument("--background", action="store_true", help="give way to other programs")
args = parser.parse_args()
if args.background and hasattr(os, "nice"):
    os.nice(10)
for name in sorted(KERNELS, key=lambda name: name != args.first):
    module = importlib.import_module(f"{__package__}.{name}")
    if not compile_into_cache(module.KERNEL, module.warm_up):
        raise SystemExit(f"the {KERNELS[name]} cannot be compiled here; solves will go without it")
    if not module.KERNEL.stats.cache_path:
        raise SystemExit("no folder for compiled code can be written; set NUMBA_CACHE_DIR to one")
