"""The tables that the analyses write. A model may have its own of the same names, so the columns decide."""

from typing import Any

from ramopt._answer import Answer

_COLUMNS = {
    "costs": [{"part", "cost"}],
    "sensitivity": [{"input", "metric", "swing"}, {"input", "metric", "first_order", "total"}],
    "sweep": [{"status"}],
}


def analysis_rows(result: Answer, name: str) -> list[dict[str, Any]]:
    """The table `costs`, `history`, `sensitivity` or `sweep`. Empty if it is absent, or a model's."""
    rows = result.tables.get(name, [])
    if not rows or (name == "sweep" and result.metrics):
        return []
    if name == "history":
        is_of_a_search = name in result.workings if result.labels else "evaluation" in rows[0]
        return rows if is_of_a_search else []
    if name == "costs" and rows[-1].get("part") != "total_cost":
        return []
    return rows if any(columns <= rows[0].keys() for columns in _COLUMNS[name]) else []
