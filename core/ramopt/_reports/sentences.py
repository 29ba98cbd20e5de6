"""An answer in words."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR

from ramopt._answer import Answer
from ramopt._reports.accuracy import Accuracy
from ramopt._reports.columns import objectives, today_label
from ramopt._reports.comparison import comparison_certainty, comparison_headline, is_comparison
from ramopt._reports.digits import differ, rounded, rounded_difference
from ramopt._reports.downtime import hours_down, is_availability
from ramopt._reports.limits import limits_sentence, missed_today
from ramopt._reports.risk import extent, measure_name, terms
from ramopt._reports.tables import analysis_rows
from ramopt._reports.words import Words
from ramopt._text import counted, show
from ramopt._units import Dimension, convert

_HORIZON = "model.horizon"
_LEAST_GAP = 1e-6  # a narrower one is beyond the digits that are shown


def headline(result: Answer) -> str:
    """The answer in a sentence or two."""
    words = Words(result)
    if is_comparison(result):
        return comparison_headline(result)
    if result.status in ("infeasible", "unknown"):
        proved = result.status == "infeasible"
        opening = "No design meets the goal." if proved else "No design that meets the goal was found."
        return f"{opening} The closest miss that was found is below." if result.solution else opening
    if rows := analysis_rows(result, "sweep"):
        failed = sum(row["status"] == "failed" for row in rows)
        return (
            f"The sweep has {counted(len(rows), 'point')}{f', of which {failed} failed' if failed else ''}."
        )
    if rows := analysis_rows(result, "sensitivity"):
        opening, metric = f"Of {counted(len(rows), 'input')}", words.mid_sentence(rows[0]["metric"])
        if not rows[0].get("swing", rows[0].get("total")):
            return f"{opening}, none moves the {metric}."
        return f"{opening}, “{words.label(rows[0]['input'])}” moves the {metric} most."
    if result.front is not None:
        names = [_objective_in_words(result, name) for name, _ in objectives(result)]
        if len(result.front) == 1:
            return f"The front is one design: no other that was found is better in {' or in '.join(names)}."
        return (
            f"{len(result.front)} designs trade {' against '.join(names)}; none beats another on all of them."
        )
    return " ".join(filter(None, (_of_one_design(result), missed_today(result), _downtime(result))))


def certainty(result: Answer) -> str:
    """How far the answer is proved."""
    if is_comparison(result):
        return comparison_certainty()
    if analysis_rows(result, "sweep"):
        return f"Each point has its own status{extent(result)}."
    if result.status == "optimal":
        proof = f"within {_per_cent(max(result.gap, _LEAST_GAP))}" if result.gap else "with no gap"
        return f"Status: optimal, proved {proof}{extent(result)}."
    if result.status == "feasible" and result.gap is not None and result.bound is not None:
        name, is_minimised = objectives(result)[0]
        bound = rounded(result.bound, how=ROUND_FLOOR if is_minimised else ROUND_CEILING)
        proof = f"none can beat {Words(result).amount(name, bound)}, a gap of {_per_cent(result.gap)}"
        return f"Status: feasible. A better design may exist, but {proof}{extent(result)}."
    judged = f" It is judged{extent(result)}." if extent(result) else ""
    return {
        "feasible": f"Status: feasible. A better design may exist.{judged}",
        "infeasible": f"Status: infeasible, proved{extent(result)}. Loosen a limit, or offer more choices.",
        "unknown": "Status: unknown. One may still exist: search for longer, or loosen a limit.",
    }.get(result.status, f"Status: evaluated. Nothing was searched.{judged}")


def conditions(result: Answer) -> str:
    """What the answer holds under."""
    times = "" if result.labels else f"Times are in {Words(result).time_unit}."  # no label says so
    return " ".join(filter(None, (times, _horizon(result), limits_sentence(result))))


def _horizon(result: Answer) -> str:
    """The time that counts and costs are summed over, where the model has one."""
    words, length = Words(result), result.study.get("model", {}).get("horizon")
    if words.unfilled_unit(_HORIZON) != "{time}" or not isinstance(length, float):
        return ""
    set_otherwise = (result.solution, result.worst_case or {}, result.study.get("links", {}))
    varied = (row for name in ("sweep", "scenarios") for row in result.tables.get(name, [])[:1])
    if any(_HORIZON in each for each in (*set_otherwise, *varied)):
        return ""
    years = convert(length, words.time_unit, Dimension.DURATION, "y")
    is_in_years = years >= 1 and math.isclose(years, round(years, 1))
    if not is_in_years:
        return f"The horizon is {rounded(length)} {words.time_unit}."
    return f"The horizon is {years:.12g} year{'' if math.isclose(years, 1) else 's'}."


def _per_cent(share: float) -> str:
    """Upwards, so that no more is claimed than was proved."""
    return f"{rounded(float(f'{100 * share:.12g}'), digits=2, how=ROUND_CEILING)} %"


def _objective_in_words(result: Answer, name: str) -> str:
    words = Words(result).mid_sentence(name)
    return f"{words} ({measure_name(result)})" if terms(result) else words


def _of_one_design(result: Answer) -> str:
    words, case = Words(result), "worst-case " if result.worst_case else ""
    if result.objective is not None:
        name, value = objectives(result)[0][0], result.objective
        what = _objective_in_words(result, name)
    elif told := [name for name in ("total_cost", *result.metrics) if name in result.metrics]:
        name, value = told[0], result.metrics[told[0]]
        is_mean = terms(result) and name not in dict(objectives(result))
        what = f"mean {words.mid_sentence(name)}" if is_mean else _objective_in_words(result, name)
    else:
        return "The design was evaluated."
    amount = words.amount(name, Accuracy(result).show(name, value))
    if result.status == "evaluated":
        return f"The {case}{what} of this design is {amount}."
    found = "" if result.status == "optimal" else " found"
    return f"The {case}{what} of the best design{found} is {amount}{_gain(result, name, value)}."


def _whose(result: Answer) -> str:
    return "today's" if today_label(result) == "today" else "the default design's"


def _gain(result: Answer, name: str, value: float) -> str:
    if not result.baseline or name not in result.baseline:
        return ""
    words, accuracy, before = Words(result), Accuracy(result), result.baseline[name]
    shown = accuracy.show(name, before, result.baseline)
    if show(shown) == show(accuracy.show(name, value)):
        return f", the same as {_whose(result)}{' within its accuracy' if differ(value, before) else ''}"
    against = f", against {_whose(result)} {words.amount(name, shown)}"
    if not math.isfinite(change := value - before):
        return against
    error = max(accuracy.error(name, value), accuracy.error(name, before, result.baseline))
    error = max(error, math.ulp(value), math.ulp(before))  # availabilities near 1 cancel
    difference = words.amount(name, rounded_difference(value, before, error))
    return f"{against}: {difference}{_share(value, before, error)} {'more' if change > 0 else 'less'}"


def _share(value: float, before: float, error: float) -> str:
    """The change in per cent, which means nothing from 0 or across it."""
    if not before or min(value, before) < 0 < max(value, before):
        return ""
    share = rounded(100.0 * abs((value - before) / before), 100 * error / abs(before), 3)
    is_some_left = share == "100" and 0 < abs(value) < abs(before)
    return f" ({'nearly ' if is_some_left else ''}{share} %)"


def _downtime(result: Answer) -> str:
    accuracy = Accuracy(result)
    hours = hours_down("availability", result.metrics, accuracy)
    if hours in (None, "0") or not is_availability(result, "availability"):
        return ""
    before = hours_down("availability", result.baseline or {}, accuracy)
    against = f", against {_whose(result)} {before}" if before not in (None, hours) else ""
    case = "In that case the" if result.worst_case else "The"
    if terms(result):
        case = "By that measure the" if "availability" in dict(objectives(result)) else "On average the"
    amount = f"{hours} hour{'' if hours == '1' else 's'}"
    label = Words(result).mid_sentence("availability")
    if label == "availability":
        return f"{case} system is down for {amount} a year{against}."
    # With "Availability of the safety function", the label must say what is down.
    return f"{case} {label} means {amount} down a year{against}."
