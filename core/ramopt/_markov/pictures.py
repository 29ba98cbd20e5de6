"""A chain's figures and its drawing."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping
from typing import Any

import attrs

from ramopt._interfaces.drawings import Drawing
from ramopt._interfaces.figures import Axis, Figure, Series, availability_figure, bar_figure
from ramopt._interfaces.metrics import Metric, Table
from ramopt._interfaces.state_drawing import draw_states
from ramopt._interfaces.variables import Decision
from ramopt._markov.exploring import Moves, Rewards
from ramopt._markov.states import as_row, name_of
from ramopt._text import in_words

_MOST_CURVES = 6
_MOST_BARS = 15
_BAR_TITLES = {"states": "The likeliest states", "down_states": "How it is down"}
_UNITS_OF_KINDS = {"probability": "probability", "duration": "{time}", "money": "{currency}"}


def figures_of(tables: Mapping[str, Table], metrics: Mapping[str, Metric]) -> Iterator[Figure]:
    curve = tables.get("curve") or [{}]
    for column in list(curve[0])[1 : _MOST_CURVES + 1]:
        yield _availability(curve) if column == "availability" else _curve(curve, column, metrics)
    share = Axis(label="long-run share of time", unit="probability")
    for table, title in _BAR_TITLES.items():
        if rows := tables.get(table, ())[:_MOST_BARS]:
            chances = {_in_words(row["state"]): row["probability"] for row in rows}
            if len(chances) < len(rows):  # some differ only in how they are spelt
                chances = {row["state"]: row["probability"] for row in rows}
            yield bar_figure(title, share, chances)


def drawing_of(initial: Hashable, moves: Moves, rewards: Rewards, decision: Decision) -> Drawing:
    """Straight from the rules, so that a chain of any size costs a dozen calls of them."""

    def ways_out(state: Any) -> list[tuple[Hashable, str]]:
        rates: defaultdict[Hashable, float] = defaultdict(float)
        for target, rate in moves(state, decision):
            if rate > 0:
                rates[target] += float(rate)
        return [(target, f"{rate:.3g}") for target, rate in rates.items()]

    return draw_states(
        initial,
        ways_out,
        label_of=lambda state: _in_words(name_of(as_row(state))),
        is_down=lambda state: not rewards(state, decision).get("up", True),
        key="Numbers are rates per {time}.",
    )


def _availability(curve: Table) -> Figure:
    """A report would give the usual axis the label of the metric `availability`, which is the long run's."""
    return attrs.evolve(availability_figure(curve), y=Axis(label="chance of being up", unit="probability"))


def _curve(curve: Table, column: str, metrics: Mapping[str, Metric]) -> Figure:
    reward = column if column in metrics else column.removeprefix("reward.")
    metric = metrics.get(reward, Metric())
    label = metric.label or in_words(reward)
    return Figure(
        title=f"{label} over time",
        x=Axis(label="time", unit="{time}"),
        y=Axis(label="expected value", unit=metric.unit or _UNITS_OF_KINDS.get(metric.kind, "")),
        series=[Series(x=[row["time"] for row in curve], y=[row[column] for row in curve])],
    )


def _in_words(state: str) -> str:
    """`in_repair=1, spares=2` gives "In repair 1, spares 2"."""
    return in_words(state.replace("=", " "))
