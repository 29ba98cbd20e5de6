"""Plain functions as models and costs."""

from ramopt._functions.cost import cost_of
from ramopt._functions.model import model_of
from ramopt._interfaces.cost import CostModel
from ramopt._interfaces.model import StateSpaceModel
from ramopt._settings.adapters import ADAPTERS

ADAPTERS.update({StateSpaceModel: model_of, CostModel: cost_of})
