"""Plans and checks under a planner's terms, against brute force and stored optima."""

import json
from contextlib import suppress
from fractions import Fraction
from random import Random

import pytest

import layercake
from baselines.scheduling.leximin import large, solver
from layercake import Allocation, Audit, InputError, Options, Rules, Span, Status
from layercake.audit import broken_rules
from tests import brute_plans
from tests.brute_plans import KEYS
from tests.support import HEADER, STORED, slow, sweep, wait_for_kernels

PLANS = STORED / "plans"


def check_tiny_terms(seed, keys, monkeypatch):
    random = Random(seed)
    data = brute_plans.with_random_terms(
        random, keys or random.sample(KEYS, random.choice([2, 3, 5, 9]))
    )
    rules = random.choice(
        [
            {},
            {},
            {"max_blocks": 2},
            {"max_blocks": None},
            {"measure": "satisfaction"},
            {"measure": "share"},
        ]
    )
    instance = layercake.from_dict(brute_plans.on_the_clock(data))
    known = brute_plans.best_plan(data, rules, tie_breaks=True)
    wait_for_kernels()
    monkeypatch.setattr(solver, "FEW_BLOCKS", random.choice([0, 10**6]))
    options = Options(threads=random.choice([1, 2]))
    if known is None and any("at_least" in agent for agent in data["agents"]):
        with suppress(InputError):
            result = layercake.plan(instance, slot=60, **rules)
            assert result.status is Status.INFEASIBLE and "at_least" in result.outcome.reason
        return
    if known is None:
        with pytest.raises(InputError, match=r"cannot (all )?hold"):
            layercake.plan(instance, slot=60, **rules, options=options)
        return
    result = layercake.plan(instance, slot=60, **rules, options=options)
    assert result.status is (Status.OPTIMAL if known[2] else Status.INFEASIBLE), (
        seed,
        result.outcome,
    )
    if known[2]:
        assert brute_plans.figures_of(result.audit, result.measure) == known, (seed, rules, data)
        assert [level.value for level in result.outcome.levels] == list(map(float, known[0]))
        if in_turn := result.first_come:
            assert not any(broken_rules(in_turn, result.rules)) and in_turn.feasible
        assert in_turn or (instance.fixed and "at_least" in str(data))


@pytest.mark.parametrize("key", KEYS)
@pytest.mark.parametrize("seed", [0, *slow(1, 2, 3, 4), *sweep(5)])
def test_each_term_alone_agrees_with_brute_force(key, seed, monkeypatch):
    check_tiny_terms(f"{key} {seed}", [key], monkeypatch)


@pytest.mark.parametrize("first", [0, *slow(15, 30, 45), *sweep(*range(60, 1005, 15))])
def test_mixes_of_terms_agree_with_brute_force(first, monkeypatch):
    for seed in range(first, first + 15):
        check_tiny_terms(seed, None, monkeypatch)


@pytest.mark.parametrize("key", [key for key in KEYS if key not in ("priority", "applicant")])
def test_the_audit_finds_a_breach_exactly_where_brute_force_does(key):
    kinds = set()
    for seed in range(12):
        random = Random(seed)
        data = brute_plans.with_random_terms(random, [key])
        instance = layercake.from_dict(brute_plans.on_the_clock(data))
        names = [layer["name"] for layer in data["layers"]]
        bare = [{"name": agent["name"], "values": agent["values"]} for agent in data["agents"]]
        rooms = {"layers": [{"name": n, "open": brute_plans.open_hours(data, n)} for n in names]}
        choices = [list(brute_plans.bundles(rooms, agent, {"max_blocks": None})) for agent in bare]
        legal = [list(brute_plans.bundles(data, a, {"max_blocks": None})) for a in data["agents"]]
        for _ in range(25):
            plan = [
                random.choice(random.choice([own, [[]], ok or own]))
                for own, ok in zip(choices, legal)
            ]
            spans = [[Span(names.index(n), 60 * a, 60 * b) for n, a, b in own] for own in plan]
            audit = Audit(Allocation(instance, spans))
            cells = [
                c for a, own in zip(data["agents"], plan) for c in brute_plans.claims(data, a, own)
            ]
            keeps = len(set(cells)) == len(cells) and all(own in ok for own, ok in zip(plan, legal))
            found = {witness.kind for witness in broken_rules(audit, Rules(fill=False))}
            assert keeps == (audit.feasible and not found), (data, plan)
            kinds |= found
    assert key.replace("_", "-") in kinds


