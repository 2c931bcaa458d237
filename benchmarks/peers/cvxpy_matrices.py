"""python cvxpy_matrices.py FOLDER SOLVER: the quadratic program saved in FOLDER, solved through cvxpy.

It prints the objective. Reading the case, building the matrices and writing results are spared it.
"""

import sys
from pathlib import Path
from typing import Any

import cvxpy as cp
import numpy as np
import scipy.sparse as sp

# Each solver's supernodal factorisation.
OPTIONS: dict[str, Any] = {"HIGHS": {"highs_options": {"solver": "hipo"}}, "CLARABEL": {"direct_solve_method": "faer"}}


def main(folder: Path, solver: str) -> None:
    vectors, matrix = np.load(folder / "vectors.npz"), sp.load_npz(folder / "matrix.npz")
    curved, limits = np.flatnonzero(vectors["slopes"]), vectors["inequality"]
    x = cp.Variable(matrix.shape[1], bounds=[vectors["lower"], vectors["upper"]])
    cost = vectors["cost"] @ x + cp.sum_squares(cp.multiply(np.sqrt(vectors["slopes"][curved] / 2), x[curved]))
    rows = [matrix[~limits] @ x == vectors["rhs"][~limits]]
    rows += [matrix[limits] @ x <= vectors["rhs"][limits]] if limits.any() else []
    problem = cp.Problem(cp.Minimize(cost), rows)
    problem.solve(solver=solver, **OPTIONS.get(solver, {}))
    print(problem.status, problem.value)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2])
