"""A tier, 1 first; agents with none come last. Each tier is served leximin before the next."""

from layercake.model.instance import Instance
from layercake.terms.term import Kind, Term


class Priority(Term):
    """The term for an agent's tier."""

    key = "priority"
    kind = Kind.COUNT
    noun = "the priorities"
    help = "1 is served first, then 2, and so on. Those with none come last."

    def can_be_in_the_way(self, instance: Instance) -> bool:
        return False
