"""The seam of a plan that repeats: a gap at the end of one week reaches into the next.

Each resource that is needed on both sides of a seam has a second one there, with a negative index.
Early blocks use it as they use the first. Late blocks use it a whole period earlier, by way of
their margins, and so meet the early blocks of the week after.
"""

from dataclasses import replace

from baselines.scheduling.model.model import Agent, Model, Use, Window


def with_seams(week: Model, period: int) -> Model:
    """Return the model of one week that is followed, so many ticks later, by itself."""
    earliest: dict[int, int] = {}
    latest: dict[int, int] = {}
    for agent in week.agents:
        for window in (*agent.windows, *agent.fixed):
            for use in window.uses:
                start, end = use.kept_free(window)
                earliest[use.resource] = min(start, earliest.get(use.resource, start))
                latest[use.resource] = max(end, latest.get(use.resource, end))
    if all(latest[resource] - period <= earliest[resource] for resource in latest):
        return week

    def at_the_seam(window: Window) -> Window:
        seams = []
        for use in window.uses:
            start, end = use.kept_free(window)
            seam = -1 - use.resource
            if start < latest[use.resource] - period:
                seams.append(use._replace(resource=seam))
            if end - period > earliest[use.resource]:
                seams.append(Use(seam, use.before + period, use.after - period, use.gap))
        return window._replace(seams=tuple(seams))

    def with_its_seams(agent: Agent) -> Agent:
        windows = tuple(map(at_the_seam, agent.windows))
        return replace(agent, windows=windows, fixed=tuple(map(at_the_seam, agent.fixed)))

    return replace(week, agents=tuple(map(with_its_seams, week.agents)), period=period)


def seam_in_rota(use: Use, week: int, weeks: int) -> Use:
    """Return a use of a seam in one week of a rota: a late block's is the seam after that week."""
    is_late = use.after < 0
    seam = week if is_late else (week - 1) % weeks
    return use._replace(resource=use.resource * weeks - seam)
