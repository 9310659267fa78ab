"""Solves one job of main.go with the other solvers, and prints the seconds and the name of the fastest.

Each gets its matrix in the layout that it likes, untimed, and ever tighter tolerances until it is
within GAP of the minima. Only that last run counts.
"""
import subprocess
import sys
import tempfile
import time
from importlib.metadata import version

import cvxpy as cp
import numpy as np
from scipy import optimize, sparse
from sklearn.linear_model import LogisticRegression, lasso_path
from sklearn.svm import LinearSVC

GAP, GROUP, TAIL = 1e-6, 5, 0.05
kind = sys.argv[1]


def r(code, *arguments):
    return subprocess.check_output(["Rscript", "-e", code, *arguments], text=True)


if kind == "versions":
    found = [f"{name} {version(name)}" for name in ("scikit-learn", "scipy", "clarabel")]
    found += [name + " " + r(f'cat(format(packageVersion("{name}")))') for name in ("glmnet", "quantreg")]
    sys.exit(print(", ".join(found)))

stream, arrays = np.frombuffer(sys.stdin.buffer.read()), []
while stream.size:
    count = int(stream[0])
    arrays.append(stream[1 : count + 1].copy())
    stream = stream[count + 1 :]
shape, at_row, at_column, entries, y, weights, minima = arrays
m, n = shape.astype(int)
a = sparse.csr_matrix((entries, (at_row.astype(np.int32), at_column.astype(np.int32))), (m, n)) if at_row.size else entries.reshape(m, n)
weight = weights[0]


def value(x, w):
    z, l1, ridge = a @ x, w * np.abs(x).sum(), w * (x @ x) / 2
    if kind in ("lasso", "positive"):
        return (z - y) @ (z - y) / 2 + l1
    if kind == "svm":
        return np.clip(1 - y * z, 0, None).sum() + ridge
    if kind == "poisson":
        return np.exp(z).sum() - y @ z + l1
    if kind == "quantile":
        return np.maximum(w * (y - z), (1 - w) * (z - y)).sum()
    return np.logaddexp(0, -y * z).sum() + (l1 if kind == "logistic-l1" else ridge)


def values(solutions):
    return [value(x, w) for x, w in zip(np.reshape(solutions, (len(weights), n)), weights)]


def timed(solve):
    """The least seconds of up to five runs, and the result."""
    seconds = []
    while len(seconds) < 5 and sum(seconds) < 1:
        start = time.perf_counter()
        result = solve()
        seconds.append(time.perf_counter() - start)
    return min(seconds), result


def fitted(solve):
    def attempt(tolerance):
        seconds, solutions = timed(lambda: solve(tolerance))
        return seconds, values(solutions)

    return attempt


def by_r(library, call):
    """The call is in the R variables x, y, w and tol, and gives a column for each weight."""

    def attempt(tolerance):
        matrix = "Matrix::sparseMatrix(i = take(e) + 1, j = take(e) + 1, x = take(e), dims = c(m, n))" if at_row.size else "t(matrix(take(e), n))"
        code = f"""suppressMessages(library({library})); path <- commandArgs(TRUE); source <- file(path, "rb");
            take <- function(count) readBin(source, "double", count); m <- {m}; n <- {n}; e <- {entries.size}; tol <- {tolerance};
            x <- {matrix}; y <- take(m); w <- take({weights.size}); set.seed(1); seconds <- c();
            while (length(seconds) < 5 && sum(seconds) < 1) seconds <- c(seconds, system.time(b <- suppressWarnings({call}))[[3]]);
            writeBin(c(min(seconds), as.matrix(b)), path)"""
        with tempfile.NamedTemporaryFile() as file:
            np.concatenate([at_row, at_column, entries, y, weights]).tofile(file.name)
            r(" ".join(code.split()), file.name)
            answer = np.fromfile(file.name)
        return answer[0], values(answer[1:])

    return attempt


