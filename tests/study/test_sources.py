"""Studies on instances drawn from the user's own."""

import csv
import json

import pytest

import layercake
from benchmarks.polls import poll
from layercake.study.sources import Source

DAY = 24 * 60


def test_a_draw_is_part_of_one_day_with_its_values_unchanged():
    whole, days = poll(9, 3, 4, seed=0), set()
    source, agents = Source("poll", whole), {own.name: own for own in whole.agents}
    for seed in map(str, range(30)):
        drawn = source.draw(3, 2, seed)
        assert drawn == source.draw(3, 2, seed) and len(drawn.claimants) == len(drawn.agents) == 3
        (day,) = (
            start
            for start in (whole.start, DAY, 2 * DAY, 3 * DAY)
            if all(
                [(a + start, b + start, h) for a, b, h in own.densities[0].rows()]
                == [*agents[own.name].densities[0].between(start, (start // DAY + 1) * DAY)]
                for own in drawn.agents
            )
        )
        days.add(day)
    assert len(days) == 4


def test_a_study_sets_its_sources_beside_the_families_and_resumes(cli, tmp_path):
    layercake.save(poll(9, 3, 4, seed=0), path := tmp_path / "bands.json")
    flags = ["--from", path, "--family", "noise", "--agents", 3, "--instances", 2, "--jobs", 1]
    flags += [
        "--methods",
        "ask-and-solve,per-layer-even-paz",
        "--queries",
        40,
        "-o",
        tmp_path / "s",
    ]
    assert "by family" in cli("study", *flags).out
    rows = list(csv.DictReader((tmp_path / "s" / "results.csv").read_text().splitlines()))
    assert [row["family"] for row in rows] == ["noise"] * 4 + ["bands"] * 4
    saved = layercake.load(tmp_path / "s" / "instances" / f"{rows[4]['instance']}.json")
    again = layercake.solve(saved, "ask-and-solve", options=layercake.Options(queries=40))
    assert float(rows[4]["min_share"]) == float(again.audit.min_share) and rows[4]["ratio"]
    assert cli("study", *flags).code == 0
    layercake.save(poll(9, 3, 4, seed=1), path)
    assert "holds a different study (sources was" in cli("study", *flags).err


@pytest.mark.parametrize("size", [["--agents", 10], ["--layers", 4]])
def test_a_size_that_the_source_cannot_give_is_refused(size, cli, tmp_path):
    layercake.save(poll(9, 3, 4, seed=0), path := tmp_path / "bands.json")
    ran = cli("study", "--from", path, *size, "-o", tmp_path / "s")
    assert ran.code == 2 and "ask for fewer" in ran.err and not (tmp_path / "s").exists()


def study_of_three_agents(cli, tmp_path, instances):
    """Run a study of two of three agents, of which there are three instances in all."""
    layercake.save(layercake.generate("peaks", 3, 1, segments=3), tmp_path / "three.json")
    sizes = ["--agents", 2, "--layers", 1, "--instances", instances, "--seed", 1, "--jobs", 1]
    folder = tmp_path / "study"
    ran = cli(
        "study", "--from", tmp_path / "three.json", *sizes, "--methods", "equal-turns", "-o", folder
    )
    with (folder / "summary.csv").open() as file:
        (counted,) = {int(row["count"]) for row in csv.DictReader(file)}
    return ran, counted, [path.read_text() for path in (folder / "instances").iterdir()]


@pytest.mark.parametrize("instances", [3, 7])
def test_no_instance_is_counted_twice(cli, tmp_path, instances):
    ran, counted, drawn = study_of_three_agents(cli, tmp_path, instances)
    assert counted == len(drawn) == len(set(drawn)) == 3
    assert ("Left out: 4 draws" in ran.out) == ("Left out" in ran.out) == (instances == 7)


def test_a_study_that_was_begun_with_repeats_keeps_its_draws_and_counts_each_once(cli, tmp_path):
    study_of_three_agents(cli, tmp_path, 3)
    path = tmp_path / "study" / "study.json"
    settings = json.loads(path.read_text())
    del settings["settings"]["redraws"]
    path.write_text(json.dumps(settings))
    source = Source("three", layercake.load(tmp_path / "three.json"))
    first_draws = {tuple(source.draw(2, 1, f"1_{number}").names) for number in range(3)}
    ran, counted, _ = study_of_three_agents(cli, tmp_path, 3)
    assert ran.code == 0 and counted == len(first_draws) < 3
