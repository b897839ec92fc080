"""A plan on a terminal: the verdict, the timetable, and a line for each person."""

from collections.abc import Sequence
from itertools import groupby

from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from layercake.audit import Audit
from layercake.methods.results import Result
from layercake.model.axis import DAY, TimeKind
from layercake.model.explanation import Uncovered
from layercake.model.instance import Instance
from layercake.model.rational import Rational
from layercake.model.terms import Block
from layercake.model.words import counted, whole_percent
from layercake.planning.rule_words import room_word
from layercake.report.drawing.scenes import Panel, panels, since_midnight
from layercake.report.flags import in_flags
from layercake.report.plans import cover_words, plan_words, reason_words, weeks
from layercake.report.plans.change_words import choice_rows
from layercake.report.plans.lines import Line, figure_text, hours, lines, notes_on
from layercake.report.terminal import News, add_row, bullets, plain_table, say, show_changes, table
from layercake.terms import terms_of
from layercake.terms.need import Need, blank_needs
from layercake.terms.priority import Priority

UNCOVERED = "UNCOVERED"
MOST_PEOPLE_LISTED = 40
MOST_BLOCKS_LISTED = 160


def show_plan(screen: Console, result: Result, news: News | None = None) -> None:
    """Print a plan: its verdict, what changed, the timetable, the people and what would help."""
    audit, instance = result.audit, result.instance
    assert audit is not None
    assert result.rules is not None
    first, *rest = map(in_flags, plan_words.verdict(result, settings=True, gaps=True))
    if result.outcome.out_of_time:
        first += " To search for longer, raise --time-limit."
    say(screen, first, style="bold")
    warned = [*blank_needs(instance), *instance.idle_terms]
    say(screen, *rest, *(note for note in result.outcome.notes if note not in warned), "")
    choices = result.changes.choices if result.changes else ()
    if result.changes and len({choice._replace(name="") for choice in choices}) > 1:
        screen.print(plain_table(choice_rows(result.changes)))
        advice = "A larger --give keeps more bookings, and a smaller one is fairer."
        say(screen, advice, "", style="dim")
    show_changes(screen, result, news)
    parts = weeks.sections(audit.allocation)
    gaps = {title: () if title else result.uncovered for title in parts}  # a rota's are told above
    if sum(part.blocks for part in parts.values()) <= MOST_BLOCKS_LISTED:
        for title, part in parts.items():
            if title:
                say(screen, title, style="bold")
            screen.print(_timetable(Audit(part), screen.width, gaps[title]), "")
    else:
        blocks = counted(audit.allocation.blocks, "booking")
        say(screen, f"The {blocks} are too many to list; write them with -o plan.html.", "")
    if len(audit.weeks) > 1:
        screen.print(_weeks(result, screen.width), "")
    screen.print(_people(result), "")
    _what_would_help(screen, result)
    footnotes = plan_words.footnotes(result)
    if audit.idle and not (result.rules.fill or terms_of(instance)):
        idle = instance.axis.duration_label(audit.idle_time)
        footnotes.append(f"{idle} of open time is left idle; --fill hands it out.")
    say(screen, *footnotes, style="dim")
    asks_for_all = not (Need().stated(instance) or instance.duties)
    if asks_for_all and instance.axis.kind is not TimeKind.NUMBER:
        say(screen, "Whoever asks for most gets most. If a few hours each will do, add --need 2h.")


def _timetable(audit: Audit, width: int, gaps: Sequence[Uncovered]) -> Table:
    """Return a table with a row for each day and resource. No block is broken over two lines."""
    instance = audit.allocation.instance
    days = panels(instance)
    one_day = not any(day.title for day in days)
    rows = []
    for layer, held in zip(instance.layers, audit.allocation.on_layers()):
        entries = [
            (span.start, _entry(instance, Block(agent, span.start, span.end, span.layer)))
            for agent, span in held
        ]
        entries += [
            (gap.start, f"{instance.axis.hours_label(gap.start, gap.end)} {UNCOVERED}")
            for gap in gaps
            if gap.layer == layer.name
        ]
        for day, of_day in groupby(sorted(entries), lambda entry: _day_of(audit, entry[0], days)):
            rows.append((day, layer.name, [text for _, text in of_day]))
    rows.sort(key=lambda row: row[0][0])
    margin = max((cell_len(title + name) for (_, title), name, _ in rows), default=0)
    headings = [room_word(instance).capitalize(), "Who, and when"]
    grid = table(*headings) if one_day else table("Day", *headings)
    for (_, title), rows_of_day in groupby(rows, lambda row: row[0]):
        for place, (_, name, texts) in enumerate(rows_of_day):
            text = Text("\n".join(_packed(texts, width - max(margin, 11) - 8)))
            if gaps:
                text.highlight_words([UNCOVERED], "bold red")
            if one_day:
                add_row(grid, name, text)
            else:
                add_row(grid, "" if place else title, name, text)
    return grid