@pytest.mark.parametrize("name", ["needs-16", *slow("terms-14", "needs-30")])
def test_the_stored_levels_are_proved(name, cli, tmp_path):
    wait_for_kernels()
    path, rules = PLANS / f"{name}.json", ["--slot", "30m", "--min-block", "1h"]
    ran = cli("plan", path, *rules, "--time-limit", 300, "-o", saved := tmp_path / "plan.json")
    result = json.loads(saved.read_text())
    known = json.loads((PLANS / "plans.optima").read_text())[path.name]["levels"]
    assert (result["status"], result["measure"]) == ("optimal", "satisfaction")
    assert [level["value"] for level in result["levels"]] == [float(Fraction(x)) for x in known]
    assert sorted(result["satisfaction"].values()) == sorted(float(Fraction(x)) for x in known)
    assert "Booking in turn would" in ran.words and "--need" not in ran.words
    if name == "terms-14":
        assert (
            "Band 2 gets no wanted time, because a booking is fixed at a time not marked as wanted "
            "(Room 1 Tue 18:00–19:00)" in ran.words
        )
        checked = cli("check", path, saved, *rules, "--contiguous", "--json")
        assert (checked.code, checked.json["ratio"]) == (0, 1)


def test_the_stored_hall_is_proved(cli):
    wait_for_kernels()
    result = cli("plan", PLANS / "hall-14.json", "--slot", "30m", "--json").json
    known = json.loads((PLANS / "hall.optima").read_text())["hall-14.json"]["levels"]
    levels = [float(Fraction(level)) for level in known]
    assert result["status"] == "optimal" and [own["value"] for own in result["levels"]] == levels
    assert sorted(result["applicants"].values()) == levels


def test_a_club_gains_nothing_by_cutting_its_request_in_two(cli, write):
    terms = write("b.csv", "agent,need,applicant\nAda,2h,Lions\nBen,2h,Lions\nChidi,4h,\n")
    result = cli("plan", write("a.csv", ROWS), "--terms", terms, "--json").json
    assert result["applicants"] == {"Lions": 0.5, "Chidi": 0.5}
    assert result["satisfaction"] == {"Ada": 0.5, "Ben": 0.5, "Chidi": 0.5}


ROWS = HEADER + "".join(f"{who},Hall,Mon 17:00,Mon 21:00,1\n" for who in ("Ada", "Ben", "Chidi"))


def test_an_own_term_beats_the_flag(cli, write):
    files = write("a.csv", ROWS), "--terms", write("b.csv", "agent,need,min_block\nAda,30m,30m\n")
    result = cli(
        "plan", *files, "--need", "1h", "--min-block", "1h", "--changeover", "15m", "--json"
    ).json
    hours = {p["agent"]: int(p["end"]) - int(p["start"]) for p in result["pieces"]}
    assert (hours, result["rules"]["slot"]) == ({"Ada": 30, "Ben": 60, "Chidi": 60}, "15")
    assert result["levels"][0] == {
        "name": "smallest satisfaction",
        "value": 1,
        "bound": 1,
        "proved": True,
    }


def test_check_lists_each_breach_of_a_flag(cli, write):
    rows = "agent,resource,start,end\nAda,Hall,Mon 17:00,Mon 19:00\nBen,Hall,Mon 19:00,Mon 20:00\n"
    ran = cli(
        "check", write("a.csv", ROWS), write("b.csv", rows), "--need", "1h", "--changeover", "10m"
    )
    assert ran.code == 1 and "Ada holds 2h, over the need of 1h" in ran.words
    assert (
        "Hall needs 10m between Ada, who ends at Mon 19:00, and Ben, who starts at 19:00"
        in ran.words
    )


