"""Fair division of time on shared resources, run exactly and set beside the optimum.

>>> import layercake
>>> result = layercake.solve(layercake.example("two-mornings"), "cut-and-choose")
>>> result.audit.envy_free
True
"""

from importlib import import_module

from layercake.audit import Audit
from layercake.comparing.comparison import Comparison, compare
from layercake.examples import example
from layercake.formats.instances.densities import from_densities
from layercake.formats.instances.writer import to_dict
from layercake.formats.loaders import (
    from_dict,
    import_bookings,
    import_poll,
    load,
    load_schedule,
    load_terms,
)
from layercake.formats.reading import Reading
from layercake.methods.grid_model import GridModel, grid_model
from layercake.methods.results import Result
from layercake.methods.runner import pareto_gap, solve, write_model
from layercake.model.allocation import Allocation
from layercake.model.display import Displayable
from layercake.model.errors import InputError, LayercakeError, LayercakeWarning, NotApplicableError
from layercake.model.instance import Instance
from layercake.model.options import Options
from layercake.model.outcome import Outcome, Status
from layercake.model.rules import Rules
from layercake.model.spans import Span, between
from layercake.outputs import save
from layercake.planning.check import check
from layercake.planning.plan import plan
from layercake.protocols.run import Run
from layercake.study.families import generate
from layercake.study.studies import Study, run_study
from layercake.study.worst_case import WorstCase, worst_case
from layercake.version import __version__ as __version__

__all__ = [
    "Allocation",
    "Audit",
    "Comparison",
    "GridModel",
    "InputError",
    "Instance",
    "LayercakeError",
    "LayercakeWarning",
    "NotApplicableError",
    "Options",
    "Outcome",
    "Reading",
    "Result",
    "Rules",
    "Run",
    "Span",
    "Status",
    "Study",
    "WorstCase",
    "between",
    "check",
    "compare",
    "example",
    "from_densities",
    "from_dict",
    "generate",
    "grid_model",
    "import_bookings",
    "import_poll",
    "load",
    "load_schedule",
    "load_terms",
    "pareto_gap",
    "plan",
    "run_study",
    "save",
    "solve",
    "to_dict",
    "worst_case",
    "write_model",
]

Displayable.render_html = lambda thing: import_module("layercake.report.pages").fragment(thing)
