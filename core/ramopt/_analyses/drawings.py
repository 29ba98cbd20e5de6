"""The plant as its model draws it, today's beside the chosen."""

from collections.abc import Iterable
from typing import Any

import attrs

from ramopt._analyses.steps_drawing import steps_drawings
from ramopt._errors import InputError
from ramopt._interfaces.drawings import Drawing, HasDrawings
from ramopt._interfaces.variables import Decision
from ramopt._problem.meter import Meter
from ramopt._settings.writing import to_plain
from ramopt._sketches.summary import summarised

Design = tuple[Meter, Decision]


def drawings_of(chosen: Design, today: Design | None) -> tuple[list[dict[str, Any]], list[str]]:
    """The rows of a result's `drawings`, and warnings. A malformed drawing must not cost the answer."""
    try:
        drawn = _drawn(*chosen)
        todays = {drawing.title: drawing for drawing in _drawn(*today)} if today and drawn else {}
    except Exception as error:
        reason = error if isinstance(error, InputError) else f"a fault, {type(error).__name__}: {error}"
        return [], [f"The drawings of {type(chosen[0].model).__name__} are left out: {reason}"]
    return [_pair(drawing, todays.get(drawing.title)) for drawing in drawn], []


def _drawn(meter: Meter, decision: Decision) -> list[Drawing]:
    model = meter.linked(decision).model if isinstance(meter.model, HasDrawings) else None
    given: object = model.drawings(decision) if isinstance(model, HasDrawings) else []
    if not isinstance(given, Iterable):
        raise InputError("its method drawings must yield them, or return a list, even of one.")
    own: list[Drawing] = list(given)
    if not all(isinstance(drawing, Drawing) for drawing in own):
        raise InputError("they are not all of the class Drawing.")
    return [*steps_drawings(meter.configuration), *own]


def _pair(chosen: Drawing, today: Drawing | None) -> dict[str, Any]:
    if today is None or attrs.evolve(today, note=chosen.note) == chosen:
        return {"chosen": to_plain(summarised(chosen)), "today": None}
    return {"chosen": to_plain(summarised(chosen, today)), "today": to_plain(summarised(today, chosen))}
