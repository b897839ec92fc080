"""A plan on a terminal: the verdict, the timetable, and a line for each person."""

from collections.abc import Sequence
from itertools import groupby

from rich.cells import cell_len
from rich.console import Console
from rich.table import Table

from layercake.audit import Audit
from layercake.methods.results import Result
from layercake.model.axis import DAY, TimeKind
from layercake.model.rational import Rational
from layercake.model.words import counted, whole_percent
from layercake.planning.rule_words import room_word
from layercake.report.drawing.scenes import Panel, panels, since_midnight
from layercake.report.flags import in_flags
from layercake.report.plans import plan_words, reason_words
from layercake.report.plans.change_words import choice_rows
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
    if audit.allocation.blocks <= MOST_BLOCKS:
        screen.print(_timetable(audit, screen.width), "")
    else:
        blocks = counted(audit.allocation.blocks, "booking")
        say(screen, f"The {blocks} are too many to list; write them with -o plan.html.", "")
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
    axis, days = instance.axis, panels(instance)
    one_day = not any(day.title for day in days)
    rows = []
    for layer, held in zip(instance.layers, audit.allocation.on_layers()):
        for day, own in groupby(held, lambda one: _day_of(audit, one[1].start, days)):
            entries = [
                f"{axis.hours_label(*span[1:])} {instance.agents[a].name}" for a, span in own
            ]
            rows.append((day, layer.name, entries))
    rows.sort(key=lambda row: row[0][0])
    margin = max((cell_len(title + name) for (_, title), name, _ in rows), default=0)
    grid = table(*["Day"] * (not one_day), room_word(instance).capitalize(), "Who, and when")
    for (_, title), own_rows in groupby(rows, lambda row: row[0]):
        for place, (_, name, entries) in enumerate(own_rows):
            lines = _packed(entries, width - max(margin, 11) - 8)
            add_row(grid, *["" if place else title] * (not one_day), name, "\n".join(lines))
    return grid


def _day_of(audit: Audit, time: Rational, days: Sequence[Panel]) -> tuple[Rational, str]:
    """A night stays with the evening on which it began."""
    axis = audit.allocation.instance.axis
    start = max(day.opens for day in days if day.opens <= time)
    if time - start >= DAY:
        start = time - since_midnight(axis, time)
    return start, axis.day_label(start)


def _packed(entries: list[str], width: int) -> list[str]:
    lines = entries[:1]
    for entry in entries[1:]:
        if cell_len(f"{lines[-1]}   {entry}") <= width:
            lines[-1] += f"   {entry}"
        else:
            lines.append(entry)
    return lines


def _people(result: Result) -> Table:
    """The worst-off first; of a crowd, only those."""
    audit, instance = result.audit, result.instance
    assert audit is not None
    figures = {"Share": audit.shares} if result.measure == "share" else {}
    figures["Satisfaction"] = audit.satisfaction
    tiers = ["Priority"] * Priority().stated(instance)
    asked = "Needs" if Need().stated(instance) else "Asked"
    grid = table("Who", *tiers, "Gets", asked, *figures, "Why not more")
    for column in grid.columns[1:-1]:
        column.justify, column.no_wrap = "right", True
    order = plan_words.worst_off_first(result)
    for agent in order[:MOST_PEOPLE]:
        who = instance.agents[agent]
        add_row(
            grid,
            who.name,
            *(who.terms.priority or "" for _ in tiers),
            plan_words.hours_of(audit, agent),
            plan_words.asked(instance, agent),
            *(whole_percent(own[agent]) if who.asked else "-" for own in figures.values()),
            reason_words.why_not_more(result, agent),
        )
    if hidden := len(order[MOST_PEOPLE:]):
        blanks = [""] * (len(grid.columns) - 2)
        add_row(grid, f"{hidden} more", *blanks, "all doing as well as these, or better")
    return grid


def _what_would_help(screen: Console, result: Result) -> None:
    bottleneck, changes = reason_words.what_would_help(result, settings=True)
    if bottleneck or changes:
        say(screen, "What would help", style="bold")
        say(screen, *filter(None, [bottleneck]))
        bullets(screen, list(map(in_flags, changes)), most=len(changes))
        say(screen, "")
