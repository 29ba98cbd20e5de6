"""What `fit_life` gives."""

import json
import math
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

import ramopt
from ramopt_plugins.lives import report
from ramopt_plugins.lives.basis import Basis
from ramopt_plugins.lives.equipment import Place, columns_for, equipment_rows, places_of
from ramopt_plugins.lives.figures import probability_plot
from ramopt_plugins.lives.scenarios import scenario_rows

Rows = Sequence[Mapping[str, Any]]


@attrs.frozen(kw_only=True, eq=False)
class LifeFit:
    """What `fit_life` gives.

    Attributes:
        time_unit: The unit of its times.
        level: The confidence of its intervals and bounds.
        rows: Each group's laws, the lowest AIC first.
        bounds: A least mean life for each group that has too few failures.
        logs: For a log, each group's failure rate and trend test.
        repairs: For a log, the laws of each group's repair times.
        warnings: Reasons to doubt the fit.
    """

    time_unit: str
    level: float
    rows: Rows
    bounds: Rows
    logs: Rows = ()
    repairs: Rows = ()
    warnings: Sequence[str] = ()
    _basis: Basis = attrs.field(repr=False, alias="_basis")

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
        places = self._places(candidates)
        if self._basis.outline.is_unit_assumed:
            message = "The header states no unit of time, so the table says hours. If not, give --time-unit."
            warnings.warn(message, stacklevel=2)
        return equipment_rows(places, model, cost, mttr, self.time_unit)

    def scenarios(
        self, model: str | None = None, *, candidates: int | Mapping[str, int] = 1, count: int = 40
    ) -> list[dict[str, float]]:
        """Rows for the set `scenarios`, whose paths fit `equipment` with the same arguments.

        Args:
            count: How many scenarios to give.
        """
        columns_for(model)
        return scenario_rows(self._places(candidates), model, count, self.time_unit)

    def to_json(self) -> str:
        """What `--json` prints: the attributes, with `rows` as "fits". An infinite value is null."""
        answer = {"time_unit": self.time_unit, "level": self.level, "fits": self.rows, "bounds": self.bounds}
        answer |= {"logs": self.logs, "repairs": self.repairs, "warnings": self.warnings}
        return json.dumps(_plain(answer), indent=2)

    def to_html(self, title: str = "Fitted lives") -> str:
        """The report, with probability plots.

        Args:
            title: Its heading.
        """
        figures = [probability_plot(group, "lives", "age") for group in self._basis.lives]
        figures += [probability_plot(group, "repair times", "repair time") for group in self._basis.repairs]
        figures += [figure for log in self._basis.logs for figure in log.figures]
        return ramopt.to_html(
            title,
            self._tables(),
            figures=figures,
            notes=[self._note()],
            warnings=self.warnings,
            time_unit=self._known_unit,
        )

    def show(self) -> None:
        """Print the report's tables."""
        print(self._note())
        for title, rows in self._tables().items():
            ramopt.print_table(title, rows)

    @property
    def _known_unit(self) -> str:
        return "" if self._basis.outline.is_unit_assumed else self.time_unit

    def _note(self) -> str:
        unit = self._known_unit or "the table's own unit"
        return f"Times are in {unit}. Intervals, in brackets, and bounds are at {100 * self.level:g} %."

    def _tables(self) -> dict[str, Rows]:
        return report.tables(self.rows, self.bounds, self._basis.logs, self.repairs, self._known_unit)

    def _places(self, candidates: int | Mapping[str, int]) -> list[Place]:
        if usage := self._basis.outline.usage:
            raise ramopt.InputError(
                f'the ages are in "{usage}", but a model needs times. Give them in hours or days. '
                "If they are times, give their unit with --time-unit."
            )
        return places_of(self._basis.failings, candidates)


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
