"""The model `fault-tree`."""

import contextlib
import functools
from collections.abc import Collection, Iterator, Mapping
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

import ramopt
from ramopt import Decision, Finding, InputError, Metric
from ramopt.numerics import DownSpells
from ramopt_plugins.fault_tree.curves import Array
from ramopt_plugins.fault_tree.drawing import draw_tree
from ramopt_plugins.fault_tree.mean import edges_of, jumps_of, mean_over
from ramopt_plugins.fault_tree.settings import TreeSettings
from ramopt_plugins.fault_tree.simulation import simulate_top
from ramopt_plugins.fault_tree.tables import cut_set_rows, importance_rows

_TOLERANCE = 1e-6
_MOST_NAMED = 5
_NUMBERS_AT_ONCE = 2_000_000
_FORMULA_KNOTS = np.concatenate([np.geomspace(1e-9, 1e-2, 15), np.linspace(0.01, 1, 100)])
_PROBABILITY = Metric(
    "The chance of the top event at the horizon.", "probability", label="Top event probability"
)
_UNAVAILABILITY = Metric("The mean of that chance over the horizon.", "probability", label="Unavailability")
_INTEGRATED = attrs.evolve(_UNAVAILABILITY, tolerance=_TOLERANCE)
_CUT_SETS = Metric("The number of minimal cut sets.", "count", label="Number of minimal cut sets")


@attrs.frozen(kw_only=True)
class FaultTree(TreeSettings):
    """The exact chance of a top event, from gates over independent events and common causes."""

    def metrics(self) -> dict[str, Metric]:
        mean = _INTEGRATED if self._chances.changing else _UNAVAILABILITY
        return {"probability": _PROBABILITY, "unavailability": mean}

    def evaluate(self, decision: Decision) -> dict[str, float]:
        at_end = float(self._structure.diagram.chances(*self._at_horizon())[0])
        return {"probability": at_end, "unavailability": self._mean[0] if self._chances.changing else at_end}

    def probabilities(self, events: Mapping[str, ArrayLike]) -> Array:
        """The top's chance at the horizon for whole arrays of some events' chances, which broadcast.

        The names are those of the table `importance`.
        """
        true, false = self._at_horizon()
        for name, given in events.items():
            if name not in true:
                raise InputError(Finding(name, f"the top reads no such event. {ramopt.suggest(name, true)}"))
            true[name] = chances = np.asarray(given, float)
            false[name] = 1 - chances
            if not np.all((chances >= 0) & (chances <= 1)):
                raise InputError(Finding(name, "some of its values are not from 0 to 1."))
        shape = np.broadcast_shapes(*map(np.shape, events.values()))  # some of them may not matter
        return self._structure.diagram.chances(true, false)[0] + np.zeros(shape)

    def evaluate_scenarios(
        self, decision: Decision, values: Mapping[str, Array], extras: Collection[str]
    ) -> dict[str, ArrayLike] | None:
        """Only for the plain probabilities of a tree that does not change with time."""
        plain = (name for name in self._chances.sources if name not in self._chances.stated)
        names = {f"events.{name}.probability": name for name in plain}
        if self._chances.changing or not values.keys() <= names.keys():
            return None
        top = self.probabilities({names[path]: column for path, column in values.items()})
        return {
            "probability": top,
            "unavailability": top,
            **(self.evaluate_extras(decision) if extras else {}),
        }

    def extra_metrics(self) -> dict[str, Metric]:
        return {"cut_sets": _CUT_SETS}

    def evaluate_extras(self, decision: Decision) -> dict[str, float]:
        return {"cut_sets": self._structure.count_cut_sets()}

    def tables(self, decision: Decision) -> dict[str, ramopt.Table]:
        true, false = ({name: float(chance) for name, chance in side.items()} for side in self._at_horizon())
        tables: dict[str, ramopt.Table] = {}
        with contextlib.suppress(InputError):  # the metric's absence is the warning
            self._structure.count_cut_sets()
            tables["cut_sets"] = cut_set_rows(self._structure.diagram, true)
        return tables | {"importance": importance_rows(self._structure.diagram, true, false)}

    def figures(
        self, decision: Decision, tables: Mapping[str, ramopt.Table], measure: Any
    ) -> Iterator[ramopt.Figure]:
        shares = {row["event"]: row["fussell_vesely"] for row in tables["importance"]}
        if shares and all(share is not None and np.isfinite(share) for share in shares.values()):
            axis = ramopt.Axis(label="Fussell–Vesely importance")
            worded = {
                self._structure.event_in_words(name, self._label): share for name, share in shares.items()
            }
            are_distinct = len(worded) == len(shares)
            yield ramopt.bar_figure("Importance of the events", axis, worded if are_distinct else shares)

    def drawings(self, decision: Decision) -> Iterator[ramopt.Drawing]:
        yield draw_tree(self._structure, self._label)

    def result_warnings(self, decision: Decision, metrics: Mapping[str, float]) -> Iterator[str]:
        for name, state in list(self._structure.fixed_gates().items())[:_MOST_NAMED]:
            yield f'The gate "{name}" is {"always" if state else "never"} true, whatever happens. Check it.'
        if not self._chances.changing:
            return
        mean, error = self._mean
        if error > _TOLERANCE * mean:
            yield f"unavailability may be off by {error:.1e}, since the top's chance changes too abruptly."
        if self._chances.scope.has_unknown_steps:
            yield (
                "unavailability may miss a spell shorter than a thousandth of the horizon, since a formula "
                "of time has jumps or corners whose times are not known. State tests with test_interval."
            )

    def timeline(self, decision: Decision, horizon: float) -> ramopt.Timeline:
        jumps = jumps_of(self._chances.curves(), horizon)
        return ramopt.Timeline(self._top_at, jumps=jumps.tolist(), knots=lambda: self._edges(horizon))

    def simulate(self, decision: Decision, runs: int, rng: np.random.Generator) -> dict[str, Array]:
        horizon = self.horizon or 1.0
        spells = self.simulate_timeline(decision, horizon, runs, rng)
        return {
            "probability": 1 - spells.up_just_before(horizon),
            "unavailability": spells.metrics(0, horizon)["unavailability"],
        }

    def simulate_timeline(
        self, decision: Decision, horizon: float, runs: int, rng: np.random.Generator
    ) -> DownSpells:
        return simulate_top(self._structure.diagram, self._chances, horizon, runs, rng)

    @functools.cached_property
    def _mean(self) -> tuple[float, float]:
        assert self.horizon is not None
        return mean_over(self._top_at, self._edges(self.horizon))

    def _edges(self, horizon: float) -> Array:
        has_formulas = any(isinstance(source, str) for source in self._chances.sources.values())
        return edges_of(self._chances.curves(), horizon, _FORMULA_KNOTS * horizon if has_formulas else ())

    def _at_horizon(self) -> tuple[dict[str, Any], dict[str, Any]]:
        return self._chances.at(self.horizon or 0.0)

    def _top_at(self, times: Array) -> Array:
        flat, diagram = np.ravel(times), self._structure.diagram
        top = np.empty(len(flat))
        step = _NUMBERS_AT_ONCE // (1 + len(diagram.events))
        for first in range(0, len(flat), step):
            top[first : first + step] = diagram.chances(*self._chances.at(flat[first : first + step]))[0]
        return top.reshape(np.shape(times))
