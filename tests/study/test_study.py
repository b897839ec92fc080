import csv
import json
import statistics
import subprocess
import sys
import time
from collections import Counter

import pytest
from distributed import LocalCluster, Worker

import layercake
from layercake.study import runner, sandbox
from layercake.study.families import FAMILIES
from tests import own_methods
from tests.support import ROOT, slow

STUDY = (
    "study --agents 2,3 --layers 2 --family peaks --instances 12 --seed 5 --segments 4 --slots 4 "
    "--methods tests.own_methods:dawdles,per-layer-even-paz,max-min"
)


def table(folder, name="results.csv"):
    with (folder / name).open(newline="") as file:
        return [{k: v for k, v in row.items() if k != "seconds"} for row in csv.DictReader(file)]


def start(folder, *more):
    command = [sys.executable, "-m", "layercake", *STUDY.split(), "-o", folder, *more]
    return subprocess.Popen(command, cwd=ROOT, stdout=subprocess.DEVNULL)


def wait_for_rows(folder, process, count):
    path = folder / "results.csv"
    while not path.exists() or path.read_bytes().count(b"\n") <= count:
        assert process.poll() is None
        time.sleep(0.02)


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    assert start(folder, "--jobs", "1").wait() == 0
    return folder


@pytest.mark.slow
def test_a_killed_study_resumes_with_no_row_lost_or_doubled(undisturbed, tmp_path):
    process = start(tmp_path, "--jobs", "2")
    wait_for_rows(tmp_path, process, 30)
    process.kill()
    process.wait()
    before = (tmp_path / "results.csv").read_text().splitlines()
    assert len(before) < len(table(undisturbed))
    with (tmp_path / "results.csv").open("a") as file:
        file.write("peaks-3x2-11,peaks,3,2,5_11,max-mi")
    assert start(tmp_path, "--jobs", "2").wait() == 0
    assert table(tmp_path) == table(undisturbed)
    # The same seconds show that a finished row was kept, not run again.
    assert ",".join(before[5].split(",")[-3:]) in (tmp_path / "results.csv").read_text()


@pytest.mark.filterwarnings("ignore")
@pytest.mark.slow
def test_a_dask_cluster_that_loses_50_workers_gives_the_same_table(tmp_path):
    quiet, shaken, longer = tmp_path / "quiet", tmp_path / "shaken", ("--instances", "60")
    assert start(quiet, *longer).wait() == 0
    shape = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    # Workers in this process come and go in a moment. Rows still run in children of their own.
    with LocalCluster(n_workers=2, processes=False, protocol="tcp", **shape) as cluster:

        async def replace_the_oldest():
            await workers.pop(0).close()
            workers.append(await Worker(cluster.scheduler_address, nthreads=1, host="127.0.0.1"))

        workers = list(cluster.workers.values())
        process = start(shaken, *longer, "--scheduler", cluster.scheduler_address)
        wait_for_rows(shaken, process, 3)
        for _ in range(50):
            cluster.sync(replace_the_oldest)
            time.sleep(0.03)
        assert len(table(shaken)) < len(table(quiet))
        assert process.wait(300) == 0
        for worker in workers:
            cluster.sync(worker.close)
    sandbox.stop_children()
    assert table(shaken) == table(quiet)


@pytest.mark.parametrize(("losses", "code"), [(runner.MOST_TRIES - 1, 0), (runner.MOST_TRIES, 2)])
def test_a_lost_row_is_run_again_a_bounded_number_of_times(
    cli, tmp_path, monkeypatch, losses, code
):
    tries = Counter()

    def lost_at_first(task):
        key = repr(task)
        tries[key] += 1
        if tries[key] <= losses:
            raise ValueError("too many values to unpack (expected 3)")
        return sandbox.run_row(task)

    monkeypatch.setattr(runner, "run_row", lost_at_first)
    ran = cli("study", "--agents", 2, "--instances", 1, "--methods", "equal-turns", "-o", tmp_path)
    assert ran.code == code and max(tries.values()) == runner.MOST_TRIES
    assert (
        "in 10 tries" in ran.err if code else {row["status"] for row in table(tmp_path)} == {"done"}
    )


