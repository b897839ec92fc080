"""Polls and logs of bookings."""

import pytest

import layercake
from layercake import InputError, Reading
from tests.support import real_data


def poll(write, content, answers=None, length=None, **reading):
    instance = layercake.import_poll(
        write("poll.csv", content), ["Hall"], Reading(**reading), answers=answers, length=length
    )
    return {
        agent.name: [
            (instance.axis.span_label(a, b), value) for a, b, value in agent.densities[0].rows()
        ]
        for agent in instance.agents
    }


def test_when2meet(write):
    content = "Time,Ada,Ben\n1803895200,1,0\n1803896100,1,1\n1803897000,0,1\n"
    assert poll(write, content, timezone="Europe/Berlin") == {
        "Ada": [("Mon 2027-03-01 11:00–11:30", 1)],
        "Ben": [("Mon 2027-03-01 11:15–11:45", 1)],
    }


@pytest.mark.parametrize(
    ("month", "days", "yes", "maybe", "total", "comments"),
    [
        ("März 2027", ("Mo. 1", "Di. 2"), "Ja", "Wenn nötig", "Anzahl", "Kommentare"),
        ("mars 2027", ("lun. 1", "mar. 2"), "Oui", "Si nécessaire", "Nombre", "Commentaires"),
        ("marzo de 2027", ("lun. 1", "mar. 2"), "Sí", "(OK)", "Total", "Comentarios"),
        ("maart 2027", ("ma 1", "di 2"), "OK", "Misschien", "Aantal", "Opmerkingen"),
    ],
)
def test_doodle_in_other_languages_with_totals_and_comments(
    write, month, days, yes, maybe, total, comments
):
    content = (
        f"Umfrage\n\n,{month},\n,{days[0]},{days[1]}\n,11:00 – 12:00,9:00 – 10:30\n"
        f"Ada,{yes},{maybe}\nBen,,\n"
        f"{total},1:0:1,0:1:1\n\n{comments}\nAda,see you there\n"
    )
    assert poll(write, content) == {
        "Ada": [("Mon 2027-03-01 11:00–12:00", 2), ("Tue 2027-03-02 09:00–10:30", 1)],
        "Ben": [],
    }


def test_a_shift_sheet_with_wordy_answers_a_total_column_and_a_comment_row(write):
    content = (
        "Rota\nDay,From,To,Ada,Ben,Total\nMon,9am,11am,YES: PERFECT,NO: class,1\n"
        ',11am,1pm,"Yes, if need be",yes,2\nPlease answer by Friday\nTue,10pm,2am,no,YES: OK,1\n'
    )
    assert poll(write, content) == {
        "Ada": [("Mon 09:00–11:00", 2), ("Mon 11:00–13:00", 1)],
        "Ben": [("Mon 11:00–13:00", 2), ("Tue 22:00–02:00", 2)],
    }


def test_a_form_with_a_grid_question_and_two_people_of_one_name(write):
    content = (
        "Timestamp,Email,Name,When? [Mon 11-1pm],When? [Mon 12-2pm],Comments\n"
        "2/1/2027 9:00:00,a@example.org,Sam,Maybe,Yes,\n2/1/2027 "
        "9:05:00,b@example.org,Sam,Yes,No,hello\n"
    )
    assert poll(write, content) == {
        "Sam": [("Mon 11:00–12:00", 1), ("Mon 12:00–14:00", 2)],
        "Sam (b@example.org)": [("Mon 11:00–13:00", 2)],
    }


def test_an_unknown_answer_is_named_and_can_be_mapped(write, cli):
    content = "Name,Mon 9:00,Mon 10:00\nAda,keen,no\n"
    with pytest.raises(
        InputError, match=r'line 2, column 2: the answer "keen" .*`answers={"keen": 1}`'
    ):
        poll(write, content)
    ran = cli(
        "import",
        "poll",
        write("b.csv", content),
        "--resources",
        "Hall,Studio",
        "--answer",
        "Keen=3",
    )
    assert ran.json["agents"][0]["values"]["Studio"] == [["Mon 09:00", "Mon 10:00", 3]]


def test_one_time_a_day_needs_a_length(write):
    content = ",2027-03-01,2027-03-02\n,18:00,18:00\nAda,Yes,No\n"
    with pytest.raises(InputError, match="`length="):
        poll(write, content)
    assert poll(write, content, length="1h30") == {"Ada": [("Mon 2027-03-01 18:00–19:30", 2)]}


def test_a_mistyped_time_among_the_rows_is_not_dropped(write):
    with pytest.raises(InputError, match='line 3: "Mon 1o" is not a time'):
        poll(write, "Time,Ada\nMon 9:00,yes\nMon 1o,yes\nMon 11:00,no\n")


LOG = (
    "org,field,start,end\nOwls,North,2026-10-19 18:00,2026-10-19 20:00\n"
    "Owls,North,2026-10-26 19:00,2026-10-26 21:00\nBats,North,2026-10-25 23:00,2026-10-26 01:00\n"
)


@pytest.mark.parametrize("zone", [None, "Europe/Berlin"])
def test_bookings_fold_by_the_wall_clock(write, zone):
    week, day = (
        layercake.import_bookings(write("log.csv", LOG), fold, Reading(timezone=zone))
        for fold in ("week", "day")
    )
    owls = [(1080, 1140, 1), (1140, 1200, 2), (1200, 1260, 1)]
    assert [list(a.densities[0].rows()) for a in week.agents] == [
        [(0, 60, 1), (10020, 10080, 1)],
        owls,
    ]
    assert [list(a.densities[0].rows()) for a in day.agents] == [
        [(0, 60, 1), (1380, 1440, 1)],
        owls,
    ]


@pytest.mark.slow
def test_the_park_bookings_give_a_plan_for_all_clubs(cli, tmp_path):
    path = tmp_path / "park.json"
    assert (
        cli("import", "bookings", real_data("park-bookings.csv"), "--fold", "week", "-o", path).code
        == 0
    )
    result = cli(
        "plan", path, "--slot", "30m", "--min-block", "1h", "--time-limit", 8, "--json"
    ).json
    assert len(result["shares"]) == 36
    assert result["audit"]["feasible"] and result["audit"]["contiguous"]
    assert all(int(piece["end"]) - int(piece["start"]) >= 60 for piece in result["pieces"])


@pytest.mark.parametrize(
    "content",
    [
        "Mon 9:00,Mon 10:00,\n2E+00,0,Ada\nno,yes,Ben\n",
        "Ada,Ben,Time\nyes,no,Mon 9:00\nno,yes,Mon 10:00\n",
        "Exported,2027-02-02\nName,Mon 9:00,Mon 10:00\nAda,yes,no\nBen,no,yes\n",
    ],
)
def test_names_or_times_on_the_right_and_details_above(write, content):
    assert poll(write, content) == {
        "Ada": [("Mon 09:00–10:00", 2)],
        "Ben": [("Mon 10:00–11:00", 2)],
    }
