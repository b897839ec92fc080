"""A plan's explanation in words: why somebody falls short, and what would help."""

from collections.abc import Iterator

from layercake.methods.results import Result
from layercake.model.explanation import WISHES, Bottleneck, Explanation, Reason, Suggestion
from layercake.model.instance import Instance
from layercake.model.messages import Message
from layercake.model.outcome import Status
from layercake.model.rules import Rules
from layercake.model.settings import Setting
from layercake.model.spans import Span, joined
from layercake.model.words import listed, whole_percent
from layercake.planning.explaining.absences import absence
from layercake.planning.explaining.competitors import has_its_hours
from layercake.planning.rule_words import obstacle, room_word
from layercake.report.comparisons.findings import envied
from layercake.report.plans import cover_words
from layercake.report.plans.lines import adjustments, hours
from layercake.terms.applicant import Applicant
from layercake.terms.casts import are_away
from layercake.terms.priority import Priority

UNKNOWN = "there was no time to work out why"


def _reason(result: Result, agent: int) -> Reason | None:
    reasons = result.explanation.reasons if result.explanation else {}
    return reasons.get(result.instance.agents[agent].name)


def _obstacles(result: Result, agent: int, reason: Reason) -> str:
    rules = result.rules or Rules()
    return listed([obstacle(result.instance, rules, agent, key) for key in reason.rules])


def _due_to_others(
    result: Result, agent: int, reason: Reason, most: int, wanted: str = "wanted time"
) -> Iterator[str]:
    """Yield clauses for the part of a shortfall that the agent would not have alone."""
    assert result.audit is not None
    if not reason.alone or reason.alone <= result.audit.usable.satisfaction[agent]:
        return
    holding = {name for name, _ in reason.lost}
    if holders := [name for name in reason.competitors if name in holding]:
        what = "better times" if has_its_hours(result.audit.usable, agent) else wanted
        yield f"{what} went to {listed(holders, most=most)}"
    elif reason.competitors:
        yield f"bookings of {listed(reason.competitors, most=most)} are in the way"
    elif result.rules and result.rules.require and result.status is Status.OPTIMAL:
        yield f"the plan must be {result.rules.require}"
    elif result.instance.duties and result.status is Status.OPTIMAL and not result.changes:
        yield "more would leave time uncovered"
    elif result.instance.duties and result.audit.held(agent):
        yield "more would fit into time that is still free, if need be in place of a duty"
    else:
        yield "more would fit into time that is still free"


def why_not_more(result: Result, agent: int, most: int = 3) -> str:
    """Return why an agent gets no more, with no pronoun: it may be a person or a group."""
    asker = result.instance.agents[agent]
    clauses = []
    if cover_words.is_roster(result):
        return _why_no_more_duty(result, agent)
    away = who_is_away(result, agent)
    if 0 < asker.wanted_time < asker.asked:
        marked = result.instance.axis.duration_label(asker.wanted_time)
        clauses.append(
            f"its people can meet for only {marked}"
            if asker.in_full
            else f"only {marked} was marked as wanted"
        )
    if (reason := _reason(result, agent)) and not (away and reason.rules == (WISHES,)):
        others = list(_due_to_others(result, agent, reason, most))
        if reason.alone is None:
            clauses.append(UNKNOWN)
        elif reason.rules:
            cap = f"at most {whole_percent(reason.alone)} even alone, as " if others else ""
            clauses.append(cap + _obstacles(result, agent, reason))
        clauses += others
        if reason.ahead_by_record:
            clauses.append(f"the record of earlier plans decided for {reason.ahead_by_record}")
    return "; ".join(filter(None, [*clauses, away]))


def _why_no_more_duty(result: Result, agent: int) -> str:
    """Return only what anybody would ask of a roster: why none at all, or whether a record told."""
    reason = _reason(result, agent)
    if reason and reason.ahead_by_record:
        return f"the record of earlier plans decided for {reason.ahead_by_record}"
    assert result.audit is not None
    if not reason or result.audit.held(agent):
        return ""
    return why_nothing(result, agent) or "".join(
        _due_to_others(result, agent, reason, 3, "the time")
    )


def who_is_away(result: Result, agent: int, subject: str = "it") -> str:
    """Return a clause on who is away, if absences leave the group less time than it needs."""
    if not (found := absence(result.instance, result.rules or Rules(), agent)):
        return ""
    when = result.instance.axis.span_label(found.start, found.end)
    return f"{subject} could meet {when}, but {are_away(found.people)}"


def why_nothing(result: Result, agent: int) -> str:
    """Return what would leave this agent with nothing even alone, if anything would."""
    reason = _reason(result, agent)
    if not reason or reason.alone != 0:
        return ""
    if found := absence(result.instance, result.rules or Rules(), agent):
        return f"even at its best time {are_away(found.people)}"
    return _obstacles(result, agent, reason)


