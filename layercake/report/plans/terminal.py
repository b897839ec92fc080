"""A plan on a terminal: the verdict, the timetable, and a line for each person."""

from collections.abc import Sequence
from itertools import groupby

from rich.cells import cell_len
from rich.console import Console
from rich.table import Table

from layercake.audit import Audit
from layercake.methods.results import Result
from layercake.model.axis import DAY, TimeKind
from layercake.model.instance import Instance
from layercake.model.rational import Rational
from layercake.model.terms import Block
from layercake.model.words import counted, whole_percent
from layercake.planning.rule_words import room_word
from layercake.report.drawing.scenes import Panel, panels, since_midnight
from layercake.report.flags import in_flags
from layercake.report.plans import plan_words, reason_words, weeks
from layercake.report.plans.change_words import choice_rows
from layercake.report.plans.lines import Line, figure_text, lines, notes_on
from layercake.report.terminal import add_row, bullets, plain_table, say, show_changes, table
from layercake.terms import terms_of
from layercake.terms.need import Need, blank_needs
from layercake.terms.priority import Priority

MOST_PEOPLE, MOST_BLOCKS = 40, 160


def show_plan(screen: Console, result: Result) -> None:
    audit, instance = result.audit, result.instance
    assert audit is not None
    assert result.rules is not None
    first, *rest = map(in_flags, plan_words.verdict(result, settings=True))
    longer = " To search for longer, raise --time-limit." * result.outcome.out_of_time
    say(screen, first + longer, style="bold")
    say(
        screen,
        *rest,
        *(note for note in result.outcome.notes if note not in blank_needs(instance)),
        "",
    )
    if result.changes:
        if len({choice[1:] for choice in result.changes.choices}) > 1:
            screen.print(plain_table(choice_rows(result.changes)))
            say(
                screen,
                "A larger --give keeps more bookings, and a smaller one is fairer.",
                "",
                style="dim",
            )
        show_changes(screen, instance, result.changes)
    parts = weeks.sections(audit.allocation)
    if sum(own.blocks for own in parts.values()) <= MOST_BLOCKS:
        for title, own in parts.items():
            say(screen, *filter(None, [title]), style="bold")
            screen.print(_timetable(Audit(own), screen.width), "")
    else:
        blocks = counted(audit.allocation.blocks, "booking")
        say(screen, f"The {blocks} are too many to list; write them with -o plan.html.", "")
    if audit.weeks[1:]:
        screen.print(_weeks(result, screen.width), "")
    screen.print(_people(result), "")
    _what_would_help(screen, result)
    footnotes = plan_words.footnotes(result)
    if audit.idle and not (result.rules.fill or terms_of(instance)):
        idle = instance.axis.duration_label(audit.idle_time)
        footnotes.append(f"{idle} of open time is left idle; --fill hands it out.")
    say(screen, *footnotes, style="dim")
    if not Need().stated(instance) and instance.axis.kind is not TimeKind.NUMBER:
        say(screen, "Whoever asks for most gets most. If a few hours each will do, add --need 2h.")


def _timetable(audit: Audit, width: int) -> Table:
    """A row for each day and resource. No block is broken over two lines."""
    instance = audit.allocation.instance
    days = panels(instance)
    one_day = not any(day.title for day in days)
    rows = []
    for layer, held in zip(instance.layers, audit.allocation.on_layers()):
        for day, own in groupby(held, lambda one: _day_of(audit, one[1].start, days)):
            entries = [_entry(instance, Block(a, s.start, s.end, s.layer)) for a, s in own]
            rows.append((day, layer.name, entries))
    rows.sort(key=lambda row: row[0][0])
    margin = max((cell_len(title + name) for (_, title), name, _ in rows), default=0)
    grid = table(*["Day"] * (not one_day), room_word(instance).capitalize(), "Who, and when")
    for (_, title), own_rows in groupby(rows, lambda row: row[0]):
        for place, (_, name, entries) in enumerate(own_rows):
            text = "\n".join(_packed(entries, width - max(margin, 11) - 8))
            add_row(grid, *["" if place else title] * (not one_day), name, text)
    return grid


