"""The bars of the statuses' shares and of the components' importance."""

from collections.abc import Iterable, Iterator, Mapping

import ramopt
from ramopt_plugins.enumeration import listings

_OUTPUTS_DRAWN = 2


def status_figure(statuses: Iterable[str], metrics: Mapping[str, float]) -> ramopt.Figure:
    shares = {name: share for name in statuses if (share := metrics[f"status.{name}"])}
    axis = ramopt.Axis(label="share of time", unit="probability", log=len(shares) > 1)
    return ramopt.bar_figure("Status probabilities", axis, _in_words(shares))


def importance_figures(outputs: Iterable[str], importance: ramopt.Table) -> Iterator[ramopt.Figure]:
    for name in list(outputs)[:_OUTPUTS_DRAWN] if importance else ():
        column = listings.column(name, "component", "down_probability")
        gains = _in_words({row["component"]: row[column] for row in importance})
        axis = ramopt.Axis(label="change from the repair of one unit")
        yield ramopt.bar_figure(f"Importance for {name}", axis, gains)


def _in_words(bars: dict[str, float]) -> dict[str, float]:
    """Names that would read alike stay as they are, so that no bar is lost."""
    worded = {ramopt.in_words(name): value for name, value in bars.items()}
    return worded if len(worded) == len(bars) else bars
