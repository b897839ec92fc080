"""Changes to quotas and records, and keeping the names in them true. Each returns a new work."""

from dataclasses import replace

from layercake.app.arguments import Asked
from layercake.app.work import Work
from layercake.formats.reading import Reading
from layercake.formats.tables.names import folded
from layercake.formats.terms.quotas import WrittenQuota, quota_cells, read_quota
from layercake.formats.terms.records import read_hours
from layercake.formats.terms.sheets import COLUMNS, QUOTAS
from layercake.model.errors import InputError
from layercake.model.instance import Agent, Draft
from layercake.model.quota import Quota
from layercake.model.terms import Record
from layercake.model.words import quoted
from layercake.terms import without
from layercake.terms.record import NO_RECORD, EarlierPlans, with_records


def add_quota(work: Work, asked: Asked) -> Work:
    """Add a quota of one booking, whose other cells are then filled in."""
    cells = [asked.text("name"), "1", "", "", "", ""]
    return _with_quota(work, len(work.draft.quotas), cells)


def set_quota(work: Work, asked: Asked) -> Work:
    """Change one cell of a quota."""
    index = asked.index("quota", work.draft.quotas)
    cells = quota_cells(work.draft.quotas[index], work.draft.axis)
    cells[asked.index("cell", COLUMNS[QUOTAS])] = asked.text("value")
    return _with_quota(work, index, cells)


def _with_quota(work: Work, index: int, cells: list[str]) -> Work:
    draft = work.draft
    quota = read_quota(WrittenQuota.of_cells("This quota", cells), draft, Reading(), [])
    before, after = draft.quotas[:index], draft.quotas[index + 1 :]
    if folded(quota.name) in {folded(other.name) for other in (*before, *after)}:
        raise InputError(
            f"There is a quota called {quoted(quota.name)} already; choose another name"
        )
    return replace(work, draft=replace(draft, quotas=(*before, quota, *after)), proof=None)


def remove_quota(work: Work, asked: Asked) -> Work:
    """Remove a quota."""
    quotas = list(work.draft.quotas)
    del quotas[asked.index("quota", quotas)]
    return replace(work, draft=replace(work.draft, quotas=tuple(quotas)), proof=None)


def set_record(work: Work, asked: Asked) -> Work:
    """Change what somebody had in earlier plans, or their best."""
    agent = work.draft.agents[asked.index("person", work.draft.agents)]
    lengths = list(agent.terms.record or NO_RECORD)
    lengths[asked.index("cell", lengths)] = read_hours(asked.text("value") or "0")
    draft = with_records(work.draft, {agent.name: Record(*lengths)})
    return replace(work, draft=Draft.of(draft), proof=None)


def forget_records(work: Work, asked: Asked) -> Work:
    """Drop the record of earlier plans."""
    return replace(work, draft=Draft.of(without(work.draft, [EarlierPlans()])), proof=None)


def with_name_changed(draft: Draft, side: str, old: str, *new: str) -> Draft:
    """Return the draft with an agent or a layer under new names in its terms, or else dropped.

    `side` is "agents" or "layers". A quota that is left with nobody, or nowhere, goes too.
    """

    def renamed(names: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(each for name in names for each in (new if name == old else [name]))

    def of_agent(agent: Agent) -> Agent:
        places = agent.terms.can or ()
        can = tuple(place._replace(layer=name) for place in places for name in renamed(place[:1]))
        return replace(agent, terms=replace(agent.terms, can=can or None))

    quotas: list[Quota] = []
    for quota in draft.quotas:
        names = getattr(quota, side)
        if renamed(names) or not names:
            quotas.append(quota._replace(**{side: renamed(names)}))  # type: ignore[arg-type]
    agents = tuple(map(of_agent, draft.agents)) if side == "layers" else draft.agents
    return replace(draft, agents=agents, quotas=tuple(quotas))
