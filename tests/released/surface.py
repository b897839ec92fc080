"""All that a program can rely on, as lines of text.

To pin a release, run this file with that release on the path, into tests/released/COMMIT.
"""

import argparse
import dataclasses
import inspect
import json
import sys
from dataclasses import replace
from pathlib import Path

import layercake
from layercake.app.exports import export
from layercake.app.tasks import Planning
from layercake.app.work import Work
from layercake.app.work_file import work_text
from layercake.cli.main import main, parser
from layercake.model.instance import Draft
from layercake.report import figures
from layercake.report.documents import document

STUDY = "study --agents 2 --instances 2 --slots 4 --segments 3 --jobs 1 -o".split()
SEASON = "--name Pinned --date 2027-03-15 --until 2027-04-18 --timezone Europe/Berlin".split()
ROTA = "--slot 30m --threads 1 --rota 2".split()
MID_SEASON = "--effective 2027-03-29 --skip 2027-04-05".split()


def with_every_term():
    document = layercake.to_dict(layercake.example("rehearsal-week"))
    hall, studio = document["layers"]
    hall["changeover"] = "30m"
    studio["shifts"] = [["Mon 18:00", "Mon 20:00"], ["Mon 20:00", "Mon 22:00"]]
    document["agents"][0]["longest_block"] = "2h"
    fixed = {"agent": "Folk duo", "layer": "Hall", "start": "Wed 19:30", "end": "Wed 20:30"}
    return layercake.from_dict(document | {"fixed": [fixed]})


def with_clubs_and_casts():
    """Every term of `layercake/3`, and two like groups that must take turns."""
    document = layercake.to_dict(layercake.example("sports-hall"))
    document["agents"] = [agent for agent in document["agents"] if "Volley" not in agent["name"]]
    document["layers"].append({"name": "Stage", "open": [["Wed 18:00", "Wed 20:00"]]})
    wishes = {"values": {"Stage": [["Wed 18:00", "Wed 20:00", 1]]}, "need": "1h", "min_block": "1h"}
    cast = {"members": ["Ada"], "optional": ["Ben", "Chidi"], "quorum": "2/3"}
    document["agents"] += [
        {"name": "Drama", **wishes, **cast},
        {"name": "Choir", **wishes},
        {"name": "Band", **wishes},
    ]
    people = [
        {"name": "Ada", "away": [["Wed 19:00", "Wed 20:00"]]},
        {"name": "Ben", "away": [["Wed 18:00", "Wed 18:30"]]},
    ]
    return layercake.from_dict(document | {"people": people})


def _arguments(name, function):
    yield name
    for place, argument in enumerate(inspect.signature(function).parameters.values()):
        position = "keyword" if argument.kind is argument.KEYWORD_ONLY else place
        yield f"{name}({argument.name}) {position}"
        if argument.default is argument.empty:
            yield f"{name}({argument.name}) is required"
        else:
            yield f"{name}({argument.name}) = {argument.default!r}"


