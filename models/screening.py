"""Ranks candidate hubs by entropy-weighted TOPSIS, as Wu, Ba and He (2023) do before they optimise."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Shortlist:
    """What a screening found."""

    weights: pd.DataFrame
    """A row for each criterion: column, kind (benefit or cost) and weight. The weights add up to 1."""
    ranking: pd.DataFrame
    """Best first, indexed by node number: rank, id, name, score (0 to 1), kept, and forced."""

    def to_dict(self) -> dict[str, Any]:
        return {"weights": self.weights.to_dict("records"), "ranking": self.ranking.to_dict("records")}


def screen(
    sites: pd.DataFrame, benefits: tuple[str, ...], costs: tuple[str, ...], keep: int, forced: NDArray[np.int64]
) -> Shortlist:
    """`sites` are rows of the nodes table. Of two that tie, the earlier row ranks higher."""
    columns, kinds = [*benefits, *costs], ["benefit"] * len(benefits) + ["cost"] * len(costs)
    merit = normalise(sites[columns].to_numpy(float) * [1 if kind == "benefit" else -1 for kind in kinds])
    weights = entropy_weights(merit)
    ranking = sites[["id", "name"]].assign(score=closeness(merit, weights))
    # Rounded, so that a tie is not broken by one machine's last digit.
    ranking = ranking.iloc[np.argsort(-ranking["score"].to_numpy().round(12), kind="stable")]
    rank, is_forced = np.arange(1, len(ranking) + 1), ranking.index.isin(forced)
    ranking = ranking.assign(rank=rank, kept=(rank <= keep) | is_forced, forced=is_forced)
    return Shortlist(
        weights=pd.DataFrame({"column": columns, "kind": kinds, "weight": weights}),
        ranking=ranking[["rank", "id", "name", "score", "kept", "forced"]],
    )


def normalise(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Each column from 0 at its lowest to 1 at its highest; all 0 if it is constant."""
    above = values / 2 - values.min(axis=0, initial=np.inf) / 2  # halved, so that no difference overflows
    span = above.max(axis=0, initial=0.0)
    return np.divide(above, span, out=np.zeros_like(above), where=span > 0)


def entropy_weights(merit: NDArray[np.float64]) -> NDArray[np.float64]:
    """w ∝ 1 − e, where e = −Σ p ln p / ln n and p is a site's share of the column. A constant column gets none."""
    total = merit.sum(axis=0)
    if not total.any():
        return np.full(len(total), 1 / len(total))
    share = merit / np.where(total > 0, total, 1.0)
    entropy = -(share * np.log(np.where(share > 0, share, 1.0))).sum(axis=0) / np.log(len(merit))
    divergence = np.where(total > 0, 1 - entropy, 0.0)
    return divergence / divergence.sum()


def closeness(merit: NDArray[np.float64], weights: NDArray[np.float64]) -> NDArray[np.float64]:
    """d⁻ / (d⁺ + d⁻), from the weighted distances to the best and the worst of each column; 1 if none differ."""
    to_best = np.linalg.norm(weights * (merit.max(axis=0, initial=0.0) - merit), axis=1)
    to_worst = np.linalg.norm(weights * merit, axis=1)
    return np.divide(to_worst, to_best + to_worst, out=np.ones(len(merit)), where=to_best + to_worst > 0)
