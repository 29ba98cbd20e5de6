"""What all models of a user's own state diagram have in common."""

import abc
import functools
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from ramopt._errors import Finding, suggest
from ramopt._interfaces.drawings import Drawing
from ramopt._interfaces.metrics import Metric, Table
from ramopt._interfaces.model import StateSpaceModel
from ramopt._interfaces.state_drawing import draw_states
from ramopt._settings.base import Settings
from ramopt._settings.fields import Duration, Quantity, field
from ramopt._text import in_words, quote
from ramopt._units import find_time_unit

_MOST_STATES = 200_000
_MOST_STATES_IN_A_CURVE = 50
_METRICS = {
    "availability": Metric(
        "The mean share of the horizon that the system is up.", "probability", label="Availability"
    ),
    "unavailability": Metric(
        "The share that it is down, accurate when tiny.", "probability", label="Unavailability"
    ),
    "min_availability": Metric(
        "The least chance of being up at any time.", "probability", label="Lowest availability"
    ),
    "final_availability": Metric(
        "The chance of being up at the end.", "probability", label="Final availability"
    ),
    "downtime": Metric("The expected time down.", "duration", label="Downtime"),
    "failures": Metric(
        "The expected passages from an up to a down state.", "count", label="Number of failures"
    ),
    "maintenances": Metric("How many maintenances are planned.", label="Number of maintenances"),
    "maintenance_time": Metric("The time that they take.", "duration", label="Maintenance time"),
}


@attrs.frozen(kw_only=True)
class Arrow(Settings):
    """A way from one state to another."""

    source: str = field("The state that is left.", key="from")
    target: str = field("The state that is entered.", key="to")

    def __str__(self) -> str:
        return f'"{self.source}" to "{self.target}"'


@attrs.frozen(kw_only=True)
class StateDiagramModel(StateSpaceModel, abc.ABC):
    """A base for models over time whose states the user names. A subclass adds the transitions."""

    horizon: Duration = field("The time that is studied.")
    states: Sequence[str] = field("The names of the states.")
    initial: str = field("The state at the start.")
    up: Sequence[str] = field("The states in which the system works.")
    parameters: Mapping[str, Quantity] = field("Named numbers for expressions to use.", default={})

    @functools.cached_property
    def state_numbers(self) -> Mapping[str, int]:
        return {name: number for number, name in enumerate(self.states)}

    @functools.cached_property
    def is_up(self) -> NDArray[np.bool_]:
        up = set(self.up)
        return np.array([name in up for name in self.states])

    def metrics(self) -> dict[str, Metric]:
        return dict(_METRICS)

    def diagram_errors(self, **arrows: Sequence[Arrow]) -> Iterator[Finding]:
        """What is wrong with the states and the arrows, for `validate`.

        Args:
            arrows: Each list of arrows, whose keyword is its path.
        """
        if len(self.states) > _MOST_STATES:
            yield Finding(
                "states", f"there are {len(self.states):,}; the limit is {_MOST_STATES:,}. Merge some."
            )
            return
        for name, count in Counter(self.states).items():
            if count > 1:
                yield Finding("states", f'"{name}" is listed {count} times. List each once.')
        if not self.up:
            yield Finding("up", "the list is empty. Name the states in which the system works.")
        yield from self.unknown_states("initial", [self.initial])
        yield from self.unknown_states("up", self.up)
        for at, listed in arrows.items():
            for index, arrow in enumerate(listed):
                yield from self.unknown_states(f"{at}.{index}.from", [arrow.source])
                yield from self.unknown_states(f"{at}.{index}.to", [arrow.target])

    def unknown_states(self, at: str, names: Iterable[str]) -> Iterator[Finding]:
        """A finding for each name that is not a state's.

        Args:
            at: The path that the findings get.
            names: The names to check.
        """
        for name in names:
            if name not in self.state_numbers:
                yield Finding(at, f'unknown state "{name}". {suggest(name, self.states[:200])}')

    def diagram_warnings(self, arrows: Iterable[Arrow], names_used: Collection[str]) -> Iterator[Finding]:
        """States that no arrows lead to, and parameters that nothing uses.

        Args:
            arrows: Every way from one state to another.
            names_used: The names that the model's expressions read.
        """
        following = defaultdict(list)
        for arrow in arrows:
            following[arrow.source].append(arrow.target)
        reached, waiting = {self.initial}, [self.initial]
        while waiting:
            waiting += (new := set(following[waiting.pop()]) - reached)
            reached |= new
        if unreachable := [name for name in self.states if name not in reached]:
            message = f'{quote(unreachable)} cannot be reached from "{self.initial}"'
            yield Finding("states", f"{message}. Add a transition, or remove what is unreachable.")
        for name in self.parameters:
            if name not in names_used:
                yield Finding(
                    f"parameters.{name}",
                    f"no expression uses it. {suggest(name, names_used)}",
                    is_unused=True,
                )
            elif find_time_unit(name):
                yield Finding(
                    f"parameters.{name}", f'"1 / {name}" would be read as a rate with a unit. Rename it.'
                )

    def diagram_drawing(self, ways_out: Callable[[str], Iterable[tuple[str, str]]], key: str = "") -> Drawing:
        """For a subclass's `drawings`: the dozen states nearest the start.

        Args:
            ways_out: Gives each state that one leads to, with the text of that line.
            key: A sentence that explains those texts.
        """
        return draw_states(
            self.initial,
            ways_out,
            label_of=in_words,
            is_down=lambda state: not self.is_up[self.state_numbers[state]],
            key=key,
        )

    def curve(
        self,
        times: NDArray[Any],
        probabilities: NDArray[Any],
        availability: NDArray[Any],
    ) -> Table:
        """The rows of a curve, with each state's probability unless there are too many to read.

        Args:
            times: The time of each row.
            probabilities: A row for each time, with a column for each state.
            availability: The chance of being up at each time.
        """
        shown = self.states if len(self.states) <= _MOST_STATES_IN_A_CURVE else ()
        columns = ["time", "availability", *(f"state.{name}" for name in shown)]
        values = np.column_stack([times, availability, probabilities[:, : len(shown)]])
        return [dict(zip(columns, row, strict=True)) for row in values.tolist()]
