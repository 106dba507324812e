"""/runs/ID/what-if: change a setting, and see what it does on the stored run's own days."""

from dashboard.pages.what_if.callbacks import register
from dashboard.pages.what_if.page import layout
from dashboard.views import View

VIEW = View("what-if", "What if", layout, per_plan=True, register=register)
