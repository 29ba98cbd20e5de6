"""The differential evolution of SciPy and of pymoo as optimizers, with their default settings."""

import attrs
import numpy as np

import ramopt


@attrs.frozen(kw_only=True)
class ScipyEvolution(ramopt.Optimizer):
    """It goes on until the evaluations are spent, so it never comes to its own polish."""

    evaluations: int

    def optimize(self, search):
        from scipy.optimize import NonlinearConstraint, differential_evolution

        space = ramopt.Space(search.problem.variables)
        search.limit_evaluations(self.evaluations)
        differential_evolution(
            lambda x: search.evaluate(space.decode(x)).objectives[0],
            [(0, 1)] * space.width,
            constraints=NonlinearConstraint(lambda x: search.evaluate(space.decode(x)).excesses, -np.inf, 0),
            tol=0,
            seed=int(search.rng.integers(2**31)),
        )


@attrs.frozen(kw_only=True)
class PymooEvolution(ramopt.Optimizer):
    evaluations: int

    def optimize(self, search):
        from pymoo.algorithms.soo.nonconvex.de import DE
        from pymoo.core.problem import Problem
        from pymoo.optimize import minimize

        space = ramopt.Space(search.problem.variables)

        class Adapter(Problem):
            def _evaluate(self, points, out):
                found = search.evaluate_many([space.decode(point) for point in points])
                out["F"] = np.array([each.objectives for each in found])
                out["G"] = np.array([each.excesses for each in found])

        adapter = Adapter(n_var=space.width, n_ieq_constr=len(search.problem.constraints), xl=0, xu=1)
        search.limit_evaluations(self.evaluations)
        seed = int(search.rng.integers(2**31))
        minimize(adapter, DE(), ("n_eval", 2 * self.evaluations), seed=seed, copy_algorithm=False)