def addressed_to(result: Result, agent: int) -> list[str]:
    """Return paragraphs for an agent: what they get, why no more, and what to ask for."""
    asker = result.instance.agents[agent]
    if cover_words.is_roster(result) or not asker.asked:
        return [_your_duties(result, agent)]
    reason = _reason(result, agent)
    outcome = list(_what_you_get(result, agent))
    if reason:
        outcome += _why_you(result, agent, reason)
    advice = list(_what_to_ask(result, agent, reason))
    return [" ".join(sentences) for sentences in (outcome, advice) if sentences]


def _your_duties(result: Result, agent: int) -> str:
    """Return what somebody is told who only offered time, or asked for none."""
    assert result.audit is not None
    label = result.instance.axis.duration_label
    offered = len(result.audit.weeks) * result.instance.agents[agent].wanted_time
    unasked = cover_words.unasked(result, agent)
    sentences = ["You asked for no time."]
    if result.instance.agents[agent].asked:
        held = hours(result.instance, result.audit.held(agent) - unasked)
        sentences = [f"You have {held} of the {label(offered)} that you offered."]
        if why := _why_no_more_duty(result, agent):
            sentences.append(f"{why[0].upper()}{why[1:]}.")
    if unasked:
        sentences.append(f"You cover {label(unasked)} that you did not ask for.")
    return " ".join(sentences)


def _what_you_get(result: Result, agent: int) -> Iterator[str]:
    audit = result.audit
    label = result.instance.axis.duration_label
    assert audit is not None
    asker = result.instance.agents[agent]
    satisfaction = audit.usable.satisfaction[agent]
    unasked = cover_words.unasked(result, agent)
    held = max(0, audit.usable.held(agent) - unasked)
    need = asker.terms.need
    weeks = len(audit.weeks)
    in_all = weeks * asker.asked
    asked = f"the {label(in_all)} that you {'need' if need else 'asked for'}"
    if weeks > 1:
        asked += f" in {weeks} weeks"
    if held and not satisfaction:
        yield f"You get {label(held)}, but none of the time that you marked."
    elif held > in_all:
        yield f"You get {label(held)}, which is more than {asked}."
    elif held == in_all:
        yield f"You get all of {asked}."
    else:
        yield f"You get {label(held) if held else 'none'} of {asked}."
    if unasked:
        yield f"You also cover {label(unasked)} that you did not ask for."
    if 0 < asker.wanted_time < asker.asked:
        time = label(asker.wanted_time)
        yield (
            f"You can meet for only {time}."
            if asker.in_full
            else f"You marked only {time} as wanted."
        )
    if away := who_is_away(result, agent, "You"):
        yield f"{away}."
    if 0 < satisfaction < 1 and satisfaction != held / in_all:
        basis = "Counting who can come" if asker.in_full else "By your own ratings"
        yield f"{basis}, your satisfaction is {whole_percent(satisfaction)}."
    if satisfaction and not (need or unasked) and not envied(audit, agent):
        yield "You would not rather have anybody else's bookings."


def _why_you(result: Result, agent: int, reason: Reason) -> Iterator[str]:
    audit, instance = result.audit, result.instance
    assert audit is not None
    others = "".join(_due_to_others(result, agent, reason, most=5, wanted="time that you wanted"))
    if reason.rules == (WISHES,):
        if not instance.agents[agent].in_full:
            yield f"You marked no time at which a {room_word(instance)} is open."
    elif reason.rules and reason.alone is not None:
        most = f"at most {whole_percent(reason.alone)}" if others else "no more"
        because = _obstacles(result, agent, reason)
        yield f"Even with nobody else there you could get {most}, because {because}."
    if reason.lost and has_its_hours(audit.usable, agent):
        holders = listed(list(dict.fromkeys(name for name, _ in reason.lost)), most=4)
        lost = _most_missed(result, agent, reason)
        times = [instance.describe([span]) for span in lost[:2]]
        if len(lost) > 2:
            times.append("other times")
        better = f"You rated {listed(times)} higher"
        if instance.agents[agent].in_full:
            better = f"{listed(times)} would suit you better"
        yield f"{better}, but that went to {holders}."
    elif others:
        yield f"{others[0].upper()}{others[1:]}."
    if reason.ahead_by_record:
        yield f"The record of earlier plans decided between you and {reason.ahead_by_record}."


def _most_missed(result: Result, agent: int, reason: Reason) -> list[Span]:
    asker = result.instance.agents[agent]
    return sorted(joined(span for _, span in reason.lost), key=lambda span: -asker.share([span]))


