"""pymoo and Optuna as optimizers, so that all are counted alike."""

import warnings
from typing import Literal

import attrs
import numpy as np

import ramopt


@attrs.frozen(kw_only=True)
class Pymoo(ramopt.Optimizer):
    """GA or NSGA-II: on real variables as they come, on any others with its mixed-variable mating."""

    evaluations: int

    def optimize(self, search):
        from pymoo.algorithms.moo.nsga2 import NSGA2, RankAndCrowding
        from pymoo.algorithms.soo.nonconvex.ga import GA
        from pymoo.core.mixed import MixedVariableGA
        from pymoo.core.problem import ElementwiseProblem
        from pymoo.core.variable import Binary, Real
        from pymoo.optimize import minimize

        problem, space = search.problem, ramopt.Space(search.problem.variables)
        is_bit = [
            isinstance(variable, ramopt.Subset)
            for path, variable in problem.variables.items()
            for _ in range(space.width)[space.columns[path]]
        ]

        class Adapter(ElementwiseProblem):
            def _evaluate(self, x, out):
                point = [float(x[str(index)]) for index in range(space.width)] if any(is_bit) else x
                found = search.evaluate(space.decode(point))
                out["F"], out["G"] = list(found.objectives), list(found.excesses)

        sizes, several = (
            {"n_obj": len(problem.objectives), "n_ieq_constr": len(problem.constraints)},
            len(problem.objectives) > 1,
        )
        if any(is_bit):
            genes = {str(index): Binary() if bit else Real(bounds=(0, 1)) for index, bit in enumerate(is_bit)}
            adapter = Adapter(vars=genes, **sizes)
            algorithm = MixedVariableGA(survival=RankAndCrowding()) if several else MixedVariableGA()
        else:
            adapter, algorithm = Adapter(n_var=space.width, xl=0, xu=1, **sizes), NSGA2() if several else GA()
        search.limit_evaluations(self.evaluations)
        minimize(
            adapter,
            algorithm,
            ("n_eval", 2 * self.evaluations),
            seed=int(search.rng.integers(2**31)),
            copy_algorithm=False,
        )


@attrs.frozen(kw_only=True)
class Optuna(ramopt.Optimizer):
    """One of its samplers, told of the constraints and, like `bayesian`, started from today's design."""

    evaluations: int
    sampler: Literal["GPSampler", "TPESampler"]

    def optimize(self, search):
        import optuna

        optuna.logging.set_verbosity(optuna.logging.ERROR)
        problem, space = search.problem, ramopt.Space(search.problem.variables)
        options = {"deterministic_objective": True} if self.sampler == "GPSampler" else {}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            sampler = getattr(optuna.samplers, self.sampler)(seed=int(search.rng.integers(2**31)), **options)
            study = optuna.create_study(directions=["minimize"] * len(problem.objectives), sampler=sampler)
            study.enqueue_trial(_parameters(problem.variables, problem.start()))
            search.limit_evaluations(self.evaluations)
            for _ in range(3 * self.evaluations):
                trial = study.ask()
                candidate = {path: _ask(trial, path, each) for path, each in problem.variables.items()}
                if self.sampler == "GPSampler" and search.has_evaluated(candidate):
                    # A repeat teaches it nothing, so it would ask again and never spend its budget.
                    nearby = space.neighbour(candidate, search.rng)
                    study.enqueue_trial(_parameters(problem.variables, nearby))
                found = search.evaluate(candidate)
                for index, excess in enumerate(found.excesses or [1.0] * len(problem.constraints)):
                    trial.set_constraint(str(index), excess)
                study.tell(trial, found.objectives)
                if search.evaluations == self.evaluations:
                    return


def _ask(trial, path, variable):
    if isinstance(variable, ramopt.Real):
        return trial.suggest_float(path, variable.low, variable.high, log=variable.log)
    if isinstance(variable, ramopt.Integer):
        return trial.suggest_int(path, variable.low, variable.high, log=variable.log)
    if isinstance(variable, ramopt.Choice):
        if all(isinstance(choice, int | float) for choice in variable.choices):
            return variable.choices[trial.suggest_int(path, 0, variable.size - 1)]
        return variable.choices[trial.suggest_categorical(path, range(variable.size))]
    bits = [trial.suggest_categorical(f"{path}.{item}", [0, 1]) for item in variable.items]
    return ramopt.Space({path: variable}).decode(np.array(bits, float))[path]


def _parameters(variables, candidate):
    """What `_ask` must be told to give this candidate."""
    parameters = {}
    for path, variable in variables.items():
        if isinstance(variable, ramopt.Subset):
            parameters |= {f"{path}.{item}": int(item in candidate[path]) for item in variable.items}
        elif isinstance(variable, ramopt.Choice):
            parameters[path] = variable.choices.index(candidate[path])
        else:
            parameters[path] = candidate[path]
    return parameters
