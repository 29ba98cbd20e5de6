"""What `fit_life` gives."""

import functools
import math
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

import ramopt
from ramopt_plugins.lives import choosing, report
from ramopt_plugins.lives.equipment import Place, columns_for, equipment_rows, places_of
from ramopt_plugins.lives.figures import probability_plot
from ramopt_plugins.lives.groups import Group, label_of
from ramopt_plugins.lives.logs import LogGroup
from ramopt_plugins.lives.quantities import Failing
from ramopt_plugins.lives.scenarios import scenario_rows

Rows = Sequence[Mapping[str, Any]]


@attrs.frozen(kw_only=True, eq=False)
class LifeFit:
    """What `fit_life` gives.

    Attributes:
        time_unit: The unit of its times.
        level: The confidence of its intervals and bounds.
        fits: Each group's laws, the lowest AIC first.
        bounds: A least mean life for each group that has too few failures.
        logs: For a log, each group's failure rate and trend test.
        repairs: For a log, the laws of each group's repair times.
        warnings: Reasons to doubt the fit.
    """

    time_unit: str
    level: float
    fits: Rows
    bounds: Rows
    logs: Rows = ()
    repairs: Rows = ()
    warnings: Sequence[str] = ()
    _lives: Sequence[Group] = attrs.field(repr=False)
    _repairs: Sequence[Group] = attrs.field(default=(), repr=False, alias="repair_groups")
    _logs: Sequence[LogGroup] = attrs.field(default=(), repr=False, alias="log_groups")
    _is_usage: bool = attrs.field(default=False, repr=False)
    _is_unit_assumed: bool = attrs.field(default=False, repr=False)

    def equipment(
        self,
        model: str | None = None,
        *,
        candidates: int | Mapping[str, int] = 1,
        cost: float | Mapping[str, float] | None = None,
        mttr: float | str | Mapping[str, float | str] | None = None,
    ) -> list[dict[str, Any]]:
        """Rows for a model's `equipment` or `components`.

        Args:
            model: The name of the model that will read them. Default: rows that all three such models read.
            candidates: How many identical units to list, for all groups or by group.
            cost: A unit's price, likewise.
            mttr: The mean repair time where no log gives it, likewise.
        """
        if self._is_unit_assumed:
            message = "The header states no unit of time, so the table says hours. If not, give --time-unit."
            warnings.warn(message, stacklevel=2)
        return equipment_rows(self._places(candidates), model, cost, mttr, self.time_unit)

    def scenarios(
        self, model: str | None = None, *, candidates: int | Mapping[str, int] = 1, count: int = 40
    ) -> list[dict[str, float]]:
        """Rows for the set `scenarios`, whose paths fit `equipment` with the same arguments.

        Args:
            count: How many scenarios to give.
        """
        columns_for(model)
        return scenario_rows(self._places(candidates), model, count, self.time_unit)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints. An infinite value is None."""
        names = [each.name for each in attrs.fields(LifeFit) if not each.name.startswith("_")]
        return {name: _plain(getattr(self, name)) for name in names}

    def to_html(self, title: str = "Fitted lives") -> str:
        """The report, with probability plots.

        Args:
            title: The page's heading.
        """
        plotted = [(group.label, group) for group in self._lives]
        plotted += [(f"{group.label}, repair times", group) for group in self._repairs]
        figures = [probability_plot(name, group.sample, group.estimates) for name, group in plotted]
        return ramopt.to_html(
            title,
            report.tables(self.fits, self.bounds, self._logs, self.repairs),
            figures=[*figures, *(figure for log in self._logs for figure in log.figures)],
            notes=[self._note()],
            warnings=self.warnings,
            time_unit="" if self._is_unit_assumed else self.time_unit,
        )

    def show(self) -> None:
        """Print the report's tables."""
        print(self._note())
        for title, rows in report.tables(self.fits, self.bounds, self._logs, self.repairs).items():
            ramopt.print_table(title, rows)

    def _note(self) -> str:
        unit = "the table's own unit" if self._is_unit_assumed else self.time_unit
        return f"Times are in {unit}. Intervals and bounds are at {100 * self.level:g} %."

    def _places(self, candidates: int | Mapping[str, int]) -> list[Place]:
        if self._is_usage:
            raise ramopt.InputError(
                f'the ages are in "{self.time_unit}", but a model needs times. Give them in hours or days.'
            )
        return places_of(self._failings, candidates)

    @functools.cached_property
    def _failings(self) -> list[Failing]:
        if not self._logs:
            return choosing.failing_of_lives(self._lives, self.level)
        lives, repairs = ({group.label: group for group in each} for each in (self._lives, self._repairs))
        return [
            choosing.failing_of_log(log, lives.get(label), repairs.get(label), self.level)
            for log in self._logs
            for label in [label_of(log.name)]
        ]


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
