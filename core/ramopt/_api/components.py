"""What the installed components take and give: for `ramopt plugins` and the docs."""

import contextlib
import inspect
import tomllib
from collections.abc import Iterator
from typing import Any

from ramopt._errors import InputError
from ramopt._interfaces.protocols import HasExtraMetrics
from ramopt._plugins.loading import INTERFACES
from ramopt._plugins.registry import Offer, installed
from ramopt._settings.schema import field_rows
from ramopt._settings.shapes import fields_of
from ramopt._study.definition import Definition


def summary_of(offer: Offer) -> str:
    return " ".join((inspect.getdoc(offer.thing) or "").partition("\n\n")[0].split())


def describe(offer: Offer) -> dict[str, Any]:
    """Metrics depend on the fields, so they are those of the first example that uses the component."""
    description = {
        "kind": offer.role,
        "name": offer.name,
        "summary": summary_of(offer),
        "from": str(offer.plugin),
    }
    if offer.role not in INTERFACES:
        return description
    details: dict[str, Any] = {"fields": list(field_rows(fields_of(offer.thing)))}
    if offer.role in ("model", "cost") and (found := next(_instances(offer), None)):
        details["example"], component = found
        extras = component.extra_metrics() if isinstance(component, HasExtraMetrics) else {}
        given = {**component.metrics(), **extras}
        details["gives"] = [{"metric": name, "meaning": each.description} for name, each in given.items()]
        details["needs"] = list(component.needs()) if offer.role == "cost" else []
        details["decisions"] = list(component.variables()) if offer.role == "model" else []
    return description | details


def _instances(offer: Offer) -> Iterator[tuple[str | None, Any]]:
    for example in sorted(installed().offers("example"), key=lambda each: each.plugin != offer.plugin):
        with contextlib.suppress(InputError, OSError, tomllib.TOMLDecodeError):
            if offer.name in example.thing.read_text(encoding="utf-8"):
                parts = Definition.load(example.thing, {}).configuration
                used = (parts.model, *(step.model for step in parts.steps.values()), *parts.costs.values())
                yield from ((example.name, each) for each in used if type(each) is offer.thing)
    with contextlib.suppress(TypeError, InputError):
        yield None, offer.thing()
