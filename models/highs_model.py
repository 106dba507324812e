"""Hands a model to HiGHS in units that it can work in.

HiGHS's tolerances are absolute. It takes a cost of 1e20 for infinite, refuses a coefficient of 1e15, and well short
of either can call a wrong answer optimal. So quantities, rows and costs far from 1 are scaled, by powers of two, which
lose no digits. A model of ordinary figures goes in as it is.
"""

import math
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from models.case import Floats
from models.errors import InputError

LEAST, USUAL, MOST = 1e-2, 1e3, 1e6
"""A size outside these ends is brought to the usual one."""
USUAL_COST, MOST_COST = 1e6, 1e9
DEAREST = 1e15
"""Where no plan is known, a higher cost is cut to this."""
KNOWN_WITHIN = 1e4
"""A cost this many times a known plan's is prohibitive, and one this many times less is lost in its scale."""
RELATIVE_GAP = 1e-9


def unit_for(size: ArrayLike) -> Floats:
    """Return the power of two in which to measure figures of each size: 1 for an ordinary size, and for 0."""
    size = np.asarray(size, dtype=float)
    ordinary = (size == 0) | ((size >= LEAST) & (size <= MOST))
    return _power_of_two(np.where(ordinary, 1.0, size / USUAL))


def _power_of_two(near: Floats | float) -> Floats:
    return np.asarray(np.exp2(np.round(np.log2(near))))


def _money_for(known_cost: float) -> tuple[float, float]:
    """Return the unit of cost, and the dearest cost that HiGHS is told of in that unit, given one plan's cost.

    Cutting a prohibitive cost relaxes the model, so its bounds still hold. Every plan is priced again in full.
    """
    if not 0 < known_cost < math.inf:
        return 1.0, DEAREST
    unit = 1.0 if 1 <= known_cost <= MOST_COST else float(_power_of_two(known_cost / USUAL_COST))
    return unit, KNOWN_WITHIN * known_cost / unit


def beyond_highs(what: str) -> InputError:
    """Return the error for figures that HiGHS cannot work with, even when they are scaled."""
    return InputError(
        f"case.toml and its tables: the solver HiGHS {what}. The case's prices, quantities, capacities or times "
        "probably differ too much in size. Look for a slip or a huge figure that stands for no limit, or try another "
        "method."
    )


def require_accepted(status: highspy.HighsStatus) -> None:
    """Raise `InputError` if HiGHS refused a model or a part of one, since it would go on to solve what is left."""
    if status == highspy.HighsStatus.kError:
        raise beyond_highs("refused the figures of this case")


