"""A tier, 1 first; agents with none come last. Each tier is served leximin before the next."""

from layercake.terms.term import Kind, Term


class Priority(Term):
    key, kind, noun = "priority", Kind.COUNT, "the priorities"
    help = "1 is served first, then 2, and so on. Those with none come last."
