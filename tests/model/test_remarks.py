"""Warnings are shown one of each kind."""

from layercake.model.remarks import Aside, by_kind


def test_what_could_change_the_plan_comes_first():
    spelt = [Aside(f'a.csv line {k}: "ada {k}" is read as "Ada {k}"') for k in range(2)]
    replaced = [f"a.csv line {k}: this later reply of {k * 'I'} replaces it" for k in (1, 2, 3)]
    assert by_kind([*spelt, *replaced], ["I", "II", "III"]) == [
        (f"{replaced[0]}; 2 more like this: II and III", replaced[1:]),
        (spelt[0], []),
        (spelt[1], []),
    ]


def test_a_long_form_has_a_short_account(cli, write):
    rows = [f"P{k % 40},p{k % 40}@example.org,Yes: reason {k},no" for k in range(80)]
    rows += [",,yes,yes"] * 30
    path = write("a.csv", "\n".join(["Name,Email,Mon 17-18,Mon 18-19", *rows]))
    lines = cli("import", "poll", path, "--resources", "Hall").err.splitlines()
    warnings = [line for line in lines if line.startswith("warning")]
    assert len(warnings) == 3 and len(lines) < 10
    assert warnings[0].endswith("39 more like this: P1, P2, P3 and 36 more")
    assert "has no name" in warnings[-1]
    every = cli("import", "poll", path, "--resources", "Hall", "--all-warnings").err
    assert every.count("warning:") == 40 + 40 + 30
