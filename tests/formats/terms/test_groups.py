"""A poll of people and a list of casts, however that is laid out."""

import pytest

import layercake
from layercake import InputError
from tests.support import wishes

POLL = "Name,Mon 17-18,Mon 18-19\nAda,yes,no\nBen,no,maybe\nChidi,yes,yes\n"


@pytest.fixture
def company(write):
    def read(casts, **more):
        files = write("poll.csv", POLL), write("casts.csv", casts)
        return layercake.import_poll(files[0], ["Hall"], groups=files[1], **more)

    return read


@pytest.mark.parametrize(
    "casts",
    [
        'agent,members,optional,need\nFinale,Ada,Ben; Chidi,47m\nDuet,"Ben, Chidi",,1h\n',
        "Dance,Minutes,Ada,Ben,Chidi,Total\nFinale,47,x,o,(x),3\nDuet,60,,X,✓,2\nTotal,107,1,2,2,\n",
        "Spring show\nDancer,Finale,Duet\nAda,1,0\nBen,maybe,1\nChidi,?,1\nMinutes,47,60\n",
        "Scene,Ada,Ben,Chidi,need\nFinale,Queen,understudy,cover,47m\nDuet,,Fool,King,1h\n",
        "Piece,Lead,Partner,Optional,Minutes\nFinale,Ada,,Ben; Chidi,47\nDuet,Ben,Chidi,,60\n",
        "dance,dancer,optional,need\nFinale,Ada,Ben,47m\n,,Chidi,\nDuet,Ben,,1h\nDuet,Chidi,,\n",
    ],
)
def test_every_layout_gives_the_same_groups(casts, company):
    instance = company(casts)
    assert wishes(instance) == {"Finale": "Mon 17:00-18:00 (2/3)", "Duet": "Mon 18:00-19:00"}
    assert [(own.terms.members, own.terms.optional, own.terms.need) for own in instance.agents] == [
        (("Ada",), ("Ben", "Chidi"), 47),
        (("Ben", "Chidi"), None, 60),
    ]
    assert not instance.warnings
    assert "3 people: Ada, Ben and Chidi" in instance.account


def test_names_in_cells_of_their_own_and_minutes_in_another_file(company, write):
    minutes = write("minutes.csv", "dance,minutes\nDuet,52\n")
    instance = company("Finale,Ada,Ben,Chidi\nDuet,Ben,Chidi\n", terms=minutes)
    assert [(own.terms.members, own.terms.need) for own in instance.agents] == [
        (("Ada", "Ben", "Chidi"), None),
        (("Ben", "Chidi"), 52),
    ]


@pytest.mark.parametrize(
    "casts", ["group,cast\nDuet,Ada North; Chidi\n", ",Ada North,Chidi\nDuet,x,x\n"]
)
def test_a_name_in_one_file_only_is_warned_of(casts, company):
    assert [own.split(": ", 1)[1] for own in company(casts).warnings] == [
        '"Ada North" is not in the poll, so counts as never away; did you mean "Ada"?',
        '"Ada" is in the poll, but in no group; did you mean "Ada North"?',
        '"Ben" is in the poll, but in no group',
    ]


def test_a_file_with_no_casts_is_refused(company):
    with pytest.raises(InputError, match=r"no casts were found.*such as Ada, Ben and Chidi"):
        company("agent,need\nFinale,1h\n")


def test_the_cast_list_is_never_written_over(cli, write):
    poll, casts = write("poll.csv", POLL), write("casts.csv", "agent,members\nSolo,Ada\n")
    ran = cli("import", "poll", poll, "--resources", "Hall", "--groups", casts, "-o", casts)
    assert "this is an input" in ran.err and casts.read_text().startswith("agent,members")


def test_the_groups_may_stand_last_but_a_term_never_names_them(company):
    assert company("Ada,Ben,Minutes,Dance\nx,x,50,Duet\nx,,45,Solo\n").agents[1].name == "Solo"
    with pytest.raises(layercake.InputError, match="no casts were found"):
        company("Minutes,Ada,Ben\n50,x,x\n45,x,\n")
