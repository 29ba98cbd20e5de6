"""AND, OR and NOT, with constants taken out."""

from collections.abc import Iterable

from ramopt.numerics._logic.gate import Gate

Condition = Gate | str

ALWAYS, NEVER = Gate(0, ()), Gate(1, ())


def negation(condition: Condition) -> Condition:
    if condition is ALWAYS or condition is NEVER:
        return NEVER if condition is ALWAYS else ALWAYS
    return Gate(1, [condition], negated=True)


def all_of(conditions: Iterable[Condition]) -> Condition:
    inputs = [condition for condition in conditions if condition is not ALWAYS]
    if not inputs or NEVER in inputs:
        return NEVER if inputs else ALWAYS
    return inputs[0] if len(inputs) == 1 else Gate(len(inputs), inputs)


def any_of(conditions: Iterable[Condition]) -> Condition:
    inputs = [condition for condition in conditions if condition is not NEVER]
    if not inputs or ALWAYS in inputs:
        return ALWAYS if inputs else NEVER
    return inputs[0] if len(inputs) == 1 else Gate(1, inputs)


def choice(condition: Condition, then: Condition, otherwise: Condition) -> Condition:
    if then is otherwise:
        return then
    if then is ALWAYS:
        return any_of([condition, otherwise])
    if otherwise is ALWAYS:
        return any_of([negation(condition), then])
    return any_of([all_of([condition, then]), all_of([negation(condition), otherwise])])
