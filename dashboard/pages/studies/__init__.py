"""Compare, sweep, stress and harden: started at /runs/ID/studies, and read at the address of the result."""

from dashboard.pages.studies.callbacks import register
from dashboard.pages.studies.reading import page
from dashboard.pages.studies.starting import layout
from dashboard.views import View

VIEW = View("studies", "Studies", layout, register=register)

__all__ = ["VIEW", "page"]
