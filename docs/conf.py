"""The settings with which Sphinx builds the manual. Run `make docs`."""

from typing import Any

from docutils import nodes
from latex2mathml.converter import convert
from pygments.lexers.special import TextLexer

import layercake

project = "Layercake"
author = "The Layercake authors"
release = layercake.__version__

extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.napoleon",
    "sphinxarg.ext",
]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
nb_execution_mode = "force"
nb_execution_in_temp = True
nb_execution_raise_on_error = True
nb_execution_timeout = 300
nb_output_stderr = "warn"
autodoc_typehints = "none"
default_role = "code"
autosummary_generate = False
napoleon_use_ivar = True
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"
smartquotes = False  # it would turn the two hyphens of a flag into a dash

html_theme = "furo"
html_title = f"Layercake {release}"
html_show_copyright = False
html_extra_path = ["lesson.html"]
html_static_path = ["style"]
html_css_files = ["manual.css"]
html_math_renderer = "mathml"


def _write_formula(writer: Any, node: nodes.Element) -> None:
    """Write a formula as MathML, which a browser draws with no script and no network."""
    if isinstance(node, nodes.math_block):
        writer.body.append(f'<div class="formula">{convert(node.astext(), display="block")}</div>')
    else:
        writer.body.append(convert(node.astext()))
    raise nodes.SkipNode


def setup(app: Any) -> None:
    """Add our renderer of formulas, and show CSV as plain text."""
    app.add_lexer("csv", TextLexer)
    app.add_html_math_renderer("mathml", (_write_formula, None), (_write_formula, None))
