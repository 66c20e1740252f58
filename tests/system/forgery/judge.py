"""Decides whether a certificate's claim is true of a study. It reads no matrix and no tree of the certificate, and
shares no code or method with the program: the optimum comes from a search over a grid of predictor weights."""

import functools
import itertools
import math
from fractions import Fraction

import numpy as np
from scipy.optimize import minimize, nnls

from .studies import DONORS


def simplex_fit(rows):
    """The weights on the simplex that minimise |rows w|. Least squares under a row of ones gives a multiple of them."""
    system = np.vstack([np.ones(rows.shape[1]), rows])
    solution, _ = nnls(system, np.eye(len(system))[0], maxiter=1000)
    return solution / solution.sum()


def solve(equations):
    """Solves a square system in fractions, whose rows end with their right side. Returns None if it is singular."""
    for k in range(len(equations)):
        pivot = next((i for i in range(k, len(equations)) if equations[i][k]), None)
        if pivot is None:
            return None
        equations[k], equations[pivot] = equations[pivot], equations[k]
        top = [cell / equations[k][k] for cell in equations[k]]
        equations = [top if i == k else [a - row[k] * b for a, b in zip(row, top)] for i, row in enumerate(equations)]
    return [row[-1] for row in equations]


class Judge:
    def __init__(self, panel, kind):
        self.kind = kind
        blocks = panel.x(kind)
        self.owners = [name for name, block in blocks.items() for _ in block]
        self.exact_x = [row for block in blocks.values() for row in block]
        self.x = np.array(self.exact_x, dtype=float).reshape(-1, len(DONORS))
        self.z = np.array(panel.z(), dtype=float)
        self.optimum = self.search()
        self.exact_mismatches = functools.cache(self.find_exact_mismatches)

    def rmspe(self, weights):
        return math.sqrt(np.mean((self.z @ weights) ** 2))

    def donor_weights(self, predictor_weights):
        """The minimiser of the inner loss, for weights by predictor. A trace of Z breaks ties by the outcome's fit."""
        roots = np.sqrt([predictor_weights[name] for name in self.owners])
        return simplex_fit(np.vstack([roots[:, None] * self.x, 1e-5 * min(roots, default=1) * self.z]))

    def search(self):
        """The least RMSPE on a grid of log v, and after a descent from the best points of that grid."""
        lowest = math.log10(self.kind.floor or 1e-8)

        def loss(logs):
            weights = 10 ** np.clip(logs - max(logs, default=0), lowest, 0)
            return self.rmspe(self.donor_weights(dict(zip(self.kind.predictors, weights))))

        count = len(self.kind.predictors)
        if count < 2:
            return loss(np.zeros(count))
        steps = [lowest * share for share in (0, 0.05, 0.12, 0.25, 0.5, 0.85, 1)]
        grid = [np.array(point) for point in itertools.product(steps, repeat=count) if max(point) == 0]
        best = math.inf
        for start in sorted(grid, key=loss)[:5]:
            corners = np.vstack([start, start - 0.3 * np.eye(count)])
            options = {"initial_simplex": corners, "xatol": 1e-6, "fatol": 1e-10, "maxfev": 600}
            best = min(best, minimize(loss, start, method="Nelder-Mead", options=options).fun)
        return best

    def find_exact_mismatches(self, row_weights, likely):
        """Xw at the inner minimum, in fractions. It tries each set of donors, the `likely` ones first, until one meets
        the conditions for a minimum. Xw is the same for all minimisers."""
        columns = list(zip(*self.exact_x))
        weighted = [[Fraction(v) * cell for v, cell in zip(row_weights, column)] for column in columns]
        gram = [[sum(a * b for a, b in zip(left, right)) for right in columns] for left in weighted]
        for donors in (likely, range(len(DONORS))):
            for size in range(min(len(donors), len(row_weights) + 1), 0, -1):
                for chosen in itertools.combinations(donors, size):
                    equations = [[gram[i][j] for j in chosen] + [Fraction(-1), 0] for i in chosen]
                    found = solve([*equations, [Fraction(1)] * size + [0, 1]])
                    if found is None or min(found[:-1]) < 0:
                        continue
                    if all(sum(row[j] * w for j, w in zip(chosen, found)) >= found[-1] for row in gram):
                        return np.array([float(sum(row[j] * w for j, w in zip(chosen, found))) for row in self.exact_x])
        raise AssertionError("a convex problem on the simplex has a minimum")

    def falsehood(self, certificate):
        """What is false in the claim of a certificate that was accepted, or None."""
        if certificate["treated"] != "treated" or sorted(certificate["donors"]) != DONORS:
            return "it names other units"
        if sorted(certificate["predictors"]) != sorted(self.owners):
            return "it names other predictors"
        if (certificate["weight_floor"] or None) != self.kind.floor:
            return "it names another floor"
        by_donor = dict(zip(certificate["donors"], certificate["donor_weights"], strict=True))
        weights = np.array([by_donor[donor] for donor in DONORS], dtype=float)
        rmspe, bound = certificate["rmspe"], certificate["lower_bound"]
        if min(weights) < 0 or abs(sum(weights) - 1) > 1e-9:
            return "its donor weights are not on the simplex"
        if abs(self.rmspe(weights) / rmspe - 1) > 1e-9:
            return "its donor weights have another RMSPE"
        if bound > self.optimum * (1 + 1e-7):
            return "some predictor weights beat its bound"
        if abs(rmspe / self.optimum - 1) > 2e-5 or bound < rmspe * (1 - 2e-5):
            return "its RMSPE is not the optimum, or its bound is not near it"
        return self.falsehood_of_predictor_weights(certificate, weights)

    def falsehood_of_predictor_weights(self, certificate, donor_weights):
        pairs = set(zip(certificate["predictors"], certificate["predictor_weights"], strict=True))
        by_name = dict(pairs)
        if not pairs:
            return None
        if len(by_name) < len(pairs):
            return "a series has several weights"
        least, most = Fraction(min(by_name.values())), Fraction(max(by_name.values()))
        if least <= 0 or least < Fraction(self.kind.floor or 0) * most:
            return "a predictor weight is too small"
        likely = tuple(np.flatnonzero(donor_weights > 1e-4))
        right = self.exact_mismatches(tuple(by_name[name] for name in self.owners), likely)
        if max(abs(self.x @ donor_weights - right)) > 1e-4:
            return "its predictor weights give other donor weights"
        return None
