"""The models, by name. A new model is a folder that defines `MODEL`, and a line here."""

import pkgutil

from models.daily import RouterFactory
from models.model import Model
from models.plan import Plan

MODELS = {
    "hub-tours": "models.hub_tours:MODEL",
    "intermodal": "models.intermodal:MODEL",
    "metro-taxi": "models.metro_taxi:MODEL",
    "micro-hubs": "models.micro_hubs:MODEL",
    "hybrid-ltl": "models.hybrid_ltl:MODEL",
    "vrptw": "models.vrptw:MODEL",
    "hub-median": "models.hub_median:MODEL",
}


def model_named(name: str) -> Model:
    return pkgutil.resolve_name(MODELS[name])


def router_of(plan: Plan) -> RouterFactory | None:
    """Return what makes a plan's daily router, if its model has one. Its solver is imported only when it is called."""
    name = model_named(plan.model).router if plan.model else None
    return (lambda case, plan: pkgutil.resolve_name(name)(case, plan)) if name else None
