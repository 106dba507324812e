"""The network: a map to colour and to click, the day of a hub or a lane, and the timeline of leases and fleets."""

from dashboard.pages.network.callbacks import register
from dashboard.pages.network.layout import layout
from dashboard.views import View

VIEW = View("network", "Network", layout, per_plan=True, register=register)
