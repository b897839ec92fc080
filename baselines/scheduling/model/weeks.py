"""The model of a rota: one week's, repeated, with each party scored on its mean over the weeks."""

from dataclasses import replace

from baselines.scheduling.model.model import Agent, Block, Link, Model, Party, Window
from baselines.scheduling.model.seams import seam_in_rota


def repeated(week: Model, weeks: int) -> Model:
    """Return so many copies of a single week, which share parties, seams and some counters."""
    if weeks == 1:
        return week
    agents = []
    layers = []
    for number in range(weeks):
        copy = _Copy(week, number, weeks)
        agents += [copy.agent(agent) for agent in week.agents]
        layers += [
            replace(layer, rooms=tuple(map(copy.layer, layer.rooms))) for layer in week.layers
        ]
    parties = []
    for party in week.parties:
        weights = {}
        for number in range(weeks):
            for agent, weight in party.weights.items():
                weights[number * len(week.agents) + agent] = weight / weeks
        parties.append(Party(weights, party.base))
    return replace(
        week,
        weeks=weeks,
        agents=tuple(agents),
        layers=tuple(layers),
        counters=week.counters * weeks,
        parties=tuple(parties),
    )


def in_first_week(model: Model, block: Block) -> Block:
    """Return the first week's copy of a block."""
    agents = len(model.agents) // model.weeks
    layers = len(model.layers) // model.weeks
    return block._replace(agent=block.agent % agents, layer=block.layer % layers)


class _Copy:
    """The new indices of a single week's parts in one week of the rota, counting from 0."""

    def __init__(self, week: Model, number: int, weeks: int) -> None:
        self._layers = len(week.layers)
        self._counters = len(week.counters)
        self._number = number
        self._weeks = weeks

    def layer(self, layer: int) -> int:
        return self._number * self._layers + layer

    def _resource(self, resource: int) -> int:
        """Return a resource's index in a week. Layers keep theirs, and the weeks share the rest."""
        if resource < self._layers:
            return self.layer(resource)
        return resource * self._weeks + self._number

    def agent(self, agent: Agent) -> Agent:
        return replace(
            agent,
            worth={self.layer(layer): worth for layer, worth in agent.worth.items()},
            windows=tuple(map(self._window, agent.windows)),
            fixed=tuple(map(self._window, agent.fixed)),
        )

    def _link(self, link: Link) -> Link:
        week = (self._number - link.weeks_back) % self._weeks
        return link._replace(counter=week * self._counters + link.counter)

    def _window(self, window: Window) -> Window:
        uses = [use._replace(resource=self._resource(use.resource)) for use in window.uses]
        links = map(self._link, window.links)
        seams = [seam_in_rota(use, self._number, self._weeks) for use in window.seams]
        return window._replace(
            layer=self.layer(window.layer), uses=tuple(uses), links=tuple(links), seams=tuple(seams)
        )
