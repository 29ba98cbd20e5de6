"""What is wrong, or looks wrong, between the rows of a model's key `equipment`."""

import re
from collections.abc import Callable, Iterator, Sequence

from ramopt._errors import Finding
from ramopt._settings.further_columns import further_numbers
from ramopt.equipment._rows import FailureMode


def contradictions(equipment: Sequence[FailureMode], resources: Sequence[str] = ()) -> Iterator[Finding]:
    """What is wrong between the rows, for a model's `validate`.

    Args:
        equipment: The sheet's rows.
        resources: The names of its further columns.
    """
    if not equipment:
        yield Finding("equipment", "there are no rows. List at least one unit.")
    yield from _names_spelt_twice(equipment, lambda name: " ".join(name.split()))
    yield from _unusable_resources(resources, equipment[0]) if equipment else ()
    if resources or any(row.copies for row in equipment):
        yield from _numbers_of_a_unit(equipment)
    costs: dict[tuple[str, str], float] = {}
    modes = set()
    for index, row in enumerate(equipment):
        if (cost := costs.setdefault((row.stage, row.unit), row.cost)) != row.cost:
            message = f'"{row.unit}" costs {row.cost:g} here but {cost:g} on its first row. Give it one cost.'
            yield Finding(f"equipment.{index}.cost", message)
        if (row.stage, row.unit, row.mode) in modes:
            again = f'has the mode "{row.mode}" twice' if row.mode else "is listed twice with no mode"
            yield Finding(
                f"equipment.{index}.unit", f'"{row.unit}" {again}. Remove a row, or name each mode.'
            )
        modes.add((row.stage, row.unit, row.mode))


def likely_slips(equipment: Sequence[FailureMode]) -> Iterator[Finding]:
    """What looks like a mistake in the rows, for a model's `input_warnings`.

    Args:
        equipment: The sheet's rows.
    """
    # P-101 is likely to be P101, but 1.1 is not 11.
    yield from _names_spelt_twice(equipment, lambda name: re.sub(r"(?<!\d)[\s._-]|[\s._-](?!\d)", "", name))
    for index, row in enumerate(equipment):
        if row.mttr and row.mtbf and row.mttr > row.mtbf:
            message = "the repair takes longer than the time between failures. Are the units mixed up?"
            yield Finding(f"equipment.{index}.mttr", message)


def _unusable_resources(resources: Sequence[str], row: FailureMode) -> Iterator[Finding]:
    columns = {"cost", *further_numbers(row)}
    for index, name in enumerate(resources):
        if name in resources[:index]:
            yield Finding("resources", f'"{name}" is listed twice. List each once.')
        elif name not in columns:
            mend = 'Give the column a name of its own, such as "weight".'
            yield Finding("resources", f'"{name}" is no name, or that of another column. {mend}')


def _numbers_of_a_unit(equipment: Sequence[FailureMode]) -> Iterator[Finding]:
    firsts: dict[tuple[str, str, str], float] = {}
    for index, row in enumerate(equipment):
        for key, number in (("copies", row.copies), *further_numbers(row).items()):
            if (
                number is not None
                and (first := firsts.setdefault((row.stage, row.unit, key), number)) != number
            ):
                message = (
                    f'"{row.unit}" has {number:g} here but {first:g} on an earlier row. Give it one value.'
                )
                yield Finding(f"equipment.{index}.{key}", message)


def _names_spelt_twice(equipment: Sequence[FailureMode], plain: Callable[[str], str]) -> Iterator[Finding]:
    """A slip in a name would turn a spare into one more stage, or a failure mode into one more unit."""
    spellings: dict[tuple[str, str, str], str] = {}
    names = {name for row in equipment for name in (row.stage, row.unit)}
    plain_names = {name: plain(name.casefold()) for name in names}
    if len(set(plain_names.values())) == len(names):
        return
    for index, row in enumerate(equipment):
        for key, within, name in (("stage", "", row.stage), ("unit", row.stage, row.unit)):
            if (first := spellings.setdefault((key, within, plain_names[name]), name)) != name:
                message = f'"{name}" is nearly "{first}" above. Spell them alike, or tell them further apart.'
                yield Finding(f"equipment.{index}.{key}", message)
