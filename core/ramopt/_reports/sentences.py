"""An answer in words."""

import math

from ramopt._answer import Answer
from ramopt._reports.columns import objectives, today_label
from ramopt._reports.comparison import comparison_certainty, comparison_headline, is_comparison
from ramopt._reports.risk import extent, labelled
from ramopt._text import counted, show


def headline(result: Answer) -> str:
    """The answer in a sentence or two."""
    if is_comparison(result):
        return comparison_headline(result)
    if result.status in ("infeasible", "unknown"):
        proved = result.status == "infeasible"
        opening = "No design meets the goal." if proved else "No design that meets the goal was found."
        return f"{opening} The closest miss that was found is below." if result.solution else opening
    if rows := result.tables.get("sweep"):
        failed = sum(row["status"] == "failed" for row in rows)
        return f"The sweep has {len(rows)} points{f', of which {failed} failed' if failed else ''}."
    if rows := result.tables.get("sensitivity"):
        moves = (
            f"{rows[0]['input']} moves {rows[0]['metric']} most"
            if rows[0].get("swing", rows[0].get("total"))
            else f"none moves {rows[0]['metric']}"
        )
        return f"Of {counted(len(rows), 'input')}, {moves}."
    if result.front is not None:
        names = " against ".join(labelled(result, name) for name, _ in objectives(result))
        return f"{len(result.front)} designs trade {names}; none beats another on all of them."
    if result.objective is None:
        return "The design was evaluated."
    name = labelled(result, objectives(result)[0][0])
    value = f"{'worst-case ' if result.worst_case else ''}{name} {show(result.objective)}"
    if result.status == "evaluated":
        return f"This design has {value}."
    return f"The best design{'' if result.status == 'optimal' else ' found'} has {value}{_gain(result)}."


def certainty(result: Answer) -> str:
    """How far the answer is proved."""
    if is_comparison(result):
        return comparison_certainty()
    if "sweep" in result.tables:
        return f"Each point has its own status{extent(result)}."
    if result.status == "optimal":
        proof = f"within {100 * result.gap:.2g} %" if result.gap else "with no gap"
        return f"Status: optimal, proved {proof}{extent(result)}."
    if result.status == "feasible" and result.gap is not None:
        per_cent = float(f"{100 * result.gap:.2g}")  # two digits, and 100 rather than 1e+02
        proof = f"none can beat {show(result.bound)}, a gap of {per_cent:g} %"
        return f"Status: feasible. A better design may exist, but {proof}{extent(result)}."
    judged = f" It is judged{extent(result)}." if extent(result) else ""
    return {
        "feasible": f"Status: feasible. A better design may exist.{judged}",
        "infeasible": f"Status: infeasible, proved{extent(result)}. Loosen a limit, or offer more choices.",
        "unknown": "Status: unknown. One may still exist: search for longer, or loosen a limit.",
    }.get(result.status, f"Status: evaluated. Nothing was searched.{judged}")


def _gain(result: Answer) -> str:
    name, _ = objectives(result)[0]
    if not result.baseline or result.objective is None or name not in result.baseline:
        return ""
    before = result.baseline[name]
    whose = "today's" if today_label(result) == "today" else "the default design's"
    if show(before) == show(result.objective):
        return f", the same as {whose}"
    if not math.isfinite(change := result.objective - before):
        return f", against {whose} {show(before)}"
    share = f" ({100 * abs(change / before):.3g} %)" if before else ""
    return f", against {whose} {show(before)}: {show(abs(change))}{share} {'more' if change > 0 else 'less'}"
