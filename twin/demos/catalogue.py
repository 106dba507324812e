"""The demos and the models in a line each, for someone who has to choose one."""

from models.registry import MODELS

SHOWS = {
    "city": "Parcels by taxi, truck and metro. Taxis come at random, and the plan pays for it.",
    "downtown": "Leased rooms and handcarts, set against trucks to every door on the same days.",
    "coast": "Ports and hill towns: a tour from each hub, and ship, truck or air between hubs.",
    "region": "Part loads between stations, sent direct or through hubs to earn weight breaks.",
    "post": "Where to put sorting centres, and which of them serves each village.",
    "country": "Two crowded coasts far apart: which hubs, docks, trucks and planes to have.",
}
"""By demo."""

SOLVES = dict.fromkeys(MODELS, "") | {
    "hub-median": "the classic choice of hubs",
    "hub-tours": "hubs, tours and trunk modes",
    "hybrid-ltl": "part loads, direct or by hub",
    "intermodal": "a fleet by road and air",
    "metro-taxi": "parcels by taxi and metro",
    "micro-hubs": "leased rooms and handcarts",
    "vrptw": "trucks to every door",
}
"""By model. One that has no line here is shown by its name alone."""
