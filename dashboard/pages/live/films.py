"""The route from which a browser fetches films. It asks again until the pool has made one."""

import threading
from collections import OrderedDict
from pathlib import Path

from dash import Dash
from flask import Response, jsonify, request

from dashboard.jobs import Status
from dashboard.pages.live.film import DAYS, shoot
from dashboard.pages.live.shocks import Shock, shocks_in
from dashboard.traces import refuse_large_trace
from dashboard.views import Services
from models.errors import InputError

ROUTE = "/live/film"
KEPT = 32


class Films:
    """The latest jobs, by what they show, so that all who ask for one film share it. The pool keeps the results."""

    def __init__(self, services: Services) -> None:
        self._services = services
        self._jobs: OrderedDict[tuple[Path, str, str, tuple[Shock, ...]], str] = OrderedDict()
        self._lock = threading.Lock()

    def status(self, run_id: str, plan_name: str, shocks: tuple[Shock, ...]) -> Status:
        pool, key = self._services.pool, (self._services.shelf.store.folder, run_id, plan_name, shocks)
        with self._lock:
            job = self._jobs.pop(key, "")
            if (status := pool.status(job)).state == "unknown":
                status = pool.status(job := pool.start("Simulating a day", shoot, *key))
            if status.state not in ("failed", "cancelled"):  # those are tried again at the next request
                self._jobs[key] = job
            if len(self._jobs) > KEPT:
                self._jobs.popitem(last=False)
            return status


def register(app: Dash, services: Services) -> None:
    films = Films(services)

    @app.server.get(ROUTE)
    def live_film() -> Response | tuple[Response, int]:
        try:
            run_id = request.args.get("run", "")
            visit = services.visit(run_id, request.args)
            refuse_large_trace(visit.simulation, DAYS)
            shocks = shocks_in(request.args.get("disrupt", ""), visit.simulation.case)
            status = films.status(run_id, visit.plan_name, shocks)
        except InputError as error:
            return jsonify(problems=error.problems), 400
        if not status.ended:
            return jsonify(waiting=status.label), 202
        if status.state != "done":
            return jsonify(problems=status.problems or ["The simulation was cancelled."]), 400
        headers = {"Content-Encoding": "gzip", "Cache-Control": "no-store"}
        return Response(status.result, mimetype="application/json", headers=headers)