def _entry(instance: Instance, block: Block) -> str:
    text = (
        f"{instance.axis.hours_label(block.start, block.end)} {instance.agents[block.agent].name}"
    )
    notes = notes_on(instance, block)
    return f"{text} ({notes})" if notes else text


def _day_of(audit: Audit, time: Rational, days: Sequence[Panel]) -> tuple[Rational, str]:
    """Return the start and the name of a time's day. A night stays with its evening."""
    axis = audit.allocation.instance.axis
    start = max(day.opens for day in days if day.opens <= time)
    if time - start >= DAY:
        start = time - since_midnight(axis, time)
    return start, axis.day_label(start)


def _packed(entries: list[str], width: int) -> list[str]:
    packed = entries[:1]
    for entry in entries[1:]:
        if cell_len(f"{packed[-1]}   {entry}") <= width:
            packed[-1] += f"   {entry}"
        else:
            packed.append(entry)
    return packed


def _weeks(result: Result, width: int) -> Table:
    """Return each one's hours in each week or, where those would not fit, the weeks with any."""
    agents = result.instance.agents
    rows = {
        agents[agent].name: weeks.hours_by_week(result, agent)
        for agent in plan_words.worst_off_first(result)
    }
    columns = list(zip(*rows.values()))
    if sum(2 + max(2, *map(len, cells)) for cells in (rows, *columns)) <= width:
        head = ["Week", *map(str, range(1, len(columns) + 1))]
        return plain_table([head, *([name, *cells] for name, cells in rows.items())])
    grid = table("Who", "Weeks")
    for name, cells in rows.items():
        served = (week for week, hours in enumerate(cells, 1) if hours != weeks.NOTHING)
        add_row(grid, name, ", ".join(weeks.runs(served)) or "none")
    return grid


def _people(result: Result) -> Table:
    """Return the table of people, the worst-off first.

    Of a crowd it has only the worst-off, and applicants without their agents.
    """
    instance = result.instance
    has_tiers = Priority().stated(instance)
    shows_measure = plan_words.noun(result) != "satisfaction"
    headings = ["Who", "Priority"] if has_tiers else ["Who"]
    is_roster = cover_words.is_roster(result)
    unasked = [cover_words.unasked(result, agent) for agent in range(len(instance.agents))]
    headings += ["Gets", "Unasked"] if any(unasked) else ["Gets"]
    asked = "Offered" if is_roster else "Asked"
    headings.append("Needs" if Need().stated(instance) else asked)
    if shows_measure:
        headings.append(plan_words.noun(result).capitalize())
    grid = table(*headings, *([""] if is_roster else ["Satisfaction", "Why not more"]))
    for column in grid.columns[1:-1]:
        column.justify = "right"
        column.no_wrap = True

    everybody = lines(result)
    if len(everybody) > MOST_PEOPLE_LISTED + sum(line.heading for line in everybody):
        everybody = [line for line in everybody if not line.under]
    lists_agents = any(line.under for line in everybody)
    for line in everybody if lists_agents else everybody[:MOST_PEOPLE_LISTED]:
        cells = [f"  {line.name}" if line.under else line.name]
        if has_tiers:
            priority = instance.agents[line.agent].terms.priority
            cells.append(str(priority) if priority and not line.under else "")
        cells.append(line.gets)
        if any(unasked):
            cells.append(hours(instance, sum(unasked[agent] for agent in line.agents)))
        cells.append(line.asked)
        if shows_measure:
            cells.append("-" if line.satisfaction is None else figure_text(result, line.figure))
        if not is_roster:
            cells.append("-" if line.satisfaction is None else whole_percent(line.satisfaction))
        cells.append(_why(result, line, listed=lists_agents))
        add_row(grid, *cells, style="bold" if line.heading else "")
    if hidden := len(everybody) - grid.row_count:
        blanks = [""] * (len(grid.columns) - 2)
        add_row(grid, f"{hidden} more", *blanks, "all doing as well as these, or better")
    return grid


def _why(result: Result, line: Line, *, listed: bool) -> str:
    """Return why a line gets no more or, if its agents are not `listed`, how they fare."""
    if not line.heading:
        return reason_words.why_not_more(result, line.agent)
    if listed:
        return ""
    assert result.audit is not None
    figures = [result.audit.satisfaction[agent] for agent in line.agents]
    counts = {
        "nothing": sum(figure == 0 for figure in figures),
        "less": sum(0 < figure < 1 for figure in figures),
    }
    short = [
        f"{count} {'gets' if count == 1 else 'get'} {what}"
        for what, count in counts.items()
        if count
    ]
    if not short:
        return ""
    return f"of {counted(len(figures), 'request')}, {' and '.join(short)}"


def _what_would_help(screen: Console, result: Result) -> None:
    bottleneck, changes = reason_words.what_would_help(result, settings=True)
    if bottleneck or changes:
        say(screen, "What would help", style="bold")
        if bottleneck:
            say(screen, bottleneck)
        bullets(screen, list(map(in_flags, changes)), most=len(changes))
        say(screen, "")
