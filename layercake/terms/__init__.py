"""A planner's terms. Each file says what one means, how it is checked, and how it is modelled."""

from collections.abc import Collection
from dataclasses import replace

from layercake.model.instance import Instance
from layercake.model.rules import Rules
from layercake.terms.applicant import Applicant
from layercake.terms.at_least import AtLeast
from layercake.terms.block_rules import constraints_of_rules
from layercake.terms.can import Can
from layercake.terms.casts import Away, OptionalPeople, Quorum
from layercake.terms.changeover import Changeover
from layercake.terms.constraints import Constraint
from layercake.terms.cover import Cover
from layercake.terms.fixed import Fixed
from layercake.terms.lengths import LongestBlock, MinBlock
from layercake.terms.members import Members
from layercake.terms.need import Need
from layercake.terms.parts import Parts
from layercake.terms.per_day import PerDay
from layercake.terms.priority import Priority
from layercake.terms.quotas import Quotas
from layercake.terms.record import EarlierPlans
from layercake.terms.rest import Rest
from layercake.terms.sessions import Sessions
from layercake.terms.setup import Setup, Teardown
from layercake.terms.shifts import Shifts
from layercake.terms.term import Term
from layercake.terms.weight import Weight

# In the order of their columns.
TERMS: tuple[Term, ...] = (
    Need(),
    Priority(),
    MinBlock(),
    LongestBlock(),
    PerDay(),
    Members(),
    Applicant(),
    Sessions(),
    AtLeast(),
    Rest(),
    Setup(),
    Teardown(),
    OptionalPeople(),
    Quorum(),
    Can(),
    Weight(),
    Changeover(),
    Shifts(),
    Cover(),
    Parts(),
    Fixed(),
    Away(),
    Quotas(),
    EarlierPlans(),
)
AGENT_TERMS = tuple(term for term in TERMS if term.kind and not term.on_layers)
LAYER_TERMS = tuple(term for term in TERMS if term.on_layers)
BY_KEY = {term.key: term for term in TERMS}
# Those that `Rules` can set for everybody. Its `min_block` is a rule of the paper's model too.
FOR_EVERYBODY = tuple(term for term in TERMS if term.for_everybody)


def terms_of(instance: Instance) -> list[Term]:
    """Return the terms that an instance states."""
    return [term for term in TERMS if term.stated(instance)]


def constraints_of(instance: Instance, rules: Rules) -> list[Constraint]:
    """Return all that the rules on blocks and the instance's terms ask of a plan."""
    constraints = list(constraints_of_rules(instance, rules))
    for term in terms_of(instance):
        constraints += term.constraints(instance)
    return constraints


def has_terms(instance: Instance, rules: Rules) -> bool:
    """Return whether a problem goes beyond the paper's model, by a term or by what is ranked."""
    return bool(terms_of(instance)) or rules.measure not in (None, "share")


def usual_measure(instance: Instance) -> str | None:
    """Return what leximin ranks if nobody says, or `None` for the paper's shares."""
    if Need().stated(instance):
        return "satisfaction"
    # Whoever ticks more boxes should not get more of the work.
    return "hours" if instance.duties else None


def with_defaults(instance: Instance, rules: Rules) -> Instance:
    """Return the instance with the rules' terms given to those who have none of their own."""
    for term in FOR_EVERYBODY:
        if (value := getattr(rules, term.key)) is not None:
            values = (value if old is None else old for old in term.values(instance))
            instance = term.with_values(instance, values)
    return instance


def without(instance: Instance, terms: Collection[Term] = TERMS) -> Instance:
    """Return the instance without these terms.

    Absences stay in the values, as time that is wanted less or not at all.
    """
    if instance.people and any(isinstance(term, Members | Quorum | Away) for term in terms):
        agents = tuple(agent.with_wishes(agent.densities) for agent in instance.agents)
        instance = replace(instance, agents=agents, people=())
    for term in terms:
        if term.stated(instance):
            instance = term.removed_from(instance)
    return instance
