"""Long-only portfolios under a volatility limit, as second-order cone problems."""

import numpy as np

from calculations.arrays import Floats


class SolverFailure(Exception):
    """The solver gave no answer. That says nothing on whether there is one."""


def lowest_volatility(deviations: Floats, max_weight: float) -> float:
    """`deviations` has a column per name, and is scaled so that a portfolio's volatility is ‖deviations · w‖."""
    weights = _solve(deviations, max_weight, np.zeros(deviations.shape[1]), None)
    return float(np.linalg.norm(deviations @ weights))


def highest_score(deviations: Floats, max_weight: float, scores: Floats, volatility_limit: float) -> Floats:
    return _solve(deviations, max_weight, scores, volatility_limit)


def _solve(deviations: Floats, max_weight: float, scores: Floats, volatility_limit: float | None) -> Floats:
    """The variables are the weights, then a bound on their volatility. Without a limit, that bound is minimised."""
    import clarabel  # slow to import, and few indices need them
    from scipy import sparse

    observations, names = deviations.shape
    identity = sparse.identity(names)
    constraints = sparse.bmat(
        [
            [np.ones((1, names)), None],  # fully invested
            [-identity, None],  # no short position
            [identity, None],  # the cap on each name
            [None, np.ones((1, 1))],  # the limit on the bound
            [None, -np.ones((1, 1))],  # the cone: the bound is at least the norm of the next rows
            [sparse.coo_matrix(-deviations), None],
        ],
        format="csc",
    )
    # No portfolio is more volatile than its most volatile name.
    limit = 2 * float(np.linalg.norm(deviations, axis=0).max()) + 1 if volatility_limit is None else volatility_limit
    bounds = np.concatenate([[1], np.zeros(names), np.full(names, max_weight), [limit], np.zeros(1 + observations)])
    cones = [
        clarabel.ZeroConeT(1),
        clarabel.NonnegativeConeT(2 * names + 1),
        clarabel.SecondOrderConeT(1 + observations),
    ]
    costs = np.append(-scores, float(volatility_limit is None))
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.direct_solve_method = "qdldl"
    for tolerance in (1e-8, 1e-6):
        settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = tolerance
        no_quadratic_cost = sparse.csc_matrix((names + 1, names + 1))
        solution = clarabel.DefaultSolver(no_quadratic_cost, costs, constraints, bounds, cones, settings).solve()
        if solution.status == clarabel.SolverStatus.Solved:
            return np.array(solution.x[:names])
    raise SolverFailure(str(solution.status))
