"""Shares a limited stock of trucks among leases whose loads are known: a small integer program, on HiGHS."""

import highspy
import numpy as np

from models.case import Floats, Ints
from models.micro_hubs.offer import DUST

MOST_NODES = 5000


def share_trucks(load: Floats, capacity: Floats, cost: Floats, surcharge: Floats, stock: Floats) -> Ints | None:
    """Return the cheapest trucks by lease and kind, or None if the stock cannot carry the loads.

    Every load is above 0. For each lease and kind there are two columns: the trucks, and their share of the load.
    """
    leases, kinds = capacity.shape
    size, trucks = leases * kinds, np.arange(leases * kinds, dtype=np.int32).reshape(leases, kinds)
    part = np.minimum(capacity / load[:, None] * (1 + DUST), 1.0)
    most = np.minimum(np.ceil(1 / np.where(part > 0, part, np.inf)), stock)
    prices = np.append(cost, surcharge * load[:, None])
    highs = highspy.Highs()
    options = {"output_flag": False, "mip_rel_gap": 1e-7, "mip_max_nodes": MOST_NODES}
    for name, value in (options | {"mip_feasibility_tolerance": DUST}).items():
        highs.setOptionValue(name, value)
    highs.addVars(2 * size, np.zeros(2 * size), np.append(most, np.ones(size)))
    highs.changeColsCost(2 * size, np.arange(2 * size, dtype=np.int32), prices / (prices.max() or 1.0))
    highs.changeColsIntegrality(size, trucks.ravel(), np.full(size, highspy.HighsVarType.kInteger))
    for lease in range(leases):
        if surcharge[lease].any():
            highs.addRow(1.0, np.inf, kinds, size + trucks[lease], np.ones(kinds))
            for column, each in zip(trucks[lease], part[lease], strict=True):
                highs.addRow(0.0, np.inf, 2, np.array([column, size + column], np.int32), np.array([each, -1.0]))
        else:
            highs.addRow(1.0, np.inf, kinds, trucks[lease], part[lease])
    for kind in np.flatnonzero(np.isfinite(stock)):
        highs.addRow(0.0, stock[kind], leases, trucks[:, kind].copy(), np.ones(leases))
    highs.run()
    if highs.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
        return None
    return np.rint(highs.getSolution().col_value[:size]).astype(np.int64).reshape(leases, kinds)