def _members(kind):
    fields = (
        [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    )
    for name in {*vars(kind), *fields, *getattr(kind, "_fields", ())}:
        member = vars(kind).get(name)
        if inspect.isfunction(member) and (name == "__init__" or name[0] != "_"):
            yield from _arguments(f"{kind.__name__}.{name}", member)
        elif name[0] != "_":
            yield f"{kind.__name__}.{name}"


def _flags(name, command):
    for action in command._actions:
        if isinstance(action, argparse._SubParsersAction):
            for word, inner in action.choices.items():
                yield from _flags(f"{name} {word}", inner)
            continue
        for flag in action.option_strings or [action.dest]:
            yield f"{name} {flag}"
            yield from [f"{name} {flag} is required"] * action.required


def _keys(path, data, names):
    yield path
    if isinstance(data, dict):
        for key, value in data.items():
            yield from _keys(f"{path}.{'NAME' if key in names else key}", value, names)
    elif isinstance(data, list | tuple):
        for value in data:
            yield from _keys(f"{path}[]", value, names)


def surface():
    instance = layercake.example("two-mornings")
    clashing = layercake.solve(instance, "per-layer-even-paz")
    checked = layercake.check(clashing.allocation)
    protocol = layercake.solve(instance, "cut-and-choose")
    planned = layercake.plan(instance)
    terms = with_every_term()
    changed = layercake.plan(terms, old=layercake.plan(terms, need=60, max_time=60).allocation)
    clubs = with_clubs_and_casts()
    rota = layercake.plan(clubs, slot=30, rota=2)
    explained = layercake.plan(clubs, slot=30)
    explanation = explained.explanation
    documents = {
        "show with clubs": layercake.to_dict(clubs),
        "plan with clubs": document(explained),
        "plan --rota": document(rota),
        "show with terms": layercake.to_dict(terms),
        "plan --from": document(changed),
        "show": layercake.to_dict(instance),
        "solve": document(protocol, steps=True),
        "plan": document(planned),
        "check": document(checked),
        "compare": document(layercake.compare(instance)),
    }
    handed_out = [
        checked, checked.faults[0], checked.result.ratio, checked.result.pareto, instance.axis,
        instance.agents[0], instance.layers[0], instance.agents[0].densities[0],
        protocol.outcome.steps[0], planned.outcome.levels[0], planned.allocation.pieces[0],
        layercake.Run(instance).knives, changed.changes, changed.changes.choices[0],
        terms.agents[0].terms, terms.layers[0].terms, terms.fixed[0], clubs.people[0],
        rota.allocation, rota.allocation.pieces[0], explanation, explanation.bottleneck,
        explanation.suggestions[0], explanation.suggestions[0].setting,
        next(iter(explanation.reasons.values())),
    ]  # fmt: skip
    lines = set(_flags("layercake", parser()))
    things = [getattr(module, name) for module in (layercake, figures) for name in module.__all__]
    for thing in [*things, *map(type, handed_out)]:
        lines.add(thing.__name__)
        lines.update(
            _members(thing) if inspect.isclass(thing) else _arguments(thing.__name__, thing)
        )
    names = [agent.name for agent in (*instance.agents, *terms.agents, *clubs.agents)]
    names += rota.applicants
    for command, data in documents.items():
        lines.update(_keys(f"{command} --json: ", data, names))
    return lines


def save_files(folder):
    instance = layercake.example("observatory")
    result = layercake.solve(instance, "slide-and-match")
    for ending in ("json", "csv", "tsv", "xlsx"):
        layercake.save(instance, folder / f"instance.{ending}")
        layercake.save(result, folder / f"schedule.{ending}")
    main([*STUDY, str(folder / "study")])
    for picture in folder.glob("study/*.png"):
        picture.unlink()
    for ending in ("json", "csv", "tsv", "xlsx"):
        layercake.save(with_every_term(), folder / f"terms.{ending}")
    plans = [f"-o{folder}/plan.{ending}" for ending in ("json", "csv", "tsv", "xlsx", "ics")]
    main(["plan", str(folder / "terms.json"), *SEASON, *plans])
    _save_work(folder)
    _save_rota(folder)


def _save_rota(folder):
    """A rota that went out as a calendar, and the calendar that changed it in mid-season."""
    for ending in ("json", "csv", "tsv", "xlsx"):
        layercake.save(with_clubs_and_casts(), folder / f"clubs.{ending}")
    command = ["plan", str(folder / "clubs.json"), *ROTA, *SEASON]
    outputs = [f"-o{folder}/rota.{ending}" for ending in ("json", "csv", "tsv", "xlsx", "ics")]
    main([*command, *outputs])
    earlier = [f"--from={folder}/rota.json", f"--sent={folder}/rota.ics"]
    main([*command, *earlier, *MID_SEASON, f"-o{folder}/rota-changed.ics"])


def _save_work(folder):
    """A plan that was changed from another, proved, and sent out as a calendar."""
    work = Work(Draft.of(with_every_term()), screen="send")
    before = tuple(layercake.plan(work.instance, max_time=60).allocation.pieces)
    work = replace(work, **Planning(work, before)(lambda news: None)._asdict(), before=before)
    work = replace(work, choices=work.choices | {"day": "2027-03-15", "until": "2027-04-18"})
    sent = export(work, "timetable.ics", "Pinned", "Europe/Berlin")
    (folder / "work.json").write_text(work_text(sent.work), "utf-8")
    (folder / "work.ics").write_bytes(sent.content)


if __name__ == "__main__":
    save_files(target := Path(sys.argv[1]))
    (target / "surface.json").write_text(json.dumps(sorted(surface()), indent=0) + "\n")
