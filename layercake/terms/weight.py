"""An entitlement. Leximin ranks an applicant's figure over its weight."""

from layercake.model.errors import InputError
from layercake.model.instance import Instance
from layercake.model.rational import ONE, Rational
from layercake.terms.applicant import applicants
from layercake.terms.term import Kind, Term


class Weight(Term):
    """The term for how much an agent is entitled to, against the others."""

    key = "weight"
    kind = Kind.NUMBER
    noun = "the weights"
    since = 4
    rare = True
    help = "How much it is entitled to. With 2 it is due twice as much as with the usual 1."

    def refuse_unclear(self, instance: Instance) -> None:
        for party in applicants(instance):
            first, *others = party.weights
            for other in others:
                if weight_of(instance, other) != weight_of(instance, first):
                    raise InputError(
                        f"{instance.agents[first].name} and {instance.agents[other].name} are both "
                        f"of {party.name}, but differ in weight; give all of an applicant's "
                        "requests the same"
                    )

    def can_be_in_the_way(self, instance: Instance) -> bool:
        return False


def weight_of(instance: Instance, agent: int) -> Rational:
    """Return an agent's weight, which is 1 unless it is stated."""
    return instance.agents[agent].terms.weight or ONE
