"""A message is worded from its parts, and a user's text is never taken for one of ours."""

import ast
import pickle

import pytest

import layercake
from layercake import InputError
from layercake.app.words import plain, without_advice
from layercake.model.errors import located
from layercake.model.messages import Message, read_saved_message
from layercake.model.settings import SETTING, Setting
from layercake.report.flags import in_flags
from tests.support import HEADER, ROOT

NAMES = ["Travel agents", "The `slot` machines; a layer <agent> {}"]


@pytest.mark.parametrize("name", NAMES)
def test_each_front_end_words_a_message_once_and_leaves_names_alone(name):
    message = Message("{} is no <agent>; use a finer `slot`; or rename it", name)
    assert message == f"{name} is no agent; use a finer `slot`; or rename it"
    assert in_flags(message) == f"{name} is no agent; use a finer --slot; or rename it"
    assert plain(message) == f"{name} is no person; use a finer step; or rename it"
    assert without_advice(message) == f"{name} is no person; or rename it"
    assert message.settings == (Setting("slot"),)


@pytest.mark.parametrize("name", NAMES)
def test_a_name_comes_through_a_real_note_and_a_real_error(name, write):
    rows = "".join(f'"{who}",Hall,Mon 17:00,Mon 18:00,1\n' for who in (name, "Ben"))
    instance = layercake.load(write("a.csv", HEADER + rows))
    lot = layercake.plan(instance, slot=60).outcome.notes[-1]
    assert name in plain(lot) and "With a rota of 2 weeks" in plain(lot)
    assert name in in_flags(lot) and "With --rota 2" in in_flags(lot)
    with pytest.raises(InputError) as caught:
        layercake.plan(instance, min_block=60, longest_block=30)
    assert plain(caught.value.message).startswith(f"{name}'s shortest booking")
    assert caught.value.settings == ()


def test_places_and_parts_survive_nesting_and_another_process():
    with pytest.raises(InputError) as caught, located("a.csv"), located("line 3"):
        raise InputError(Message("has no year; give {}", Setting("year", 2027)))
    message = pickle.loads(pickle.dumps(caught.value)).message
    assert in_flags(message) == "a.csv: line 3: has no year; give --year 2027"
    assert message.without_place("a.csv") == "line 3: has no year; give `year=2027`"


def test_a_note_that_an_older_release_saved_is_still_worded_for_the_app():
    saved = "With `rota=2` they can take equal turns."
    assert plain(read_saved_message(saved)) == "With a rota of 2 weeks they can take equal turns."


def test_a_setting_is_named_only_in_a_template_and_a_template_is_always_our_own_text():
    for path in [*ROOT.glob("layercake/**/*.py"), *ROOT.glob("baselines/**/*.py")]:
        if path.name == "messages.py":
            continue
        nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
        docstrings = [node.value for node in nodes if isinstance(node, ast.Expr)]
        calls = [node for node in nodes if getattr(getattr(node, "func", 0), "id", 0) == "Message"]
        for template, *values in (call.args for call in calls):
            assert isinstance(template, ast.Constant), (path, template.lineno)
            assert template.value.count("{") - 2 * template.value.count("{{") == len(values)
        allowed = {*docstrings, *(call.args[0] for call in calls)}
        for node in nodes:
            if isinstance(node, ast.Constant) and node not in allowed:
                assert not SETTING.search(str(node.value)), (path, node.lineno)
