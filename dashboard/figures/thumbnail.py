"""A case's places as a small picture."""

import numpy as np

from dashboard.figures.geography import positions, with_role
from dashboard.figures.viewport import Viewport
from dashboard.theme import SIMULATED
from models.case import Case

CANVAS = np.array([64.0, 48.0])


def thumbnail(case: Case) -> str:
    """SVG, in which larger dots have more demand. It holds no text of the case's."""
    points = positions(case)
    pixels = Viewport.around(points, with_role(case, "depot"), CANVAS).pixels(points) * [1, -1] + CANVAS / 2
    demand = case.demand.sum(axis=0) + case.demand.sum(axis=1)
    radii = np.maximum(np.sqrt(demand / (demand.sum() or 1)) * 11, 0.8)
    dots = "".join(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{r:.1f}"/>' for (x, y), r in zip(pixels, radii, strict=True))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {CANVAS[0]:g} {CANVAS[1]:g}">'
        f'<g fill="{SIMULATED}" fill-opacity="0.65">{dots}</g></svg>'
    )
