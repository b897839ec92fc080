"""A message names its settings, and each front end spells them in its own way."""

import argparse
import ast
import re

import pytest

import layercake
from layercake import InputError, Rules
from layercake.cli.main import parser
from layercake.model.messages import Message
from layercake.model.settings import NAMES, Setting
from layercake.report.flags import in_flags
from tests.support import INPUTS, ROOT


def test_an_error_carries_its_settings_and_names_no_flag_in_python():
    with pytest.raises(InputError) as caught:
        Rules(slots=0)
    assert caught.value.settings == (("slots", None),) and "--" not in str(caught.value)
    with pytest.raises(InputError) as caught:
        layercake.import_poll(INPUTS / "poll-times-down.tsv", "Hall")
    assert caught.value.settings == (("date_order", "dmy"), ("date_order", "mdy"))


@pytest.mark.parametrize("answer", ["keen", 'a "quoted" `slots` \\', "так собі"])
def test_a_users_text_comes_back_whole(write, answer):
    cell = answer.replace('"', '""')
    with pytest.raises(InputError) as caught:
        layercake.import_poll(write("a.csv", f'Name,Mon 9-10\nAda,"{cell}"'), "Hall")
    assert ("answers", {answer: 1}) in caught.value.settings


def test_the_command_line_spells_them_as_flags(cli):
    ran = cli("solve", "music-school", "--slots", 1, "--require", "proportional", "--json")
    assert "drop --require" in ran.json["reason"] and "drop --require" in ran.err
    assert in_flags(Message("{}", Setting("answers", {"so so": 1}))) == '--answer "so so=1"'


def flags_of(command):
    for action in command._actions:
        yield from action.option_strings
        if isinstance(action, argparse._SubParsersAction):
            for inner in action.choices.values():
                yield from flags_of(inner)


def test_every_setting_is_a_flag_and_the_library_writes_none():
    assert {in_flags(Message("{}", Setting(name))) for name in NAMES} <= set(flags_of(parser()))
    for path in [*ROOT.glob("layercake/**/*.py"), *ROOT.glob("baselines/**/*.py")]:
        if not {"cli", "report", "study", "search"} & set(path.relative_to(ROOT).parts):
            for node in ast.walk(ast.parse(path.read_text("utf-8"))):
                text = node.value if isinstance(node, ast.Constant) else ""
                assert not re.search(r"(?<!`)--[a-z]", str(text)), (path, text)
