"""Everything that Layercake exports is documented in NumPy's style, with an example that runs."""

import doctest
import inspect
import re
from importlib import import_module
from pathlib import Path

import pytest

import layercake
from layercake.report import figures

ROOT = Path(__file__).parent.parent
EXPORTS = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in (layercake, figures)
    for name in module.__all__
}
FUNCTIONS = [name for name, export in EXPORTS.items() if inspect.isfunction(export)]
CLASSES = [name for name, export in EXPORTS.items() if inspect.isclass(export)]
MODULES_WITH_EXAMPLES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for package in ("layercake", "baselines")
    for path in sorted((ROOT / package).rglob("*.py"))
    if ">>> " in path.read_text(encoding="utf-8")
]


def sections(export):
    parts = re.split(r"^(\w+)\n-+\n", inspect.getdoc(export), flags=re.MULTILINE)
    return dict(zip(parts[1::2], parts[2::2]))


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_documents_each_parameter_and_what_it_returns(name):
    found = sections(EXPORTS[name])
    headings = re.findall(r"^(\w[\w, ]*) :", found["Parameters"], flags=re.MULTILINE)
    documented = [parameter for heading in headings for parameter in heading.split(", ")]
    assert sorted(documented) == sorted(inspect.signature(EXPORTS[name]).parameters)
    returns_nothing = inspect.signature(EXPORTS[name]).return_annotation is None
    assert returns_nothing or "Returns" in found


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_has_an_example(name):
    assert ">>> " in sections(EXPORTS[name])["Examples"]


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_documents_each_public_method(name):
    undocumented = [
        attribute
        for attribute, member in vars(EXPORTS[name]).items()
        if not attribute.startswith("_")
        and (inspect.isroutine(member) or isinstance(member, property))
        and not inspect.getdoc(getattr(EXPORTS[name], attribute))
    ]
    assert undocumented == []


@pytest.mark.parametrize("module", MODULES_WITH_EXAMPLES)
def test_the_examples_run(module, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # some write files
    failed, attempted = doctest.testmod(import_module(module))
    assert attempted > 0
    assert failed == 0
