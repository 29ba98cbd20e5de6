"""The model `block-diagram`."""

import functools
import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, ClassVar

import attrs
import numpy as np

import ramopt
from ramopt import Decision, Duration, Expression, Finding, InputError, Metric, field
from ramopt.numerics import DownSpells
from ramopt_plugins.blocks import space
from ramopt_plugins.blocks.curve import Curve
from ramopt_plugins.blocks.drawing import draw
from ramopt_plugins.blocks.memory import KnownPart, Solved, recall
from ramopt_plugins.blocks.metrics import MTTF, TOLERANCE, declared
from ramopt_plugins.blocks.pieces import RESOLUTION, Array, join_times
from ramopt_plugins.blocks.structure import structure_of
from ramopt_plugins.blocks.whole import Whole

_CURVE_POINTS = 300
_MOST_PARTS_DRAWN = 6
_SMALLEST = 1e-12  # below this, a chance is only promised to be so small


@attrs.frozen(kw_only=True)
class BlockDiagram(ramopt.StateSpaceModel):
    """Independent parts, each a whole model of its own, and the logic by which they keep the plant up."""

    results_revision: ClassVar[int] = 1

    horizon: Duration = field("The time that is studied. A part that has a horizon must have this one.")
    up: Expression = field("When the plant is up, as an expression over the names of the parts.")
    parts: Mapping[str, ramopt.StateSpaceModel] = field("The models, by name.")

    def validate(self) -> Iterator[Finding]:
        for name, part in self.parts.items():
            yield from (finding.under(f"parts.{name}") for finding in self._part_errors(name, part))
        if unknown := list(self.up.unknown_names(self.parts, "up")):
            yield from unknown
        elif not self._named:
            yield Finding("up", 'it names no part. Say which parts the plant needs, as in "a or b".')
        else:
            try:
                structure_of(self.up)
            except InputError as error:
                yield from error.under("up").findings

    def variables(self) -> dict[str, ramopt.Variable]:
        return _merged(known.variables_under(name) for name, known in self._known.items())

    def metrics(self) -> dict[str, Metric]:
        of_parts = _merged(known.metrics_under(name) for name, known in self._known.items())
        # The diagram is no more exact than its parts' curves.
        tolerances = (of_parts.get(f"{name}.availability", Metric()).tolerance for name in self._named)
        return declared(TOLERANCE + max(tolerances)) | of_parts

    def evaluate(self, decision: Decision) -> dict[str, float]:
        solved = self._solve(decision)
        chances = self._whole(solved).chances
        availability, unavailability = chances["availability"]
        return {
            "availability": availability,
            "unavailability": unavailability,
            "min_availability": chances["min_availability"][0],
            "final_availability": chances["final_availability"][0],
            "downtime": unavailability * self.horizon,
        } | {f"{name}.{key}": value for name, part in solved.items() for key, value in part.metrics.items()}

    def extra_metrics(self) -> dict[str, Metric]:
        of_parts = _merged(
            ramopt.named_under(name, known.extra_metrics) for name, known in self._known.items()
        )
        return ({"mttf": MTTF} if self._has_mttf else {}) | of_parts

    def evaluate_extras(self, decision: Decision) -> dict[str, float]:
        of_parts: dict[str, float] = {}
        for name, known in self._known.items():
            with ramopt.errors_under(f"parts.{name}"):
                extras = known.extras(self._own(name, decision))
            of_parts |= {f"{name}.{key}": value for key, value in extras.items()}
        if not self._has_mttf:
            return of_parts
        spaces = self._spaces(decision)
        whole = space.joined(self.up, spaces, space.MOST_STATES_FOR_MTTF)
        for name in spaces:
            if f"{name}.mttf" in of_parts:
                with ramopt.errors_under(f"parts.{name}"):
                    space.check_is_whole(spaces[name], of_parts[f"{name}.mttf"])
        return {"mttf": space.mean_time_to_failure(whole)} | of_parts

    def state_space(self, decision: Decision) -> ramopt.StateSpace:
        return space.joined(self.up, self._spaces(decision), space.MOST_STATES)

    def tables(self, decision: Decision) -> dict[str, ramopt.Table]:
        solved = self._solve(decision)
        importance: list[dict[str, Any]] = [
            {"part": name, "availability": 1 - down, "importance": birnbaum}
            for name, (down, birnbaum) in self._whole(solved).means_of_parts().items()
        ]
        jumps = join_times([part.curve.jumps for part in solved.values()], self.horizon)
        edges = join_times([np.linspace(0, self.horizon, _CURVE_POINTS), jumps], self.horizon)
        just_after, just_before = edges[:-1] * (1 + 2 * RESOLUTION), jumps[1:-1] * (1 - 2 * RESOLUTION)
        times = np.sort(np.concatenate([just_after, just_before, [self.horizon]]))
        down = self._parts_down(solved, times)
        columns = {"time": times.round(9), "availability": 1 - structure_of(self.up).chances(down)[1]}
        columns |= {f"part.{name}": 1 - chance for name, chance in down.items()}
        return {
            "importance": sorted(importance, key=lambda row: -row["importance"]),
            "curve": [
                dict(zip(columns, row, strict=True))
                for row in np.column_stack(list(columns.values())).tolist()
            ],
        }

    def figures(
        self, decision: Decision, tables: Mapping[str, ramopt.Table], measure: Any
    ) -> Iterator[ramopt.Figure]:
        jumps = set(self.timeline(decision, self.horizon).jumps)
        before_the_end = [jump for jump in jumps if jump < self.horizon * (1 - 10 * RESOLUTION)]
        yield ramopt.availability_figure(tables["curve"], sorted(before_the_end))
        labels = {name: ramopt.in_words(name) for name in self._named}
        if len(set(labels.values())) < len(labels):  # two parts would share a bar
            labels = {name: name for name in labels}
        importance = {labels[row["part"]]: row["importance"] for row in tables["importance"]}
        yield ramopt.bar_figure(
            "Importance of the parts", ramopt.Axis(label="Birnbaum importance"), importance
        )

    def drawings(self, decision: Decision) -> Iterator[ramopt.Drawing]:
        """The diagram, and then the drawings of the first parts that have any."""
        diagram = draw(structure_of(self.up).gate, self.parts)
        drawable = [name for name in self._named if isinstance(self.parts[name], ramopt.HasDrawings)]
        if len(drawable) > _MOST_PARTS_DRAWN:
            left_out = f"Only the first {_MOST_PARTS_DRAWN} parts are also drawn from within."
            diagram = attrs.evolve(diagram, note=f"{diagram.note} {left_out}".strip())
        yield diagram
        for name in drawable[:_MOST_PARTS_DRAWN]:
            with ramopt.errors_under(f"parts.{name}"):
                drawings = list(self._known[name].model.drawings(self._own(name, decision)))
            for drawing in drawings:
                yield attrs.evolve(drawing, title=f"{ramopt.in_words(name)}: {drawing.title}")

    def input_warnings(self) -> Iterator[Finding]:
        for name, part in self.parts.items():
            yield from (finding.under(f"parts.{name}") for finding in part.input_warnings())
            if name not in self._named:
                yield Finding(f"parts.{name}", "up does not name it, so it cannot stop the plant.")

    def result_warnings(self, decision: Decision, metrics: Mapping[str, float]) -> Iterator[str]:
        solved = self._solve(decision)
        for name, part in solved.items():
            # Only the model whose timeline was followed knows how exact that was.
            for warning in self._known[name].model.result_warnings(self._own(name, decision), part.metrics):
                yield f"{name}: {warning}"
        whole = self._whole(solved)
        for metric, error in whole.errors().items():
            up, down = whole.chances[metric]
            if error > TOLERANCE * min(up, down) and min(up, down) + error >= _SMALLEST:
                named = "availability and unavailability" if metric == "availability" else metric
                side = "up" if up < down else "down"
                yield (
                    f"The diagram's {named} may be off by {error:.1e}, where the chance of being {side} "
                    f"is {min(up, down):.3g}. A part's curve is no more exact than that. If the part states "
                    "an error, lower it; if it is your own model, check that it names all its jumps."
                )

    def teams(self) -> dict[str, list[str]]:
        return {name: list(known.variables_under(name)) for name, known in self._known.items()}

    def timeline(self, decision: Decision, horizon: float) -> ramopt.Timeline:
        parts = [self._known[name].model.timeline(self._own(name, decision), horizon) for name in self._named]

        def unavailability(times: Array) -> Any:
            up, down = structure_of(self.up).chances(self._parts_down(self._solve(decision), times))
            return np.where(down < 0.5, down, 1 - up)

        return ramopt.Timeline(
            unavailability,
            jumps=[jump for part in parts for jump in part.jumps],
            error=sum(part.error for part in parts),
            knots=lambda: np.sort(self._whole(self._solve(decision)).starts),
        )

    def simulate(self, decision: Decision, runs: int, rng: np.random.Generator) -> dict[str, Array]:
        spells = self.simulate_timeline(decision, self.horizon, runs, rng)
        return spells.metrics(0, self.horizon) | {"final_availability": spells.up_just_before(self.horizon)}

    def simulate_timeline(
        self, decision: Decision, horizon: float, runs: int, rng: np.random.Generator
    ) -> DownSpells:
        names, spells = self._named, []
        for name in names:
            if not isinstance(part := self.parts[name], ramopt.SimulatesTimeline):
                raise InputError(
                    f'the part "{name}" has no simulation over time, so the diagram has none. Evaluate it.'
                )
            spells.append(part.simulate_timeline(self._own(name, decision), horizon, runs, rng))
        return DownSpells.combine(
            spells, lambda down: self.up.evaluate({n: ~d for n, d in zip(names, down, strict=True)}) == 0
        )

    @functools.cached_property
    def _named(self) -> dict[str, None]:
        """The parts that `up` reads, in its order."""
        return dict.fromkeys(self.up.names)

    @functools.cached_property
    def _known(self) -> dict[str, KnownPart]:
        return recall(self.parts, self.horizon)

    @functools.cached_property
    def _has_mttf(self) -> bool:
        states = 1.0
        for name in self._named:
            if (states := states * self._known[name].usual_states) > space.MOST_STATES_FOR_MTTF:
                return False
        return True

    def _spaces(self, decision: Decision) -> dict[str, ramopt.StateSpace]:
        spaces = {}
        for name, known in self._known.items():
            if name in self._named:
                with ramopt.errors_under(f"parts.{name}"):
                    spaces[name] = space.part_space(known.model, self._own(name, decision), self.horizon)
        return spaces

    def _part_errors(self, name: str, part: Any) -> Iterator[Finding]:
        if "." in name:
            yield Finding("", "a part's name cannot hold a dot. Rename it.")
        if not isinstance(part, ramopt.HasTimeline):
            yield Finding("", "this model gives no availability over time, so it cannot be a part.")
        elif not math.isclose(horizon := getattr(part, "horizon", None) or self.horizon, self.horizon):
            yield Finding(
                "horizon", f"{horizon:g} is not the diagram's horizon, {self.horizon:g}. Make them equal."
            )
        else:
            yield from self._known[name].timeline_errors

    def _own(self, name: str, decision: Decision) -> Decision:
        return {key: decision[f"{name}.{key}"] for key in self._known[name].variables}

    def _solve(self, decision: Decision) -> dict[str, Solved]:
        solved = {}
        for name, known in self._known.items():
            with ramopt.errors_under(f"parts.{name}"):
                solved[name] = known.solve(self._own(name, decision))
        return solved

    def _whole(self, solved: Mapping[str, Solved]) -> Whole:
        curves = tuple(solved[name].curve for name in self._named)
        return _whole_of(self.up, curves, self.horizon)

    def _parts_down(self, solved: Mapping[str, Solved], times: Array) -> dict[str, Any]:
        return {name: solved[name].curve.at(times) for name in self._named}


@functools.lru_cache(maxsize=2)
def _whole_of(up: Expression, curves: tuple[Curve, ...], horizon: float) -> Whole:
    """Metrics, warnings and tables ask for the same one in turn."""
    return Whole(structure_of(up), dict(zip(up.names, curves, strict=True)), horizon)


def _merged(by_part: Iterable[Mapping[str, Any]]) -> dict[str, Any]:
    return {name: value for named in by_part for name, value in named.items()}
