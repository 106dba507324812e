"""What a last mile costs with more or fewer owned vehicles or couriers, and the rest hired."""

import pandas as pd
import plotly.graph_objects as go

from dashboard.figures.charts import titled_chart
from dashboard.text import number
from dashboard.theme import BETTER, SIMULATED
from twin.phrases import percent


def own_or_hire_plot(curve: pd.DataFrame, chosen: float, owned_title: str, cost_title: str) -> go.Figure:
    """Each point is labelled with its share on time, and the plan's own number has a star."""
    figure = titled_chart(320, owned_title, cost_title).update_xaxes(tickvals=curve["owned"].tolist())
    is_chosen = (curve["owned"] == chosen).tolist()
    figure.add_scatter(
        x=curve["owned"].tolist(),
        y=curve["cost"].tolist(),
        mode="lines+markers+text",
        text=[percent(share) for share in curve["on_time"]],
        textposition="top center",
        cliponaxis=False,
        line={"color": SIMULATED},
        marker={
            "color": [BETTER if its else SIMULATED for its in is_chosen],
            "symbol": ["star" if its else "circle" for its in is_chosen],
            "size": [16 if its else 8 for its in is_chosen],
            "opacity": 1,
        },
        hovertext=[f"{row.owned:,} owned, {row.hired:,.1f} hired: {number(row.cost)}" for row in curve.itertuples()],
        hoverinfo="text",
        showlegend=False,
    )
    return figure.update_yaxes(showgrid=True)