def _entry(instance: Instance, block: Block) -> str:
    hours, extra = instance.axis.hours_label(block.start, block.end), notes_on(instance, block)
    return f"{hours} {instance.agents[block.agent].name}" + f" ({extra})" * bool(extra)


def _day_of(audit: Audit, time: Rational, days: Sequence[Panel]) -> tuple[Rational, str]:
    """A night stays with the evening on which it began."""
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
    """Each one's hours in each week or, where those would not fit, the weeks with any."""
    agents = result.instance.agents
    rows = {
        agents[k].name: weeks.hours_by_week(result, k) for k in plan_words.worst_off_first(result)
    }
    columns = list(zip(*rows.values()))
    if sum(2 + max(2, *map(len, own)) for own in (rows, *columns)) <= width:
        head = ["Week", *map(str, range(1, len(columns) + 1))]
        return plain_table([head, *([name, *own] for name, own in rows.items())])
    grid = table("Who", "Weeks")
    for name, own in rows.items():
        served = (k for k, hours in enumerate(own, 1) if hours != weeks.NOTHING)
        add_row(grid, name, ", ".join(weeks.runs(served)) or "none")
    return grid


def _people(result: Result) -> Table:
    """The worst-off first. Of a crowd, only those, and applicants without their agents."""
    instance = result.instance
    ranked = [plan_words.noun(result).capitalize()] * (result.measure != "satisfaction")
    tiers = ["Priority"] * Priority().stated(instance)
    asked = "Needs" if Need().stated(instance) else "Asked"
    grid = table("Who", *tiers, "Gets", asked, *ranked, "Satisfaction", "Why not more")
    for column in grid.columns[1:-1]:
        column.justify, column.no_wrap = "right", True
    everybody = lines(result)
    if len(everybody) > MOST_PEOPLE + sum(line.heading for line in everybody):
        everybody = [line for line in everybody if not line.under]
    for line in everybody[: None if any(own.under for own in everybody) else MOST_PEOPLE]:
        figures = [figure_text(result, line.figure)] * len(ranked) + [
            whole_percent(line.satisfaction or 0)
        ]
        add_row(
            grid,
            "  " * line.under + line.name,
            *(
                "" if line.under else instance.agents[line.agent].terms.priority or ""
                for _ in tiers
            ),
            line.gets,
            line.asked,
            *("-" if line.satisfaction is None else own for own in figures),
            _why(result, line, listed=any(own.under for own in everybody)),
        )
        grid.rows[-1].style = "bold" if line.heading else None
    if hidden := len(everybody) - grid.row_count:
        blanks = [""] * (len(grid.columns) - 2)
        add_row(grid, f"{hidden} more", *blanks, "all doing as well as these, or better")
    return grid


def _why(result: Result, line: Line, *, listed: bool) -> str:
    """For an applicant whose agents are not `listed`, how they fare."""
    if not line.heading:
        return reason_words.why_not_more(result, line.agent)
    assert result.audit is not None
    figures = [result.audit.satisfaction[k] for k in line.agents]
    counts = {
        "nothing": sum(not own for own in figures),
        "less": sum(0 < own < 1 for own in figures),
    }
    short = [f"{n} get{'s' * (n == 1)} {what}" for what, n in counts.items() if n and not listed]
    return f"of {counted(len(figures), 'request')}, {' and '.join(short)}" * bool(short)


def _what_would_help(screen: Console, result: Result) -> None:
    bottleneck, changes = reason_words.what_would_help(result, settings=True)
    if bottleneck or changes:
        say(screen, "What would help", style="bold")
        say(screen, *filter(None, [bottleneck]))
        bullets(screen, list(map(in_flags, changes)), most=len(changes))
        say(screen, "")
