"""A poll that is read again, with more replies, into wishes that have been worked on."""

from dataclasses import replace

import layercake
from layercake.formats.polls.late_replies import merged, replies_in

HEAD = "Name,Mon 17:00-18:00,Mon 18:00-19:00,Tue 17:00-18:00\n"
FIRST = HEAD + "Ada,yes,no,no\nBen,no,yes,no\nChidi,yes,yes,yes\n"
LATER = HEAD + "Dana,no,no,yes\nAda,yes,no,no\nBen,yes,yes,no\nChidi,yes,yes,yes\n"


def hours(instance):
    return {agent.name: int(agent.wanted_time) // 60 for agent in instance.agents}


def test_the_command_keeps_the_terms_and_says_who_is_new(cli, write, tmp_path):
    terms = write("terms.csv", "agent,need,priority\nAda,1h,1\nBen,1h,\nChidi,1h,\n")
    wishes = tmp_path / "wishes.xlsx"
    cli(
        "import",
        "poll",
        write("a.csv", FIRST),
        "--resources",
        "Hall,Attic",
        "--terms",
        terms,
        "-o",
        wishes,
    )
    ran = cli("import", "poll", write("b.csv", LATER), "--into", wishes, "--json")
    assert "New: Dana" in ran.err and "Changed their reply: Ben" in ran.err
    instance = layercake.from_dict(ran.json)
    assert hours(instance) == {"Ada": 1, "Ben": 2, "Chidi": 3, "Dana": 1}
    assert [layer.name for layer in instance.layers] == ["Hall", "Attic"]
    assert [(agent.terms.need, agent.terms.priority) for agent in instance.agents] == [
        (60, 1), (60, None), (60, None), (60, None),
    ]  # fmt: skip


def test_a_correction_a_new_name_and_a_removal_stay_while_the_reply_does(write):
    first, later = (layercake.import_poll(write("a.csv", text), "Hall") for text in (FIRST, LATER))
    ada, ben, chidi = first.agents
    replies = dict(replies_in(first))
    replies["Ben"] = replies["Ben"][0], "Benjamin"
    worked_on = replace(
        first, agents=(ada.with_wishes(chidi.wishes), replace(ben, name="Benjamin"))
    )
    merge = merged(worked_on, later, replies)
    assert hours(merge.instance) == {"Ada": 3, "Benjamin": 2, "Dana": 1}
    assert (merge.new, merge.changed, merge.missing) == (["Dana"], ["Benjamin"], [])
    again = merged(merge.instance, later, merge.replies)
    assert again.instance == merge.instance and "Nobody is new" in again.account()[0]


def test_with_casts_a_late_reply_changes_when_its_groups_can_meet(write):
    casts = write("casts.csv", "group,members\nDuo,Ada; Ben\nSolo,Chidi\nPair,Ben; Chidi\n")
    first = layercake.import_poll(write("a.csv", FIRST), "Hall", groups=casts)
    merge = merged(first, layercake.import_poll(write("b.csv", LATER), "Hall"), replies_in(first))
    assert hours(first) == {"Duo": 0, "Solo": 3, "Pair": 1}
    assert hours(merge.instance) == {"Duo": 1, "Solo": 3, "Pair": 2}
    assert (merge.new, merge.changed) == (["Dana"], ["Ben"])


def test_dates_keep_their_place_when_the_poll_starts_on_another_day(write):
    head = "Name,2027-03-01 17:00-18:00,2027-03-03 17:00-18:00\n"
    first = layercake.import_poll(write("a.csv", head + "Ada,yes,no\nBen,no,yes\n"), "Hall")
    later = "Name,2027-03-03 17:00-18:00,2027-03-04 17:00-18:00\nBen,yes,no\nDana,yes,no\n"
    merge = merged(first, layercake.import_poll(write("b.csv", later), "Hall"))
    _, ben, dana = merge.instance.agents
    assert dana.wishes == ben.wishes and (merge.changed, merge.missing) == ([], ["Ada"])


def test_with_casts_a_correction_stays_though_only_the_poll_is_read_again(write):
    casts = write("casts.csv", "group,members\nDuo,Ada; Ben\nSolo,Chidi\n")
    first = layercake.import_poll(write("a.csv", FIRST), "Hall", groups=casts)
    people = [
        person._replace(away=()) if person.name == "Ada" else person for person in first.people
    ]
    corrected = replace(first, people=tuple(people))
    later = layercake.import_poll(write("b.csv", LATER), "Hall")
    merge = merged(corrected, later, replies_in(first))
    assert merge.changed == ["Ben"] and hours(merge.instance)["Duo"] == 2
