"""The page of a stored comparison or study. It is whole without callbacks, so a report can hold it too."""

from dash import html

from dashboard.pages.comparison import comparison
from dashboard.pages.studies.harden import harden_page
from dashboard.pages.studies.stress import stress_page
from dashboard.pages.studies.sweep import sweep_page
from dashboard.views import Visit
from twin.results import Comparison
from twin.studies.hardening.result import Hardening
from twin.studies.stressing.result import Stress
from twin.studies.sweeping.result import Sweep


def page(visit: Visit) -> html.Main:
    match result := visit.result:
        case Comparison():
            return comparison(result)
        case Sweep():
            return sweep_page(result, visit.query)
        case Stress():
            return stress_page(result)
        case Hardening():
            return harden_page(result)
    raise TypeError(f"{type(result).__name__} is neither a comparison nor a study")
