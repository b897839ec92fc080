"""A term that the product does not have, written as docs/architecture.md says to write one.

At most so much of an agent's time lies from 10:00 to 12:00 on Monday.
"""

from layercake.model.rational import Rational
from layercake.terms.constraints import Cap
from layercake.terms.term import Breach, Kind, Term

PRIME_TIME = (Rational(600), Rational(720))


class PrimeTime(Term):
    key, kind, noun = "prime_time", Kind.LENGTH, "the limit on prime time"
    since, rare = 5, True
    help = "The most time from 10:00 to 12:00, such as 1h."

    def breaches(self, instance, blocks):
        start, end = PRIME_TIME
        for agent, most in self.stated_values(instance).items():
            prime = [b for b in blocks if b.agent == agent and start < b.end and b.start < end]
            if sum(min(b.end, end) - max(b.start, start) for b in prime) > most:
                yield Breach(f"{instance.agents[agent].name} has too much prime time", prime)

    def constraints(self, instance):
        for agent, most in self.stated_values(instance).items():
            yield Cap([agent], most, of_time=True, times=(PRIME_TIME,))
