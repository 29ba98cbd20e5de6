"""`[labels]`: what a study calls its metrics, decisions and values in a report."""

from collections.abc import Iterator, Mapping
from typing import Any

import attrs

from ramopt._errors import Finding, InputError, suggest
from ramopt._interfaces.variables import Variable
from ramopt._settings.base import Settings
from ramopt._settings.fields import field
from ramopt._study.configuration import DECISION, Configuration, is_path


@attrs.frozen(kw_only=True)
class Label(Settings):
    """What is left out stays as the plugin gives it."""

    label: str | None = field("What the report calls it.", default=None)
    unit: str | None = field("The unit that stands beside it. No number is converted.", default=None)


def as_written_label(label: str | Label) -> str | dict[str, str]:
    if isinstance(label, str):
        return label
    return {key: text for key, text in attrs.asdict(label).items() if text is not None}


def labels_of_variables(variables: Mapping[str, Any]) -> dict[str, Label]:
    """A variable that is made in Python may bring its own words."""
    return {
        path: Label(label=variable.label or None, unit=variable.unit or None)
        for path, variable in variables.items()
        if isinstance(variable, Variable) and (variable.label or variable.unit)
    }


def unused_labels(labels: Mapping[str, Any], configuration: Configuration) -> Iterator[Finding]:
    """Only a warning, because a study that extends another may have dropped a metric."""
    if not labels:
        return
    known = [*configuration.metrics, *(DECISION + name for name in configuration.planning_model.variables())]
    for name in labels:
        if name in known:
            continue
        # `[decision]` writes a decision without its prefix.
        meant = DECISION + name if DECISION + name in known else name
        reason = f"there is no such metric or decision. {suggest(meant, known)}"
        if name.rpartition(".")[0] in known:
            reason = 'there is no such metric or decision, and a label has only the keys "label" and "unit".'
        if is_path(name) and not name.startswith(DECISION):
            try:
                configuration.value_at(name)
                continue
            except InputError as error:
                reason = f"there is no such value: {error.findings[0]}"
        yield Finding(f"labels.{name}", reason, is_unused=True)
