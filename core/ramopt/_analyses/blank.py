"""What every answer says of its study, whatever was done with it."""

import functools
import importlib.metadata
import platform

from ramopt._answer import Answer
from ramopt._plugins.registry import installed
from ramopt._study.definition import Definition


def blank(study: Definition) -> Answer:
    sections = study.sections
    components = [
        sections.model,
        sections.optimizer,
        sections.uncertainty,
        *study.configuration.costs.values(),
    ]
    offers = filter(None, (installed().offer_of(type(component)) for component in components))
    return Answer(
        status="evaluated",
        seed=sections.seed,
        warnings=study.source.warnings,
        versions=_library_versions() | {each.plugin.distribution: each.plugin.version for each in offers},
        study=study.to_dict(),
    )


@functools.cache
def _library_versions() -> dict[str, str]:
    names = ("ramopt", "numpy", "scipy", "pyomo")
    return {"python": platform.python_version()} | {name: importlib.metadata.version(name) for name in names}
