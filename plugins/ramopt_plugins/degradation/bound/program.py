"""A sparse MILP of which only the lower bound is wanted. HiGHS gives that even with no solution."""

import importlib
import math
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import attrs
import numpy as np

Terms = Iterable[tuple[int, float]]  # columns and their factors

_FOR_THE_BOUND_ONLY = {
    "output_flag": False,
    "parallel": "off",
    "mip_rel_gap": 1e-4,
    "mip_abs_gap": 0.0,
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    # Nearly all the gain is at the root, and these two would triple the time.
    "mip_pscost_minreliable": 0,
    "mip_allow_cut_separation_at_nodes": False,
}
_TOLERANCE = 1e-6  # of the solver, as a share of the objective
_FAINTEST_PRICE, _HIGHEST_PRICE = 1e-4, 1e10  # as the solver sees them


@attrs.frozen
class Proof:
    """`bound` is -inf if there is none. `values` are those of a linear relaxation that was solved."""

    bound: float
    is_cut_short: bool = False
    values: Any = None


class Program:
    def __init__(self) -> None:
        self._columns: list[tuple[float, float, float, bool]] = []
        self._rows: list[tuple[dict[int, float], float, float]] = []
        self._prices: defaultdict[int, float] = defaultdict(float)

    @property
    def entries(self) -> int:
        return sum(len(terms) for terms, _, _ in self._rows)

    def count(self, most: float) -> int:
        self._columns.append((0.0, most, 1.0, True))
        return len(self._columns) - 1

    def amount(self, usual: float, least: float = 0.0, most: float = math.inf) -> int:
        """The solver sees `usual` as 100, which keeps a crumb of it well above its tolerances."""
        self._columns.append((least, most, usual / 100, False))
        return len(self._columns) - 1

    def most(self, column: int) -> float:
        return self._columns[column][1]

    def require(self, terms: Terms, least: float = -math.inf, most: float = math.inf) -> None:
        factors: defaultdict[int, float] = defaultdict(float)
        for column, factor in terms:
            factors[column] += factor * self._columns[column][2]
        row = {column: factor for column, factor in factors.items() if factor}
        sizes = [abs(factor) for column, factor in row.items() if not self._columns[column][3]]
        if size := max(sizes or map(abs, row.values()), default=0.0):
            self._rows.append(({column: f / size for column, f in row.items()}, least / size, most / size))

    def charge(self, column: int, price: float) -> None:
        self._prices[column] += price * self._columns[column][2]

    def prove(self, nodes: int, seconds: float) -> Proof:
        """By branch and bound; with no nodes, by the linear relaxation."""
        highspy: Any = importlib.import_module("highspy")  # only some of it has types

        prices, money, rest = self._visible_prices()
        highs = highspy.Highs()
        for option, value in (_FOR_THE_BOUND_ONLY | {"mip_max_nodes": nodes, "time_limit": seconds}).items():
            highs.setOptionValue(option, value)  # an older HiGHS passes over those that it lacks
        highs.passModel(self._as_model(highspy, prices / money, is_whole=nodes > 0))
        highs.run()
        status, info = highs.getModelStatus().name, highs.getInfo()
        bound, values = -math.inf, None
        if nodes and status in ("kOptimal", "kSolutionLimit", "kTimeLimit"):
            bound = money * info.mip_dual_bound
        elif status == "kOptimal":
            bound = money * info.objective_function_value
            values = np.array(highs.getSolution().col_value) * [column[2] for column in self._columns]
        bound = rest + bound - _TOLERANCE * (abs(rest) + abs(bound)) if math.isfinite(bound) else -math.inf
        return Proof(bound, status == "kTimeLimit", values)

    def _visible_prices(self) -> tuple[Any, float, float]:
        """The prices that the solver can tell from 0, their unit, and the least that the others add up to.

        It would leave a column with a fainter price at any value, and so prove too much.
        """
        prices = np.array([self._prices[column] for column in range(len(self._columns))])
        if not len(sizes := np.abs(prices[prices != 0])):
            return prices, 1.0, 0.0
        usual = np.exp(np.log(sizes).mean())
        money = float(max(min(usual, sizes.min() / (2 * _FAINTEST_PRICE)), sizes.max() / _HIGHEST_PRICE))
        is_faint = (prices != 0) & (np.abs(prices) < _FAINTEST_PRICE * money)
        least, most, scale, _ = np.array(self._columns, float)[is_faint].T
        rest = prices[is_faint] @ (np.where(prices[is_faint] > 0, least, most) / scale)
        return np.where(is_faint, 0.0, prices), money, float(rest)

    def _as_model(self, highspy: Any, prices: Any, is_whole: bool) -> Any:
        least, most, scale, whole = np.array(self._columns, float).T
        model = highspy.HighsLp()
        model.num_col_, model.num_row_ = len(self._columns), len(self._rows)
        model.col_cost_, model.col_lower_, model.col_upper_ = prices, least / scale, most / scale
        model.row_lower_ = [row[1] for row in self._rows]
        model.row_upper_ = [row[2] for row in self._rows]
        matrix = model.a_matrix_
        matrix.format_ = highspy.MatrixFormat.kRowwise
        matrix.num_col_, matrix.num_row_ = model.num_col_, model.num_row_
        matrix.start_ = np.cumsum([0, *(len(terms) for terms, _, _ in self._rows)])
        matrix.index_ = [column for terms, _, _ in self._rows for column in terms]
        matrix.value_ = [factor for terms, _, _ in self._rows for factor in terms.values()]
        if is_whole:
            kinds = (highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger)
            model.integrality_ = [kinds[int(each)] for each in whole]
        return model
