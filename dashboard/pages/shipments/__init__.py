"""Shipments: why was this one late?"""

from dashboard.pages.shipments.callbacks import register
from dashboard.pages.shipments.layout import layout
from dashboard.views import View

VIEW = View("shipments", "Shipments", layout, per_plan=True, register=register)
