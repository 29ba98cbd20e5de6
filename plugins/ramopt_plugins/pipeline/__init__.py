"""Several models in one study, so that links can feed one with another's metrics."""

import ramopt
from ramopt_plugins.pipeline.model import Pipeline

__all__ = ["Pipeline"]


@ramopt.hookimpl
def register_models() -> dict[str, type[ramopt.StateSpaceModel]]:
    return {"pipeline": Pipeline}
