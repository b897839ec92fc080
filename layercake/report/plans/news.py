"""What an update changes for each group: its weekly times, and every date."""

from collections.abc import Iterator

from layercake.formats.schedules.season import Booking, Loss, Season
from layercake.methods.results import Result
from layercake.model.allocation import Piece
from layercake.model.blocks import blocks_of
from layercake.model.rota import in_week
from layercake.model.rules import Rules
from layercake.model.terms import Block
from layercake.planning.free_time import free_blocks
from layercake.report.plans import change_words, date_words


def news_of(result: Result, season: Season | None) -> dict[str, list[str]]:
    """Return sentences by group. Without a season, they are only about the weekly times."""
    moves = change_words.by_person(result.instance, result.changes) if result.changes else {}
    if not season:
        return {name: [text] for name, text in moves.items()}
    names = [agent.name for agent in result.instance.agents]
    rules = result.rules or Rules()
    news = {}
    for name in dict.fromkeys([*names, *moves, *sorted(each.agent for each in season.as_sent)]):
        moved = moves.get(name, change_words.UNCHANGED) != change_words.UNCHANGED
        sentences = [moves[name]] if moved else []
        if season.sent:
            sentences += _dates_that_change(season, name)
        elif moves and (days := season.days_missed(name)):
            # The old plan does not say which days off are new, so all are named.
            sentences.append(f"No booking on the days off: {date_words.each(days)}.")
        losses = (loss for loss in season.losses if loss.booking.agent == name)
        sentences += [_loss_text(loss, offers(season, rules, loss)) for loss in losses]
        if sentences or moves or season.sent:
            news[name] = sentences or [change_words.UNCHANGED]
    return news


def _dates_that_change(season: Season, name: str) -> Iterator[str]:
    closed = {loss.booking for loss in season.losses}  # these have sentences of their own
    lost = [each for each in season.as_sent - season.bookings - closed if each.agent == name]
    gained = [each for each in season.bookings - season.as_sent if each.agent == name]
    if lost:
        yield f"Dates lost: {date_words.bookings_text(lost)}."
    if gained:
        yield f"Dates gained: {date_words.bookings_text(gained)}."


def _loss_text(loss: Loss, free: list[Booking]) -> str:
    text = f"{date_words.bookings_text([loss.booking])} is off, as {loss.closure.room} is closed."
    if free:
        return f"{text} Free that week, if you ask first: {date_words.bookings_text(free)}."
    return f"{text} We found no other time that you could use that week."


def offers(season: Season, rules: Rules, loss: Loss) -> list[Booking]:
    """Return free time that a group could use in the week of a booking that it has lost."""
    instance = season.allocation.instance
    first_day = season.dating.first_day(instance.axis)

    def week_of(booking: Booking) -> int:
        return (booking.start.date() - first_day).days // 7

    def piece_of(block: Block) -> Piece:
        names = instance.agents[block.agent].name, instance.layers[block.layer].name
        return in_week(Piece(*names, block.start, block.end), loss.piece.week)

    def that_week(block: Block) -> list[Booking]:
        bookings = season.bookings_of(piece_of(block))
        return [booking for booking in bookings if week_of(booking) == week_of(loss.booking)]

    off = [each.piece for each in season.losses if week_of(each.booking) == week_of(loss.booking)]
    planned = blocks_of(season.allocation.weeks[loss.piece.week - 1])
    held = [block for block in planned if piece_of(block) not in off]
    lost = next(block for block in planned if piece_of(block) == loss.piece)
    found = free_blocks(instance, rules, held, lost, lambda block: bool(that_week(block)))
    return [that_week(block)[0] for block in found]
