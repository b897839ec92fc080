"""One run of a protocol: its knives, what it has handed out, and its own account of why."""

from collections.abc import Iterable, Sequence

from layercake.model.allocation import Allocation
from layercake.model.errors import NotApplicableError
from layercake.model.instance import Instance
from layercake.model.outcome import Outcome, Status, Step
from layercake.model.rational import Number, rational
from layercake.model.spans import Span, Spans, joined
from layercake.model.words import counted, listed, percent
from layercake.protocols.knives import Knives


class Run:
    """One run of a protocol. Ask through `knives`, `give` pieces away, and return `outcome()`.

    Parameters
    ----------
    instance : Instance
        The cake to divide.

    Attributes
    ----------
    knives : Knives
        The paper's queries, each counted.
    agents : list of int
        The indices of the agents.

    Examples
    --------
    >>> import layercake
    >>> def a_track_each(instance):
    ...     run = layercake.Run(instance)
    ...     for agent, track in zip(run.agents, run.tracks()):
    ...         run.give(agent, track)
    ...     return run.outcome()
    >>> layercake.solve(layercake.example("two-mornings"), a_track_each).audit.feasible
    True
    """

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self.knives = Knives(instance)
        self.agents = list(range(len(instance.agents)))
        self._bundles: list[list[Span]] = [[] for _ in self.agents]
        self._steps: list[Step] = []

    def tracks(self, count: int | None = None) -> list[Spans]:
        """Return the instance's tracks, padded with empty ones up to `count`."""
        tracks = list(self._instance.tracks)
        if count is not None and len(tracks) > count:
            raise NotApplicableError(
                f"it takes at most {counted(count, 'layer')} open at once, not {len(tracks)}"
            )
        return tracks + [()] * ((count or 0) - len(tracks))

    def names(self, *agents: int | str) -> str:
        """Return the names of these agents, as a list in a sentence."""
        instance = self._instance
        return listed([instance.agents[instance.agent_index(agent)].name for agent in agents])

    def time(self, at: Number) -> str:
        """Return a time as the instance writes it."""
        return self._instance.axis.label(rational(at))

    def describe(self, piece: Iterable[Span]) -> str:
        """Return a piece in words."""
        return self._instance.describe(self._instance.spans_of(piece))

    def tell(self, text: str, knives: Sequence[Number] = (), offered: Sequence[Spans] = ()) -> None:
        """Record a step in which nothing changes hands."""
        pieces = tuple(joined(self._instance.spans_of(piece)) for piece in offered)
        self._steps.append(Step(text, tuple(map(rational, knives)), pieces))

    def give(self, agent: int | str, piece: Iterable[Span], why: str = "") -> None:
        """Hand over a piece, and record it. The share in the account is not a query."""
        agent = self._instance.agent_index(agent)
        spans = joined(self._instance.spans_of(piece))
        self._bundles[agent] += spans
        taker = self._instance.agents[agent]
        takes = f"{taker.name} takes {self.describe(spans)}"
        if taker.total:
            text = f"{takes}, worth {percent(taker.share(spans))} to them. {why}".strip()
        else:
            text = f"{takes}. They value nothing, so are content with anything."
        self._steps.append(Step(text, given=((agent, spans),)))

    def outcome(self) -> Outcome:
        """Return all that has been given out, with the steps and the counts of queries."""
        return Outcome(
            Status.DONE,
            Allocation(self._instance, self._bundles),
            steps=tuple(self._steps),
            queries=dict(self.knives.counts),
        )
