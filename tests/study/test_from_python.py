"""Studies and worst cases from Python, with one's own generators and protocols."""

import csv
import random
import subprocess
import sys
import threading
from functools import partial

import nbformat
import pandas
import pytest
from nbclient import NotebookClient

import layercake
from layercake import Allocation, InputError, LayercakeWarning
from tests.support import ROOT

SMALL = {"agents": [2], "layers": [2], "instances": 4, "seed": 1, "jobs": 1}
MODULE = """import layercake
def ramps(rng, agents, layers):
    return layercake.from_densities(rng.integers(1, 9, (agents, layers, 3)).cumsum(axis=2))
"""


def ramps(rng, agents, layers):
    return layercake.from_densities(rng.integers(1, 9, (agents, layers, 3)).cumsum(axis=2))


def a_track_each(instance):
    return Allocation(instance, instance.tracks)


def test_the_guarantees_are_counted_and_each_counterexample_is_one():
    def twice_over(instance):
        return Allocation(instance, [instance.tracks[0]] * 2)

    methods = ["cut-and-choose", a_track_each, twice_over, lambda instance: 1 / 0]
    study = layercake.run_study(families=["peaks", ramps], methods=methods, **SMALL)
    rows = pandas.DataFrame(study.rows())
    assert len(rows) == 32 and set(rows.family) == {"peaks", "ramps"} and study.folder is None
    found = {(row["method"], row["guarantee"]): row for row in study.guarantees()}
    audits = [
        layercake.solve(study.instance(name), a_track_each).audit for name in rows.instance[::4]
    ]
    for guarantee in ("feasible", "complete", "contiguous", "proportional", "envy_free"):
        assert found["cut-and-choose", guarantee]["held"] == 8
        row = found["a_track_each", guarantee]
        assert row["held"] == sum(getattr(audit, guarantee) for audit in audits)
    name = found["a_track_each", "proportional"]["counterexample"]
    assert not layercake.solve(study.instance(name), a_track_each).audit.proportional
    assert name in study.summary() and "| cut-and-choose | 8 of 8 |" in study.summary()
    assert found["twice_over", "feasible"]["held"] == found["lambda", "ran"]["held"] == 0
    assert ("twice_over", "proportional") not in found
    assert rows[rows.method == "twice_over"][["min_share", "ratio"]].isna().all(axis=None)


def test_a_folder_is_the_commands_own(cli, tmp_path, monkeypatch):
    (tmp_path / "my_family.py").write_text(MODULE)
    monkeypatch.syspath_prepend(tmp_path)
    folder = tmp_path / "study"
    study = layercake.run_study(
        families=["my_family:ramps"], methods=["per-layer-even-paz"], folder=folder, **SMALL
    )
    written = (folder / "results.csv").read_text()
    on_disk = list(csv.DictReader(written.splitlines()))
    assert [list(row) for row in study.rows()] == [list(row) for row in on_disk]
    assert [row["ratio"] for row in study.rows()] == [float(row["ratio"]) for row in on_disk]
    assert (folder / "summary.md").read_text() == study.summary()
    shape = "--family", "my_family:ramps", "--agents", 2
    ran = cli(
        "study",
        *shape,
        "--instances",
        4,
        "--seed",
        1,
        "--methods",
        "per-layer-even-paz",
        "-o",
        folder,
    )
    assert ran.code == 0 and (folder / "results.csv").read_text() == written  # nothing ran again
    remade = layercake.from_dict(cli("generate", *shape, "--seed", "1_2", "--json").json)
    assert remade == study.instance("my_family:ramps-2x2-2")
    name = next(row["counterexample"] for row in study.guarantees() if row["counterexample"])
    assert layercake.load(
        folder / "instances" / f"{name.replace(':', '.')}.json"
    ) == study.instance(name)


def test_a_function_that_has_changed_does_not_resume(tmp_path):
    def rotated(instance, by):
        return Allocation(instance, instance.tracks[by:] + instance.tracks[:by])

    settings = SMALL | {"instances": 1, "folder": tmp_path / "study"}
    layercake.run_study(methods=[partial(rotated, by=0)], **settings)
    with pytest.raises(InputError, match="the code of your protocols was another"):
        layercake.run_study(methods=[partial(rotated, by=1)], **settings)


@pytest.mark.parametrize(
    ("family", "said"),
    [
        (lambda rng, agents, layers: 1 / 0, "ZeroDivisionError.*test_from_python.py line"),
        (lambda rng, agents, layers: [], "returned list"),
        (lambda rng, agents, layers: ramps(rng, 3, layers), "asked for 2 agents"),
        (lambda *_: layercake.generate("noise", 2, 2, seed=random.random()), "two instances"),
        ("nowhere:ramps", "cannot be loaded"),
    ],
)
def test_a_faulty_generator_is_refused_before_any_work(family, said):
    with pytest.raises(InputError, match=said):
        layercake.run_study(families=[family], **SMALL)


def test_a_function_that_cannot_be_sent_is_refused():
    lock = threading.Lock()
    with pytest.raises(InputError, match="cannot be sent"):
        layercake.run_study(methods=[lambda instance: lock], **SMALL)


def test_the_worst_case_of_ones_own_protocol_and_family():
    climbed = layercake.worst_case(a_track_each, tries=20, seed=1)
    drawn = layercake.worst_case(a_track_each, family=ramps, tries=8, seed=1)
    for worst in (climbed, drawn):
        assert layercake.compare(worst.instance, [a_track_each]).rows()[0]["ratio"] == (
            pytest.approx(worst.value, abs=1e-4)
        )
    assert climbed.value == 0 < drawn.value < 1 and drawn.tried == 8


def test_a_likeness_that_rounds_to_identical_agents_gets_a_warning(cli):
    with pytest.warns(LayercakeWarning, match="identical agents"):
        instance = layercake.generate("alike", 6, 3, likeness=0.974, segments=200)
    assert len({agent.densities for agent in instance.agents}) == 1
    instance = layercake.generate("alike", 6, 3, likeness=0.97, segments=200)
    assert len({agent.densities for agent in instance.agents}) == 6
    said = cli("generate", "--family", "alike", "--likeness", 0.98).err
    assert said.startswith("warning: --likeness") and said.count("\n") == 1
    assert not cli("generate", "--family", "alike", "--likeness", 1).err


@pytest.mark.slow
def test_functions_in_a_script_need_no_guard(tmp_path):
    script = f"""{MODULE}
def mine(instance):
    return layercake.Allocation(instance, instance.tracks)
study = layercake.run_study(families=[ramps], methods=[mine], **{SMALL})
print([row["status"] for row in study.rows()])
"""
    (path := tmp_path / "script.py").write_text(script)
    ran = subprocess.run([sys.executable, path], capture_output=True, text=True, cwd=ROOT)
    assert (ran.stdout, ran.stderr) == (f"{['done'] * 4}\n", "")


@pytest.mark.slow
def test_a_notebook_shows_progress_and_then_clears_it():
    code = """import time, layercake
def slowly(instance):
    time.sleep(0.4)
    return layercake.Allocation(instance, instance.tracks)
worst = layercake.worst_case(slowly, measure="envy", tries=6, time_limit=3)"""
    seen = []

    class Client(NotebookClient):
        def process_message(self, message, cell, index):
            if "display_data" in message["msg_type"]:
                seen.append(message["content"]["data"]["text/plain"])
            return super().process_message(message, cell, index)

    Client(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])).execute()
    assert "tried; worst envy" in seen[0] and seen[-1] == ""
