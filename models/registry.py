"""The models, by name. A new model is a folder that defines `MODEL`, and a line here."""

import pkgutil

from models.model import Model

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
