"""The Markov chain behind one solution."""

from collections.abc import Mapping
from typing import Any

from ramopt._errors import Finding, InputError
from ramopt._markov.space import HasStateSpace, StateSpace
from ramopt._plugins.registry import installed
from ramopt._problem.judge import Judge
from ramopt._study.definition import Definition


def state_space(study: Definition, solution: Mapping[str, Any]) -> StateSpace:
    changed = study.with_values(solution) if solution else study
    try:
        model = Judge.of(changed).meter.linked(changed.today).model
        space = model.state_space(changed.today) if isinstance(model, HasStateSpace) else None
        if not isinstance(space, StateSpace):
            raise InputError(Finding("", f'"{installed().name_of(type(model))}" has no state space.'))
        return space
    except InputError as error:
        raise study.source.locate(error.under("model")) from None
