"""A new term takes one file, one entry in the list of terms, and a statement in the brute force."""

import json
import shutil
import subprocess
import sys
from random import Random

import pytest

import layercake
from baselines.scheduling.leximin import solver
from baselines.scheduling.recreate.search import Recreator
from layercake import Status, terms
from layercake.model.options import Deadline
from layercake.model.rational import Rational
from tests import brute_plans
from tests.baselines.scheduling.support import referee_of
from tests.support import HEADER, ROOT, wait_for_kernels
from tests.terms.prime_time import PrimeTime


@pytest.fixture
def with_prime_time(monkeypatch):
    bundles = brute_plans.bundles

    def within_an_hour_of_prime_time(data, agent, rules):
        for blocks in bundles(data, agent, rules):
            if sum(start <= hour < end for _, start, end in blocks for hour in (10, 11)) <= 1:
                yield blocks

    monkeypatch.setattr(terms, "TERMS", (*terms.TERMS, PrimeTime()))
    return lambda: monkeypatch.setattr(brute_plans, "bundles", within_an_hour_of_prime_time)


def test_the_milp_and_both_searches_keep_it_with_no_change(with_prime_time, monkeypatch):
    wait_for_kernels()
    rules = {"max_blocks": 2}
    polls = [brute_plans.tiny_poll(Random(seed), ([[10, 14]], [[9, 13]]), 3) for seed in range(12)]
    unlimited = [brute_plans.best_plan(data, rules)[0] for data in polls]
    with_prime_time()
    known = [brute_plans.best_plan(data, rules)[0] for data in polls]
    assert sum(before != after for before, after in zip(unlimited, known)) >= 3
    for seed, (data, levels) in enumerate(zip(polls, known)):
        instance = layercake.from_dict(brute_plans.on_the_clock(data))
        instance = PrimeTime().with_values(instance, [Rational(60)] * len(instance.agents))
        monkeypatch.setattr(solver, "FEW_BLOCKS", 0 if seed % 2 else 10**6)
        result = layercake.plan(instance, slot=60, **rules)
        assert (result.status, result.audit.ranked_shares) == (Status.OPTIMAL, levels), data
        referee = referee_of(instance, slot=60, **rules)
        search = Recreator(referee, Deadline(None))
        for _ in range(3):
            search.sweep(Deadline(None))
        assert referee.state.best.ranked_shares == levels, data


def test_files_read_and_write_it_with_no_change(tmp_path, write):
    package = shutil.copytree(ROOT / "layercake", tmp_path / "layercake")
    shutil.copy(ROOT / "tests" / "terms" / "prime_time.py", package / "terms")
    listing = package / "terms" / "__init__.py"
    text = listing.read_text().replace("    Quorum(),\n", "    Quorum(),\n    PrimeTime(),\n")
    anchor = "from layercake.terms.priority"
    listing.write_text(
        text.replace(anchor, f"from layercake.terms.prime_time import PrimeTime\n{anchor}")
    )
    write("a.csv", f"{HEADER}Ada,Hall,Mon 9:00,Mon 13:00,1\n[Agents]\nagent,prime_time\nAda,90m\n")
    program = (
        "import layercake\n"
        "for old, new in ('a.csv', 'b.json'), ('b.json', 'c.xlsx'), ('c.xlsx', 'd.json'):\n"
        "    layercake.save(layercake.load(old), new)"
    )
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, check=True)
    saved = json.loads((tmp_path / "d.json").read_text())
    assert (saved["format"], saved["agents"][0]["prime_time"]) == ("layercake/5", "1h30")
