"""What is wrong between the parts of a study."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence

from ramopt import Finding, suggest
from ramopt_plugins.production.sheet import Part, Row, Shutdown
from ramopt_plugins.production.stages import Stage, Unit


def stage_findings(stage: Stage) -> Iterator[Finding]:
    yield from stage.contradictions()
    if stage.need > stage.most_units:
        counts = f"needs {stage.need} units but can have only {stage.most_units}"
        yield Finding(stage.place_of("need"), f'the stage "{stage.name}" {counts}. Lower it, or add units.')
    for unit in stage.units.values():
        yield from unit.contradictions()
        yield from _capacity_findings(stage, unit)
        yield from _preventive_findings(unit)
        if stage.rule("start_failure") and not any(row.is_repairable for row in unit.rows.values()):
            message = f'"{unit.name}" can fail to start, but has no repair time. Give it one.'
            yield Finding(f"equipment.{min(unit.rows)}.mttr", message)


def _capacity_findings(stage: Stage, unit: Unit) -> Iterator[Finding]:
    if stage.has_capacities and unit.rule("capacity") is None:
        message = f'"{unit.name}" has none, but other units of "{stage.name}" do. Give each a capacity.'
        yield Finding(unit.place_of("capacity"), message)
    for index, row in unit.rows.items():
        if row.remaining and stage.need > 1 and not stage.has_capacities:
            message = f'"{stage.name}" gives all or nothing. Give its units a capacity.'
            yield Finding(f"equipment.{index}.remaining", message)


def _preventive_findings(unit: Unit) -> Iterator[Finding]:
    if unit.rule("preventive_interval", math.inf) < math.inf and unit.rule("preventive_time") is None:
        message = f'the preventive work on "{unit.name}" has no length. Give preventive_time, which may be 0.'
        yield Finding(unit.place_of("preventive_interval"), message)


def crew_findings(stages: Mapping[str, Stage], crews: int | Mapping[str, int] | None) -> Iterator[Finding]:
    names = list(crews) if isinstance(crews, Mapping) else []
    if isinstance(crews, Mapping) and not crews:
        yield Finding("crews", "the table is empty. Name a crew, or leave the key out for as many as needed.")
    for unit in (unit for stage in stages.values() for unit in stage.units.values()):
        for index, row in unit.rows.items():
            at = f"equipment.{index}.crew"
            has_jobs = row.is_repairable or (row is unit.first_row and unit.given["preventive_interval"])
            if row.crew and row.crew not in names:
                mend = suggest(row.crew, names) if names else "Give crews by name, as in crews = { day = 2 }."
                yield Finding(at, f'the crew "{row.crew}" is not defined in model.crews. {mend}')
            elif not row.crew and len(names) > 1 and has_jobs:
                yield Finding(at, f"missing. Name one of the crews: {', '.join(names)}.")


def part_findings(equipment: Sequence[Row], parts: Mapping[str, Part]) -> Iterator[Finding]:
    for index, row in enumerate(equipment):
        if row.part and row.part not in parts:
            mend = suggest(row.part, parts) if parts else "Add it, with its cost, lead_time and most."
            message = f'the part "{row.part}" is not defined in [model.parts]. {mend}'
            yield Finding(f"equipment.{index}.part", message)


def unknown_stages(
    ruled: Collection[str], shutdowns: Sequence[Shutdown], stages: Collection[str]
) -> Iterator[Finding]:
    named = [(f"stages.{name}", name) for name in ruled]
    for index, shutdown in enumerate(shutdowns):
        named += [(f"shutdowns.{index}.stages", name) for name in shutdown.stages or ()]
    for at, name in named:
        if name not in stages:
            yield Finding(at, f'no equipment has the stage "{name}". {suggest(name, stages)}')


def unused(
    stages: Mapping[str, Stage], parts: Collection[str], crews: int | Mapping[str, int] | None
) -> Iterator[Finding]:
    """Warnings of what is stated, but has no effect."""
    rows = [row for stage in stages.values() for row in stage.rows.values()]
    for name in sorted(set(parts) - {row.part for row in rows}):
        yield Finding(f"parts.{name}", "no repair uses this part. Name it in the column part, or remove it.")
    names = set(crews) if isinstance(crews, Mapping) and len(crews) > 1 else set()
    for name in sorted(names - {row.crew for row in rows}):
        yield Finding(f"crews.{name}", "this crew has no work. Name it in the column crew, or remove it.")
    for unit in (unit for stage in stages.values() for unit in stage.units.values()):
        for key in ("preventive_time", "preventive_waits"):
            if unit.rule(key) and not unit.given["preventive_interval"]:
                yield Finding(unit.place_of(key), "it has no effect until there is a preventive_interval.")
