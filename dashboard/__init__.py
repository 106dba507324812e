"""Dash pages and Plotly figures over stored runs."""