def test_the_rows_and_the_summary_agree_with_direct_runs(undisturbed):
    rows = [row for row in table(undisturbed) if row["method"] == "per-layer-even-paz"]
    instance = layercake.generate("peaks", 3, 2, segments=4, seed=rows[-1]["seed"])
    (direct,) = layercake.compare(instance, ["per-layer-even-paz"]).results
    assert float(rows[-1]["ratio"]) == pytest.approx(direct.ratio.high)
    ratios = [float(row["ratio"]) for row in rows]
    summary = {
        (r["measure"], r["subject"], r["group"]): r for r in table(undisturbed, "summary.csv")
    }
    line = summary["ratio", "per-layer-even-paz", "all"]
    assert float(line["mean"]) == pytest.approx(statistics.mean(ratios), rel=1e-5)
    half = 2.0687 * statistics.stdev(ratios) / 24**0.5
    assert float(line["ci_high"]) - float(line["mean"]) == pytest.approx(half, rel=1e-3)
    saved = json.loads((undisturbed / "study.json").read_text())
    assert saved["settings"]["seed"] == 5 and "highspy" in saved["versions"][0]
    assert {path.stem for path in undisturbed.glob("*.png")} == {
        "ratio",
        "double-booking",
        "prices",
        "grid",
    }


def test_a_folder_with_another_study_or_other_files_is_refused(cli, undisturbed, write):
    before = table(undisturbed)
    ran = cli(*STUDY.split(), "--seed", 6, "-o", undisturbed)
    assert ran.code == 2 and "seed was 5" in ran.err and table(undisturbed) == before
    assert cli(*STUDY.split(), "-o", write("results.csv", "mine").parent).code == 2