class ScaledModel:
    """HiGHS, holding Pyomo's matrix form of a model.

    `sizes` is the typical value of each column, and `start` a solution, if one is known.
    """

    def __init__(self, form: Any, sizes: Floats, start: Floats | None, seed: int) -> None:
        self.integer = np.array([variable.is_integer() for variable in form.columns], dtype=bool)
        self._costs, self._offset = form.c.toarray()[0], float(form.c_offset[0])
        if not (np.isfinite(self._costs).all() and np.isfinite(form.A.data).all()):
            raise beyond_highs("cannot take the figures of this case, whose products overflow")
        self._units = unit_for(sizes)
        self._known = math.inf if start is None else self.cost(start)
        self.money, dearest = _money_for(self._known)

        self.highs = highspy.Highs()
        self.highs.silent()
        self.highs.setOptionValue("mip_rel_gap", RELATIVE_GAP)
        self.highs.setOptionValue("random_seed", seed % 2**31)
        require_accepted(self.highs.passModel(self._programme(form, dearest)))
        if start is not None:
            solution = highspy.HighsSolution()
            solution.col_value = (start / self._units).tolist()
            self.highs.setSolution(solution)  # If it is refused, HiGHS only has to find one of its own.

    def solve(self, found: Callable[[float, Floats], None], proved: Callable[[float], None]) -> Floats | None:
        """Return the optimum, or None if there is no solution. Each better solution and bound is told as it comes."""
        highs, best_bound = self.highs, -math.inf

        def tell_solution(columns: ArrayLike) -> Floats:
            values = self._values(columns)
            found(self.cost(values), values)
            return values

        def tell_bound(scaled: float, final: bool = False) -> None:
            nonlocal best_bound
            if (final or best_bound < scaled < math.inf) and self._resolves(scaled * self.money):
                best_bound = scaled
                proved(scaled * self.money)

        highs.cbMipImprovingSolution += lambda event: tell_solution(event.data_out.mip_solution)
        highs.cbMipInterrupt += lambda event: tell_bound(event.data_out.mip_dual_bound)
        highs.run()
        status, info = highs.getModelStatus(), highs.getInfo()
        if status == highspy.HighsModelStatus.kInfeasible:
            return None
        if status == highspy.HighsModelStatus.kMemoryLimit:
            raise MemoryError
        if not len(self.integer):
            bound = self._offset / self.money
        elif status == highspy.HighsModelStatus.kOptimal:
            bound = info.mip_dual_bound if self.integer.any() else info.objective_function_value
        else:
            raise beyond_highs(f'ended with the status "{highs.modelStatusToString(status)}"')
        optimum = tell_solution(highs.getSolution().col_value)
        tell_bound(bound, final=True)
        return optimum

    def _values(self, columns: ArrayLike) -> Floats:
        """Return HiGHS's columns in the model's own units, with the integers rounded."""
        return np.where(self.integer, np.round(np.asarray(columns)), self._units * np.asarray(columns))

    def cost(self, values: Floats) -> float:
        return self._offset + float((self._costs * values).sum())

    def suited(self, optimum: Floats) -> bool:
        """Return whether the unit of cost, which was chosen before this optimum was known, suited it."""
        cost = self.cost(optimum)
        return self._resolves(cost) if self._known < math.inf else not MOST_COST < cost < math.inf

    def _resolves(self, cost: float) -> bool:
        """Return whether a cost or a bound stands clear of HiGHS's tolerances, in the unit chosen for the start."""
        return self.money <= 1 or cost * KNOWN_WITHIN >= self._known

    def _programme(self, form: Any, dearest: float) -> highspy.HighsLp:
        matrix = form.A.copy()
        matrix.data = matrix.data * np.repeat(self._units, np.diff(matrix.indptr))
        row_units = _row_units(matrix)
        sense = np.array([int(row.bound_type) for row in form.rows])  # -1 for ≥, 0 for =, 1 for ≤
        lower = np.array([-math.inf if variable.lb is None else variable.lb for variable in form.columns], float)
        upper = np.array([math.inf if variable.ub is None else variable.ub for variable in form.columns], float)
        costs, sides = self._costs * self._units / self.money, np.asarray(form.rhs) / row_units

        lp = highspy.HighsLp()
        lp.num_row_, lp.num_col_ = len(form.rows), len(form.columns)
        lp.col_cost_, lp.offset_ = np.where(lower >= 0, np.minimum(costs, dearest), costs), self._offset / self.money
        lp.col_lower_, lp.col_upper_ = lower / self._units, upper / self._units
        lp.row_lower_, lp.row_upper_ = np.where(sense <= 0, sides, -math.inf), np.where(sense >= 0, sides, math.inf)
        lp.a_matrix_.start_, lp.a_matrix_.index_ = matrix.indptr, matrix.indices
        lp.a_matrix_.value_ = matrix.data / row_units[matrix.indices]
        kinds = (highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger)
        lp.integrality_ = [kinds[whole] for whole in self.integer.tolist()]
        return lp


def _row_units(matrix: sparse.csc_array) -> Floats:
    """Return a unit for each row: other than 1 only where all of its coefficients are large, or all are small."""
    least, most = np.full(matrix.shape[0], np.inf), np.zeros(matrix.shape[0])
    sizes = np.abs(matrix.data)
    np.minimum.at(least, matrix.indices, np.where(sizes > 0, sizes, np.inf))
    np.maximum.at(most, matrix.indices, sizes)
    return np.where(most < LEAST, unit_for(most), np.where((most > MOST) & (least > 1), _power_of_two(least), 1.0))
