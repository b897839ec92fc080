"""Compiled code never costs an answer."""

import json
import os
import subprocess
import sys

import pytest

from baselines.optimum.search.loading import wait_for_kernels

# The compiler's process is replaced by one that is as slow but does no work, or that fails.
PROGRAM = """
import json, os, subprocess, sys, layercake
from baselines.optimum.search import loading
start, quiet = subprocess.Popen, dict.fromkeys(["stdout", "stderr"], subprocess.DEVNULL)
subprocess.Popen = lambda *_, **__: start([sys.executable, "-c", {compiler!r}], **quiet)
{before}
def status():
    instance = layercake.generate("peaks", 3, 2, segments=6)
    rules = layercake.Rules(slots=24, contiguous=True)
    options = layercake.Options(time_limit=60, threads={threads})
    return layercake.solve(instance, "max-min", rules, options).status
print(json.dumps([status(), loading._loader("branching").ready]), flush=True)
{after}
"""
WAITS = "import os, time\nparent = os.getppid()\nwhile os.getppid() == parent: time.sleep(0.1)"


def run(environment=(), compiler=WAITS, before="", after="", threads=2):
    program = PROGRAM.format(compiler=compiler, before=before, after=after, threads=threads)
    ran = subprocess.run(
        [sys.executable, "-c", program],
        env=os.environ | dict(environment),
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert ran.returncode == 0, ran.stderr
    return [json.loads(line) for line in ran.stdout.splitlines()]


@pytest.mark.parametrize(("threads", "compiler"), [(1, WAITS), (2, WAITS), (2, "exit(1)")])
def test_the_solver_works_while_there_is_no_code_for_this_processor(threads, compiler, tmp_path):
    environment = {"NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(tmp_path)}
    assert run(environment, compiler, threads=threads) == [["optimal", False]]


def test_with_nowhere_else_the_cache_is_a_private_temporary_folder(tmp_path):
    nowhere = """
from numba.core import caching
def refuse(self): raise OSError("read-only")
caching.InTreeCacheLocator.ensure_cache_path = refuse
caching.UserWideCacheLocator.ensure_cache_path = refuse
"""
    environment = {"TMPDIR": str(tmp_path), "NUMBA_CACHE_DIR": ""}
    assert run(environment, before=nowhere) == [["optimal", False]]
    (folder,) = tmp_path.iterdir()
    assert folder.stat().st_mode & 0o777 == 0o700 and any(folder.iterdir())


def test_a_child_forked_during_loading_loads_for_itself():
    wait_for_kernels()
    fork = """
loading._loader("branching")
if child := os.fork():
    sys.exit(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
"""
    assert run(before=fork) == [["optimal", True]]
