"""The card that shows how the candidates were screened."""

from typing import Any

from dash import html

from dashboard.pages.cards import card, meter, table
from dashboard.text import capital
from models.case import Case
from models.plan import Plan
from twin.phrases import counted


def screening(case: Case[Any], plan: Plan) -> html.Section | None:
    if not case.screening:
        return None
    weights, ranking = case.screening.weights, case.screening.ranking
    criteria = [[row.column, capital(row.kind), meter(row.weight), f"{row.weight:.3f}"] for row in weights.itertuples()]
    places = [
        [f"{row.rank}. {row.name or row.id}", _fate(row, plan), meter(row.score, not row.kept), f"{row.score:.3f}"]
        for row in ranking.itertuples()
    ]
    tables = [
        table(["Criterion", "Kind", "", "Weight"], criteria, words=3),
        table(["Candidate", "Result", "", "Score"], places, words=3),
    ]
    return card(
        "Screening of candidates",
        f"Entropy-weighted TOPSIS kept {ranking['kept'].sum()} of {counted(len(ranking), 'candidate')}.",
        html.Div(tables, className="beside"),
        name="screening",
    )


def _fate(row: Any, plan: Plan) -> str:
    if row.forced:
        return "Forced open"
    return "Opened" if row.id in plan.hubs else "Kept" if row.kept else "Dropped"
