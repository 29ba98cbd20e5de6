"""The goal's limits in words."""

from ramopt._answer import Answer
from ramopt._errors import InputError, format_names
from ramopt._interfaces.goal import Constraint, Goal
from ramopt._reports.columns import objectives, today_label
from ramopt._reports.digits import rounded
from ramopt._reports.risk import terms
from ramopt._reports.words import Words
from ramopt._text import percent

_SENSES = {"<=": "at most", ">=": "at least", "<": "below", ">": "above", "==": "exactly"}
_MOST_LIMITS = 6


def limits_sentence(result: Answer) -> str:
    words = Words(result)

    def in_words(limit: Constraint) -> str:
        amount = words.amount(limit.metric, rounded(float(limit.limit), digits=12))
        return f"{words.mid_sentence(limit.metric)} {_SENSES[limit.sense]} {amount}"

    told = [in_words(limit) for limit in limits_of(result)]
    return f"Limits{_how_held(result)}: {format_names(told, _MOST_LIMITS)}." if told else ""


def missed_today(result: Answer) -> str:
    """Why the best design may be dearer than the one that it is compared with."""
    risk, today = terms(result), result.baseline or {}
    if risk and risk.get("confidence") is not None:  # the means do not tell whether such a limit holds
        return ""
    measured = dict(objectives(result)) if risk else {}  # these are not means either
    known = [each for each in limits_of(result) if each.metric in today and each.metric not in measured]
    missed = [each.metric for each in known if each.violation(today)]
    if not missed:
        return ""
    whose = "Today's design" if today_label(result) == "today" else "The default design"
    names = format_names(list(dict.fromkeys(map(Words(result).mid_sentence, missed))))
    return f"{whose} misses the limit on {names}."


def _how_held(result: Answer) -> str:
    """Under risk, a limit need not hold in every scenario."""
    if (risk := terms(result)) is None:
        return ""
    chance = risk.get("confidence")
    return " on the mean" if chance is None else f", each with a chance of at least {percent(chance)}"


def limits_of(result: Answer) -> tuple[Constraint, ...]:
    try:
        return Goal(**result.study["goal"]).constraints(Words(result).time_unit)
    except (KeyError, TypeError, InputError):  # no goal, or one that was edited in the file
        return ()
