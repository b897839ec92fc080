"""Compiled code never costs an answer."""

import json
import os
import subprocess
import sys

import pytest

from tests.support import STORED, slow, wait_for_kernels

# The compiler is replaced by one that fails, after noting whether the clock of time limits stood.
PROGRAM = """
import json, os, sys, time, layercake
from baselines.optimum.search import BRANCH_AND_BOUND
from baselines.solving import compiled, kernel_loader
from layercake.model import clock
stood = []
def compiler(*_):
    time.sleep(0.5)
    before = clock.now()
    time.sleep(0.1)
    stood.append(clock.now() == before)
    return False
compiled.compile_into_cache = compiler
{before}
instance = layercake.generate("peaks", 3, 2, segments=6)
rules = layercake.Rules(slots=24, contiguous=True)
options = layercake.Options(time_limit=60, threads={threads})
status = layercake.solve(instance, "max-min", rules, options).status
print(json.dumps([status, kernel_loader._loader(BRANCH_AND_BOUND).ready, stood[:1]]), flush=True)
"""


def run(environment=(), before="", threads=2):
    ran = subprocess.run(
        [sys.executable, "-c", PROGRAM.format(before=before, threads=threads)],
        env=os.environ | dict(environment),
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert (ran.returncode, ran.stderr) == (0, "")
    return [json.loads(line) for line in ran.stdout.splitlines()]


@pytest.mark.slow
@pytest.mark.parametrize("threads", [1, 2])
def test_the_limit_stands_still_for_the_compiler_and_the_solver_works_if_it_fails(
    threads, tmp_path
):
    environment = {"NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(tmp_path)}
    assert run(environment, threads=threads) == [["optimal", False, [True]]]


@pytest.mark.slow
def test_the_first_plan_compiles_only_its_own_searches_and_says_so(tmp_path):
    def plan():
        flags = ["--slot", "30m", "--min-block", "1h", "--time-limit", "300", "--json"]
        command = [sys.executable, "-m", "layercake", "plan", STORED / "plans" / "bands-8.json"]
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        return subprocess.run([*command, *flags], env=environment, capture_output=True, text=True)

    first, second = plan(), plan()
    notices = sorted(line.partition(", once")[0] for line in first.stderr.splitlines())
    searches = ["local search", "search for proofs", "search over bundles"]
    assert notices == [f"layercake: Compiling the {search}" for search in searches]
    assert second.stderr == ""
    assert json.loads(first.stdout)["levels"] == json.loads(second.stdout)["levels"]
    cached = sorted(path.name.split("_")[0] for path in tmp_path.glob("*/*.nbi"))
    assert cached == ["kernel.price", "kernel.rebundle", "kernel.repair"]


def test_with_nowhere_else_the_cache_is_a_private_temporary_folder(tmp_path):
    nowhere = """
from numba.core import caching
def refuse(self): raise OSError("read-only")
caching.InTreeCacheLocator.ensure_cache_path = refuse
caching.UserWideCacheLocator.ensure_cache_path = refuse
"""
    environment = {"TMPDIR": str(tmp_path), "NUMBA_CACHE_DIR": ""}
    assert run(environment, before=nowhere) == [["optimal", False, [True]]]
    (folder,) = tmp_path.iterdir()
    assert folder.stat().st_mode & 0o777 == 0o700 and any(folder.iterdir())


def test_a_child_forked_during_loading_loads_for_itself():
    wait_for_kernels()
    fork = """
kernel_loader._loader(BRANCH_AND_BOUND)
if child := os.fork():
    sys.exit(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
"""
    assert run(before=fork) == [["optimal", True, []]]


# A tiny kernel, with a cache that fails in one way or another.
FAILING_CACHE = """
import errno, logging, pathlib, sys
import filelock
from numba.core import caching
from baselines.solving import compiled

@compiled.kernel
def double(number):
    return 2 * number

def full(*_, **__):
    raise OSError(errno.ENOSPC, "No space left on device")

lock = pathlib.Path(double.stats.cache_path, "compiler.lock")
{trouble}
logging.basicConfig(level=logging.INFO, stream=sys.stdout, format="%(message)s")
print(compiled.compile_into_cache(double, lambda: double(1)), len(double.signatures))
"""


@pytest.mark.parametrize(
    ("trouble", "said"),
    [
        ("caching.IndexDataCacheFile._open_for_write = full", "No space left on device"),
        ("lock.mkdir()", ""),
        *slow(("held = filelock.FileLock(lock).acquire(); compiled.SECONDS_FOR_THE_LOCK = 1", "")),
    ],
)
def test_a_kernel_is_had_whatever_befalls_its_cache(trouble, said, write, tmp_path):
    ran = subprocess.run(
        [sys.executable, write("trial.py", FAILING_CACHE.format(trouble=trouble))],
        env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")},
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert ran.stdout.endswith("True 1\n") and said in ran.stdout, ran.stderr
