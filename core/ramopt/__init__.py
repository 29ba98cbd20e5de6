"""Find the cheapest way to keep an industrial plant running. These names are the public API."""

from ramopt._api.export import export
from ramopt._api.result import Result
from ramopt._api.study import Study, load, load_example
from ramopt._errors import Finding, InputError, errors_under, format_names, suggest
from ramopt._functions.declaring import needs, variables
from ramopt._interfaces.cost import CostModel
from ramopt._interfaces.diagram import Arrow, StateDiagramModel
from ramopt._interfaces.drawings import Drawing, HasDrawings, Line, Node
from ramopt._interfaces.evaluation import Candidate, Evaluation
from ramopt._interfaces.figures import Axis, Figure, Series, availability_figure, bar_figure
from ramopt._interfaces.formulations import (
    Formulates,
    Formulation,
    RepeatableStepSolver,
    Solved,
    SolvesInSteps,
    StepSolver,
)
from ramopt._interfaces.goal import Constraint, Goal, Objective
from ramopt._interfaces.metrics import Metric, Table
from ramopt._interfaces.model import StateSpaceModel
from ramopt._interfaces.noisy import Noisy
from ramopt._interfaces.optimizer import Optimizer
from ramopt._interfaces.parts import named_under
from ramopt._interfaces.problem import Problem
from ramopt._interfaces.protocols import (
    EvaluatesBatches,
    EvaluatesScenarios,
    HasExtraMetrics,
    HasRandomQuantities,
    HasSteps,
    HasTeams,
    HasTimeline,
    Simulates,
    SimulatesTimeline,
    SuggestsStarts,
    Timeline,
)
from ramopt._interfaces.risk import RiskSet
from ramopt._interfaces.search import Progress, Search
from ramopt._interfaces.separation import Separates, Separation, SumProduct
from ramopt._interfaces.space import Space
from ramopt._interfaces.uncertainty import Polytope, UncertaintySet
from ramopt._interfaces.variables import Choice, Decision, Integer, Real, Rows, Subset, Variable
from ramopt._markov.model import MarkovModel
from ramopt._markov.space import HasStateSpace, StateSpace
from ramopt._plugins.hooks import hookimpl
from ramopt._plugins.loading import PLUGIN_API
from ramopt._plugins.registry import find_law
from ramopt._reports.files import to_csv
from ramopt._reports.page import to_html
from ramopt._reports.terminal import print_table
from ramopt._search.polishing.polisher import Polisher
from ramopt._settings.base import Settings
from ramopt._settings.expressions import Expression
from ramopt._settings.fields import (
    Bounds,
    Count,
    Duration,
    NonNegative,
    Positive,
    Probability,
    Quantity,
    Rate,
    field,
)
from ramopt._settings.header import read_header
from ramopt._settings.rows import read_duration, read_table
from ramopt._settings.table_flags import table_flags
from ramopt._study.schema import study_schema
from ramopt._text import format_number, in_words
from ramopt.laws import Law

__all__ = [
    "PLUGIN_API",
    "Arrow",
    "Axis",
    "Bounds",
    "Candidate",
    "Choice",
    "Constraint",
    "CostModel",
    "Count",
    "Decision",
    "Drawing",
    "Duration",
    "EvaluatesBatches",
    "EvaluatesScenarios",
    "Evaluation",
    "Expression",
    "Figure",
    "Finding",
    "Formulates",
    "Formulation",
    "Goal",
    "HasDrawings",
    "HasExtraMetrics",
    "HasRandomQuantities",
    "HasStateSpace",
    "HasSteps",
    "HasTeams",
    "HasTimeline",
    "InputError",
    "Integer",
    "Law",
    "Line",
    "MarkovModel",
    "Metric",
    "Node",
    "Noisy",
    "NonNegative",
    "Objective",
    "Optimizer",
    "Polisher",
    "Polytope",
    "Positive",
    "Probability",
    "Problem",
    "Progress",
    "Quantity",
    "Rate",
    "Real",
    "RepeatableStepSolver",
    "Result",
    "RiskSet",
    "Rows",
    "Search",
    "Separates",
    "Separation",
    "Series",
    "Settings",
    "Simulates",
    "SimulatesTimeline",
    "Solved",
    "SolvesInSteps",
    "Space",
    "StateDiagramModel",
    "StateSpace",
    "StateSpaceModel",
    "StepSolver",
    "Study",
    "Subset",
    "SuggestsStarts",
    "SumProduct",
    "Table",
    "Timeline",
    "UncertaintySet",
    "Variable",
    "availability_figure",
    "bar_figure",
    "errors_under",
    "export",
    "field",
    "find_law",
    "format_names",
    "format_number",
    "hookimpl",
    "in_words",
    "load",
    "load_example",
    "named_under",
    "needs",
    "print_table",
    "read_duration",
    "read_header",
    "read_table",
    "study_schema",
    "suggest",
    "table_flags",
    "to_csv",
    "to_html",
    "variables",
]
