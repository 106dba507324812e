"""The models, by name. A new model is a folder that defines `MODEL`, and a line here."""

import pkgutil

from models.model import Model

MODELS = {
    "metro-taxi": "models.metro_taxi:MODEL",
    "micro-hubs": "models.micro_hubs:MODEL",
    "vrptw": "models.vrptw:MODEL",
}


def model_named(name: str) -> Model:
    return pkgutil.resolve_name(MODELS[name])