@pytest.mark.slow
def test_a_crash_or_an_overrun_costs_one_row_and_is_counted(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(sandbox, "OVERRUN", 2)
    methods = "tests.own_methods:crashes_on_three,tests.own_methods:hangs,slide-and-match"
    assert (
        cli(
            "study",
            "--agents",
            "2,3",
            "--instances",
            1,
            "--methods",
            methods,
            "--time-limit",
            1,
            "-o",
            tmp_path,
        ).code
        == 0
    )
    rows = table(tmp_path)
    assert [row["status"] for row in rows] == ["done", "failed", "done", "failed", "failed", "done"]
    assert "overran" in rows[1]["reason"] and "exit code 7" in rows[3]["reason"]
    hangs = next(
        row
        for row in table(tmp_path, "summary.csv")
        if "hangs" in row["subject"] and row["group"] == "all"
    )
    assert (hangs["count"], hangs["failed"], hangs["mean"]) == ("0", "2", "")


def test_an_unproved_optimum_is_counted_and_not_averaged(cli, tmp_path):
    cli(
        "study",
        "--agents",
        20,
        "--layers",
        5,
        "--family",
        "noise",
        "--instances",
        1,
        "--methods",
        "slide-and-match",
        "--time-limit",
        0.2,
        "-o",
        tmp_path,
    )
    (row,) = table(tmp_path)
    assert row["ratio"] == "" and float(row["ratio_low"]) < float(row["ratio_high"])
    ratios = [row for row in table(tmp_path, "summary.csv") if row["measure"] == "ratio"]
    assert {(row["count"], row["unproved"]) for row in ratios} == {("0", "1")}


@pytest.mark.parametrize("family", FAMILIES)
def test_generate_is_seeded(cli, family):
    first, again, other = (
        cli("generate", "--family", family, "--seed", seed).json for seed in (1, 1, 2)
    )
    assert first == again != other
    assert layercake.from_dict(first) == layercake.generate(family, seed=1)


def test_likeness_1_gives_like_agents():
    assert (
        len({agent.densities for agent in layercake.generate("alike", 4, likeness=1).agents}) == 1
    )


@pytest.mark.parametrize(
    ("method", "agents", "measure"),
    [
        ("cut-and-choose", 2, "ratio"),
        ("slide-and-match", 3, "envy"),
        *slow(("moving-knife", 3, "ratio")),
    ],
)
def test_compare_reproduces_the_worst_case(cli, tmp_path, method, agents, measure):
    path = tmp_path / "worst.json"
    found = cli(
        "worst-case",
        "--method",
        method,
        "--agents",
        agents,
        "--layers",
        2,
        "--measure",
        measure,
        "--tries",
        40,
        "--segments",
        3,
        "-o",
        path,
        "--json",
    ).json
    (row,) = cli("compare", path, "--methods", method, "--json").json["results"]
    again = row["ratio"] if measure == "ratio" else row["audit"]["max_envy"]
    assert again == pytest.approx(found["worst_found"], rel=2e-4)
    assert 1 / agents <= again < 0.9 if measure == "ratio" else again > 0.1


def test_the_worst_case_is_not_called_a_bound(cli):
    assert (
        "not a bound"
        in cli(
            "worst-case", "--method", "perfect-rotation", "--agents", 2, "--layers", 1, "--tries", 5
        ).words
    )
    assert cli("worst-case", "--method", "cut-and-choose", "--agents", 3, "--layers", 2).code == 3


def test_an_objective_under_rules_is_judged_against_max_min_under_them(cli, tmp_path):
    rules = ["--contiguous", "--require", "envy-free"]
    cli("study", "--agents", 2, "--instances", 1, "--methods", "nash", *rules, "-o", tmp_path)
    (row,) = table(tmp_path)
    assert (row["judged_by"], row["max_envy"]) == ("contiguous envy-free", "0.0")
    assert [row["rules"] for row in table(tmp_path, "optima.csv")] == ["any cuts", row["rules"]]


@pytest.mark.slow
def test_children_are_replaced_so_that_memory_stays_flat(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(sandbox, "ROWS_A_CHILD", 6)
    method = "tests.own_methods:names_its_process"
    cli("study", "--agents", 2, "--instances", 4, "--methods", method, "--jobs", 1, "-o", tmp_path)
    rows = table(tmp_path)
    assert {row["status"] for row in rows} == {"not-applicable"}
    assert len({row["reason"] for row in rows}) > 1


def test_a_study_counts_how_often_each_method_is_pareto_optimal(cli, tmp_path):
    methods = "envy-free-pareto,perfect-rotation"
    settings = ["--agents", 2, "--instances", 3, "--jobs", 1, "-o", tmp_path / "study"]
    assert cli("study", "--methods", methods, "--pareto", *settings).code == 0
    rows = (line.split(",") for line in (tmp_path / "study/summary.csv").read_text().splitlines())
    rates = {row[1]: row[4] for row in rows if (row[0], row[2]) == ("pareto_optimal", "all")}
    assert (rates["envy-free-pareto"], rates["perfect-rotation"]) == ("1", "0")


def test_an_impossible_allocation_is_counted_as_infeasible_and_not_averaged(cli, tmp_path):
    method = "tests.own_methods:overbooks_if_the_first_wants_little"
    sizes = ["--agents", 2, "--instances", 8, "--segments", 2, "--jobs", 1]
    ran = cli("study", *sizes, "--methods", f"{method},per-layer-even-paz", "-o", tmp_path)
    rows = [row for row in table(tmp_path) if row["method"] == method]
    impossible = [row for row in rows if row["feasible"] == "0"]
    assert 0 < len(impossible) < 8 and "Infeasible" in ran.out
    for row in impossible:
        assert (
            row["min_share"] == row["usable_min_share"] == row["ratio"] == row["ratio_high"] == ""
        )
        assert "L1 is given to both A1 and A2" in row["reason"]
    summary = {
        (row["measure"], row["subject"]): row
        for row in table(tmp_path, "summary.csv")
        if row["group"] == "all"
    }
    for measure in ("ratio", "envy"):
        counts = summary[measure, method]["count"], summary[measure, method]["infeasible"]
        assert counts == (str(8 - len(impossible)), str(len(impossible)))
        assert summary[measure, "per-layer-even-paz"]["count"] == "8"
    envies = [float(row["usable_max_envy"]) for row in table(tmp_path) if row not in rows]
    envy, no_envy = (summary[measure, "per-layer-even-paz"] for measure in ("envy", "envy_free"))
    assert float(envy["mean"]) == pytest.approx(statistics.fmean(envies), rel=1e-5)
    assert float(no_envy["mean"]) == envies.count(0) / 8


@pytest.mark.parametrize("measure", ["ratio", "envy"])
def test_an_impossible_allocation_is_never_the_worst_case(cli, measure, tmp_path):
    search = ["worst-case", "--agents", 2, "--layers", 2, "--tries", 15, "--segments", 2]
    search += ["--measure", measure, "--seed", 2, "--method"]
    ran = cli(*search, "tests.own_methods:gives_all_the_first_layer")
    assert ran.code == 3 and "not feasible" in ran.err
    ran = cli(*search, "tests.own_methods:overbooks_if_the_first_wants_little", "--json")
    assert f"has no figure on {ran.json['infeasible']} instance" in ran.err
    worst = layercake.from_dict(ran.json["instance"])
    assert layercake.solve(worst, own_methods.overbooks_if_the_first_wants_little).audit.feasible


def test_the_worst_case_search_shows_where_ones_own_function_failed(cli):
    sizes = ["--agents", 2, "--layers", 2, "--tries", 3]
    ran = cli("worst-case", *sizes, "--method", "tests.own_methods:raises")
    assert ran.code == 3 and ran.err.count('raise ZeroDivisionError("on purpose")') == 1
