"""Plotly figures of a run. They know nothing of Dash, so a static report can use them too."""
