"""Child processes end with their parents, and start in an order that is safe on Windows."""

import os
import subprocess
import sys

import pytest

from layercake.child import Child

WORKERS = ["layercake.app.worker", "layercake.study.worker"]
# Says, as the first thread starts, whether NumPy is loaded and whether the input is still a pipe.
WATCH = """
import os, runpy, stat, sys, threading
def start(thread):
    print("numpy" in sys.modules, stat.S_ISFIFO(os.fstat(0).st_mode), file=sys.stderr, flush=True)
    os._exit(0)
threading.Thread.start = start
runpy.run_module(sys.argv[1], run_name="__main__")
"""


@pytest.mark.skipif(os.name == "nt", reason="it tells a pipe by its POSIX mode")
@pytest.mark.parametrize("module", WORKERS)
def test_no_thread_waits_on_standard_input_or_before_numpy_is_loaded(module):
    ran = subprocess.run([sys.executable, "-c", WATCH, module], input=b"", capture_output=True)
    assert ran.stderr.split() == [b"True", b"False"]


@pytest.mark.parametrize("module", WORKERS)
@pytest.mark.parametrize("last", [b"", b"\0\0\0", b"\0\0\0\0\0\0\0\x09\x80\x04"])
def test_a_child_ends_when_its_parent_goes_even_in_the_middle_of_a_message(module, last):
    child = Child(module)
    child.process.stdin.write(last)
    child.process.stdin.close()
    assert child.process.wait(60) == 0
    with pytest.raises(EOFError):
        child.receive()


@pytest.mark.parametrize("module", WORKERS)
def test_a_child_ends_when_its_listening_thread_fails(module):
    child = Child(module)
    child.process.stdin.write((4).to_bytes(8) + b"junk")
    child.process.stdin.flush()
    assert child.process.wait(60) == 1
