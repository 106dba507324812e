"""Trucks to every door: vehicle routing with time windows, and the baseline of any micro-hubs case."""

from models.micro_hubs.parameters import TABLES
from models.model import Baseline, Model
from models.vrptw.audit import audit
from models.vrptw.conversion import restate
from models.vrptw.feedback import slowed
from models.vrptw.parameters import Vrptw, problems

MODEL = Model(
    name="vrptw",
    parameters=Vrptw,
    tables=TABLES,
    problems=problems,
    methods={"search": "models.vrptw.search:solve"},
    choose=lambda case: "search",
    audit=audit,
    restate=restate,
    baselines={"vrptw-fixed": Baseline(fixed_routes=True)},
    slowed=slowed,
    router="models.vrptw.router:router",
    redesigns="models.vrptw.feedback:redesigns",
)
