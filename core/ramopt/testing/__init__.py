"""Contract suites: what core relies on, as tests that a plugin's author inherits.

class TestMyModel(ramopt.testing.ModelContract):
    component = MyModel(horizon=8760)
"""

from ramopt.testing._cost import CostContract
from ramopt.testing._model import ModelContract
from ramopt.testing._optimizer import OptimizerContract
from ramopt.testing._uncertainty import UncertaintyContract

__all__ = ["CostContract", "ModelContract", "OptimizerContract", "UncertaintyContract"]