def glmnet(family):
    """A single weight is reached along a path of ten, as glmnet's manual advises."""
    path, keep = ("w", "") if weights.size > 1 else ("w * 50^(9:0 / 9)", "10")
    call = f'glmnet(x, y, "{family}", lambda = {path} / m, intercept = FALSE, standardize = FALSE, control = list(thresh = tol))$beta[, {keep}]'
    return "glmnet", by_r("glmnet", call), 7


def classifier(name, model):
    model.set_params(C=1 / weight, fit_intercept=False, max_iter=1_000_000, random_state=1)
    return name, fitted(lambda tol: model.set_params(tol=tol).fit(a, y).coef_), 1


def clarabel():
    x, constraints = cp.Variable(n), []
    if kind == "groups":
        objective = cp.sum_squares(a @ x - y) / 2 + weight * cp.sum(cp.norm(cp.reshape(x, (-1, GROUP), order="C"), axis=1))
    elif kind == "trend":
        objective = cp.sum_squares(x - y) / 2 + weight * cp.norm1(a @ x)
    elif kind == "image":
        objective = cp.sum_squares(x - y) / 2 + weight * cp.sum(cp.norm(cp.reshape(a @ x, (-1, 2), order="C"), axis=1))
    else:
        edge = cp.Variable()
        objective, constraints = -y @ x, [x >= 0, cp.sum(x) <= 1, edge + cp.sum(cp.pos(-a @ x - edge)) / (TAIL * m) <= weight]
    problem = cp.Problem(cp.Minimize(objective), constraints)

    def attempt(tolerance):
        problem.solve(cp.CLARABEL, tol_gap_abs=tolerance, tol_gap_rel=tolerance, tol_feas=tolerance, max_threads=1, warm_start=False)
        return problem.solver_stats.solve_time, [objective.value]

    return "Clarabel", attempt, 6


def highs(method):
    def attempt(_):
        seconds, result = timed(lambda: optimize.linprog(y, -a.T, -np.ones(n), bounds=(0, 1), method=method))
        return seconds, [-result.fun]

    return "HiGHS", attempt, 12


def solvers():
    """Each is a name, a function of the tolerance, and the digits of the first tolerance to try."""
    if kind == "lasso":
        by_columns = a.tocsc() if at_row.size else np.asfortranarray(a)
        descent = fitted(lambda tol: lasso_path(by_columns, y, alphas=weights / m, tol=tol, max_iter=100_000, copy_X=False)[1].T)
        return [glmnet("gaussian"), ("scikit-learn", descent, 1)]
    if kind == "positive":
        return [("SciPy", fitted(lambda _: optimize.nnls(a, y)[0]), 12)]
    if kind == "svm":
        return [classifier("LIBLINEAR", LinearSVC(loss="hinge"))]
    if kind == "logistic-l1":
        return [classifier("LIBLINEAR", LogisticRegression(solver="liblinear", l1_ratio=1)), glmnet("binomial")]
    if kind == "logistic-l2":
        names = {"liblinear": "LIBLINEAR", "lbfgs": "scikit-learn", "newton-cg": "scikit-learn"}
        return [classifier(name, LogisticRegression(solver=solver)) for solver, name in names.items()]
    if kind == "poisson":
        return [glmnet("poisson")]
    if kind == "quantile":
        methods = ["pfn", "fnb"] if m > 100 * n else ["fnb"]
        return [("quantreg", by_r("quantreg", f"rq.fit.{method}(x, y, w, eps = tol)$coefficients"), 3) for method in methods]
    return [highs("highs-ds"), highs("highs-ipm")] if kind == "cover" else [clarabel()]


best = (np.inf, "none")
for name, attempt, first in solvers():
    for digits in range(first, 15):
        seconds, found = attempt(10.0**-digits)
        if seconds > best[0]:
            break
        if np.all(found - minima <= GAP * (1 + np.abs(minima))):
            best = (seconds, name)
            break
print(*best)
