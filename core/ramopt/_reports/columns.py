"""Which of an answer's columns are its goal, which were varied, and which are worth watching."""

import itertools

from ramopt._answer import Answer


def objectives(result: Answer) -> list[tuple[str, bool]]:
    """Each objective's metric, and whether it is minimised."""
    goal, found = result.study.get("goal", {}), []
    for key in ("minimize", "maximize"):
        names = goal.get(key, [])
        found += [(name, key == "minimize") for name in ([names] if isinstance(names, str) else names)]
    return found


def varied_paths(result: Answer) -> list[str]:
    """The columns of a sweep that come before its status."""
    return list(itertools.takewhile(lambda column: column != "status", result.tables["sweep"][0]))


def watched_metrics(result: Answer) -> list[str]:
    """The goal's metrics and the availability; where there are neither, the first few."""
    columns = dict.fromkeys(column for row in result.tables["sweep"] for column in row)
    limits = str(result.study.get("goal", {}).get("subject_to", ""))
    named = [name for name, _ in objectives(result)] + [name for name in columns if f"'{name} " in limits]
    metrics = [name for name in columns if name not in (*varied_paths(result), "status", "error")]
    return [name for name in dict.fromkeys([*named, "availability"]) if name in metrics] or metrics[:3]


def today_label(result: Answer) -> str:
    searched_own = any(path.startswith("decision.") for path in result.solution)
    return "default" if searched_own and not result.study.get("decision") else "today"


def chosen_label(result: Answer) -> str:
    return "closest" if result.status in ("infeasible", "unknown") else "chosen"
