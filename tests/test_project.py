"""The layout and the docs keep their word."""

import ast
import re
import sys
import tomllib
from functools import cache
from importlib.metadata import packages_distributions

import networkx
import pytest

import layercake
from layercake.model import limits
from layercake.report.comparisons import guarantees
from layercake.terms import TERMS
from tests.support import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
# Each part may import those before it, and itself.
ORDER = [
    "layercake.model", "layercake.terms", "layercake.audit", "layercake.protocols",
    "baselines.solving", "baselines.scheduling", "baselines.naive", "baselines.optimum",
    "layercake.formats", "layercake.examples",
    "layercake.methods",
    "layercake.comparing",
    "layercake.planning", "layercake.report", "layercake.outputs",
    "layercake.child", "layercake.study", "layercake.app", "layercake.cli",
]  # fmt: skip


SOURCES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in [*ROOT.glob("layercake/**/*.py"), *ROOT.glob("baselines/**/*.py")]
}


@cache
def nodes_of(module):
    return list(ast.walk(ast.parse(SOURCES[module].read_text("utf-8"))))


def nodes_in(*packages):
    for module in SOURCES:
        if module.startswith(packages):
            yield from ((module, node) for node in nodes_of(module))


def imports():
    """Each module with each that it imports, inside functions and for type checkers too."""
    for module, node in nodes_in("layercake", "baselines"):
        if isinstance(node, ast.ImportFrom):
            for alias in node.names:
                inner = f"{node.module}.{alias.name}"
                yield module, inner if inner in SOURCES else node.module
        elif isinstance(node, ast.Import):
            yield from ((module, alias.name) for alias in node.names)


def test_imports_run_one_way():
    def rank(module):
        return next(
            (k for k, part in enumerate(ORDER) if f"{module}.".startswith(f"{part}.")), None
        )

    for module, imported in imports():
        if rank(module) is not None and rank(imported) is not None:
            assert rank(imported) <= rank(module), (module, imported)
        if imported.startswith("baselines"):
            assert module.startswith(
                (
                    "baselines",
                    "layercake.planning",
                    *(f"layercake.methods.{name}" for name in ("runner", "grid_model")),
                )
            )
        if module.startswith("baselines") and imported.startswith("layercake.protocols"):
            assert module == "baselines.optimum.engine.protocol_starts"


def test_the_planners_solver_is_used_only_through_its_door():
    for module, imported in imports():
        outside = not module.startswith("baselines.scheduling")
        if outside and imported.startswith("baselines.scheduling"):
            assert imported == "baselines.scheduling", module
        if module.startswith("layercake.planning") and imported.startswith("baselines"):
            assert imported == "baselines.scheduling", module


def test_the_folders_of_tests_mirror_the_packages():
    for package in (ROOT / "tests").glob("*/**/__init__.py"):
        folder = package.parent.relative_to(ROOT / "tests")
        source = ROOT / folder if folder.parts[0] == "baselines" else ROOT / "layercake" / folder
        assert (source / "__init__.py").exists(), folder


def test_no_import_goes_in_a_circle():
    graph = networkx.DiGraph(pair for pair in imports() if pair[1] in SOURCES)
    assert [part for part in networkx.strongly_connected_components(graph) if len(part) > 1] == []


def test_no_solver_knows_a_term_by_name():
    may_import = {"layercake.terms", "layercake.terms.constraints", "layercake.terms.ranking"}
    for module, imported in imports():
        if module.startswith("baselines") and imported.startswith("layercake.terms"):
            assert imported in may_import and not module.startswith("baselines.optimum"), module
    # The paper's model has a rule `min_block`, and the scheduling model has fixed blocks.
    keys = {term.key for term in TERMS} - {"min_block", "fixed"}
    for module, node in nodes_in("baselines"):
        name = node.attr if isinstance(node, ast.Attribute) else None
        text = node.value if isinstance(node, ast.Constant) else None
        assert name not in keys and text not in keys, (module, node.lineno)
        assert name != "terms" or not module.startswith("baselines.scheduling"), module


def test_only_the_compiler_and_the_edge_of_the_planners_solver_see_an_instance():
    edge = {"scheduler", "state", "referee", "model.compiler", "model.translation"}
    beyond_the_model = ("layercake.model.instance", "layercake.model.rules", "layercake.terms")
    for module, imported in imports():
        if module.startswith("baselines.scheduling.") and imported.startswith(beyond_the_model):
            assert module.removeprefix("baselines.scheduling.") in edge


def test_a_solves_state_is_written_only_by_its_owner():
    for module, node in nodes_in("baselines", "layercake.planning"):
        if isinstance(node, ast.Attribute | ast.Subscript) and isinstance(node.ctx, ast.Store):
            assert not re.search(r"(\b|_)(state|side|serving)\.", ast.unparse(node)), module


def test_the_dependencies_declared_are_those_used():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    declared = {
        re.match(r"[\w-]+", line)[0]
        for line in [*project["dependencies"], *project["optional-dependencies"]["dask"]]
    }
    outside = {name.split(".")[0] for _, name in imports()} - {
        *sys.stdlib_module_names,
        "layercake",
        "baselines",
    }
    packages = packages_distributions()
    used = {packages[name][0].lower().replace("_", "-") for name in outside}
    assert used == declared - {"tzdata"}


def test_the_docs_show_the_catalogues_tables_and_the_limits():
    methods = (ROOT / "docs" / "methods.md").read_text("utf-8")
    assert guarantees.markdown(guarantees.method_rows()) in methods
    assert guarantees.markdown(guarantees.guarantee_rows()) in methods
    formats = (ROOT / "docs" / "formats.md").read_text("utf-8")
    assert all(
        f"| {value:,} |" in formats for name, value in vars(limits).items() if name.isupper()
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_python_examples_run(page, tmp_path, monkeypatch):
    text = page.read_text("utf-8")
    links = re.findall(r"\]\((?!http)([^)#]+)", text)
    assert [link for link in links if not (page.parent / link).exists()] == []
    monkeypatch.chdir(tmp_path)
    scope = {}
    for code in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        exec(code, scope)


def test_no_group_is_called_she():
    sources = [*ROOT.glob("layercake/**/*"), *ROOT.glob("baselines/**/*"), *PAGES]
    texts = {p: p.read_text("utf-8") for p in sources if p.suffix in (".py", ".html", ".js", ".md")}
    assert [p for p, text in texts.items() if re.search(r"\b([Ss]he|[Hh]ers?)\b", text)] == []


def test_the_citation_has_the_version_and_the_manual_no_commit_hash():
    assert f"\nversion: {layercake.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
    a_hash = r"\b(?=\d*[a-f])(?=[a-f]*\d)[0-9a-f]{7}\b"
    assert [page.name for page in PAGES if re.search(a_hash, page.read_text("utf-8"))] == []