def what_more_would_cost(result: Result) -> str:
    """Return a sentence for all who fall short, if the plan is proved to be the fairest."""
    fairest = result.method == "leximin" and result.status is Status.OPTIMAL and not result.changes
    reasons = result.explanation.reasons.values() if result.explanation else ()
    if not fairest or not any(reason.competitors for reason in reasons):
        return ""
    priority = ", or taking from a higher priority" if Priority().stated(result.instance) else ""
    if cover_words.is_roster(result):
        return ""
    if result.instance.duties:
        priority += ", or leaving time uncovered"
    if counted_too := adjustments(result.instance):
        priority = f" (counting {counted_too}){priority}"
    if Applicant().stated(result.instance):
        return f"No club can be given more without leaving another as badly off{priority}."
    return f"You cannot be given more without leaving somebody else as badly off as you{priority}."


def _what_to_ask(result: Result, agent: int, reason: Reason | None) -> Iterator[str]:
    instance = result.instance
    explanation = result.explanation or Explanation({})
    asker = instance.agents[agent]
    tried = (*explanation.suggestions, *explanation.costly_defaults)
    if helpful := next((trial for trial in tried if asker.name in trial.gains), None):
        change = helpful.change[0].lower() + helpful.change[1:]
        _, after = helpful.gains[asker.name]
        gain = whole_percent(after)
        yield Message("You could ask the planner to {}. That could bring you to {}.", change, gain)
    elif reason and reason.lost and not instance.duties:
        best = _most_missed(result, agent, reason)[0]
        room = f"{room_word(instance)} like {instance.layers[best.layer].name}"
        when = instance.axis.span_label(best.start, best.end)
        yield f"You could ask the planner for another {room}, {when}."
    elif reason and set(reason.rules) - {WISHES}:
        rule = "those rules" if len(reason.rules) > 1 else "that rule"
        yield f"You could ask the planner to ease {rule}."
    if asker.wanted_time < asker.asked:
        yield "For more hours, tell the planner of more times when you can come."


def what_would_help(result: Result, *, settings: bool = False) -> tuple[str, list[str]]:
    """Return the bottleneck, if any, and the changes. With `settings`, each names its own."""
    if not (explanation := result.explanation):
        return "", []
    tight = explanation.bottleneck
    changes = [_suggestion(suggestion, settings) for suggestion in explanation.suggestions]
    return _bottleneck(result.instance, tight) if tight else "", changes


def costly_defaults(result: Result, *, settings: bool = False) -> Iterator[str]:
    """Yield a sentence on each of our defaults that costs something, or limits somebody."""
    explanation = result.explanation or Explanation({})
    tried = {suggestion.rule: suggestion for suggestion in explanation.costly_defaults}
    for key in explanation.defaults:
        rule = f"By default {obstacle(result.instance, result.rules or Rules(), 0, key)}"
        limited = [name for name, reason in explanation.reasons.items() if key in reason.rules]
        if suggestion := tried.get(key):
            held_back = listed(list(suggestion.gains), most=3)
            yield Message(
                "{}, which holds {} back. {}", rule, held_back, _suggestion(suggestion, settings)
            )
        elif limited:
            cost = f"{rule}, so {listed(limited, most=3)} would fall short even alone."
            yield Message("{} To change that, set {}.", cost, Setting(key)) if settings else cost


def _suggestion(suggestion: Suggestion, settings: bool) -> str:
    (name, (before, after)), *rest = suggestion.gains.items()
    gain = f"{name} could go from {whole_percent(before)} to {whole_percent(after)}"
    also = f", and {listed([other for other, _ in rest], most=3)} would gain too" if rest else ""
    cost = (
        "Nobody would lose."
        if suggestion.nobody_loses
        else "Some who are better off would get less."
    )
    change = (
        Message("{} ({})", suggestion.change, suggestion.setting)
        if settings and suggestion.setting
        else suggestion.change
    )
    return Message("{}: {}{}. {}", change, gain, also, cost)


def _bottleneck(instance: Instance, tight: Bottleneck) -> str:
    axis = instance.axis
    room = room_word(instance)
    needed, usable = axis.duration_label(tight.needed), axis.duration_label(tight.usable)
    everybody = len(tight.agents) == len(instance.claimants) > 2
    who = f"All {len(tight.agents)}" if everybody else listed(tight.agents, most=6)
    few = any(
        agent.wanted_time < agent.asked for agent in instance.agents if agent.name in tight.agents
    )
    need = f"{'could use' if few else 'need'} {needed} between them"
    days = [day for day in dict.fromkeys(axis.day_label(span.start) for span in tight.times) if day]
    layers = sorted({span.layer for span in tight.times})
    where = []
    if len(layers) < len(instance.layers):
        where.append(f"in {listed([instance.layers[layer].name for layer in layers], most=4)}")
    if days:
        where.append(f"on {listed(days, most=7)}")
    short = f"can come at only {usable} of {room} time"
    if tight.best_only:
        short = f"only {usable} of that can be where and when they like best"
    if where:
        short += f", {' '.join(where)}"
    return f"{who} {need}, but {short}."