@pytest.mark.parametrize(
    ("agents", "bookings", "named", "why"),
    [
        ("", ["Ada,Hall,17,19", "Chidi,Hall,20,21", "Ben,Hall,18,20"], "Ada Ben", "given to both"),
        (
            "Ada,,Zoe\nBen,,zoe\n",
            ["Ada,Hall,17,19", "Ben,Studio,18,20", "Chidi,Hall,19,20"],
            "Ada Ben",
            "Zoe is needed by both",
        ),
        (
            "Ada,2h,\n",
            ["Ada,Hall,17,18", "Ada,Studio,18,21", "Ben,Hall,18,20"],
            "Ada",
            "over the need of 2h",
        ),
    ],
)
def test_terms_that_conflict_are_refused_naming_the_fewest(
    cli, write, agents, bookings, named, why
):
    cells = (booking.split(",") for booking in bookings)
    fixed = "".join(f"{who},{where},Mon {a}:00,Mon {b}:00\n" for who, where, a, b in cells)
    text = f"{ROWS},Studio,Mon 17:00,Mon 21:00,\n[Agents]\nagent,need,members\n{agents}"
    text += f"[Fixed]\nagent,resource,start,end\n{fixed}"
    ran = cli("plan", write("a.csv", text))
    assert ran.code == 2 and why in ran.err
    assert [
        who for who in ("Ada", "Ben", "Chidi") for _ in range(ran.err.count(f"{who} in "))
    ] == named.split()


def test_a_need_that_cannot_be_met_is_no_error(cli, write):
    ran = cli("plan", write("a.csv", ROWS), "--need", "2h", "--slot", "20m")
    assert ran.code == 0 and "Ada 1h20 2h 67% wanted time went to" in ran.words
    assert "Booking in turn would leave 1 of the 3 with nothing." in ran.words


def test_a_need_beyond_what_was_marked_is_explained(cli, write):
    path = write("a.csv", HEADER + "Ada,Hall,Mon 17:00,Mon 19:00,1\n")
    assert "Ada 2h 3h 100% only 2h was marked as wanted" in cli("plan", path, "--need", "3h").words


def test_a_poll_with_no_needs_is_told_of_them(cli, write):
    assert "add --need 2h" in cli("plan", write("a.csv", ROWS)).words


def test_booking_in_turn_gives_each_its_best_of_what_is_left():
    wishes = {"Ada": [[1, 2, 2, 1]], "Ben": [[0, 3, 1, 1]], "Chidi": [[0, 1, 1, 0]]}
    result = layercake.plan(layercake.from_densities(wishes, end=4), slot=1, need=2)
    assert [tuple(piece) for piece in result.first_come.allocation.pieces] == [
        ("Ada", "L1", 1, 3),
        ("Ben", "L1", 3, 4),
    ]


@pytest.mark.parametrize(
    "command",
    [["solve"], ["solve", "--method", "slide-and-match"], ["compare", "--methods", "equal-turns"]],
)
def test_the_papers_methods_say_which_terms_they_leave_aside(cli, write, command):
    terms = write("b.csv", "agent,need,priority\nAda,1h,1\n")
    ran = cli(*command, write("a.csv", ROWS), "--terms", terms, "--json")
    result = ran.json.get("results", [ran.json])[0]
    assert set(result["exact_shares"].values()) == {"1/3"}
    assert (
        "Only plan and check obey terms, so this leaves aside need and priority." in result["notes"]
    )


def test_rules_that_terms_make_impossible_get_the_one_to_relax(cli, write):
    ran = cli("plan", write("a.csv", ROWS), "--need", "1h", "--fill")
    assert ran.code == 3 and "let time stay idle" in ran.err


def test_too_many_blocks_are_thinned_out_and_prove_nothing(monkeypatch):
    wait_for_kernels()
    monkeypatch.setattr(solver, "MOST_CANDIDATE_SLOTS", 2000)
    monkeypatch.setattr(large, "can_recreate", lambda problem: False)
    instance = layercake.load(PLANS / "needs-16.json")
    result = layercake.plan(instance, slot=15, options=Options(time_limit=1.5))
    assert result.status is Status.FEASIBLE and 0 < result.outcome.objective < result.outcome.bound
    assert not any(broken_rules(result.audit, result.rules))
