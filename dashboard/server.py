"""Serving the dashboard to this machine only."""

import errno
import logging
import os
import socket
from collections.abc import Callable
from typing import Any

from waitress import create_server, wasyncore

from dashboard.addresses import run_path
from dashboard.app import create_app, open_services
from dashboard.browser import open_in_browser
from models.errors import InputError
from twin.store import Store

LOOPBACK = "127.0.0.1"
USUAL_PORTS = range(8050, 8150)


def serve(
    store: Store, port: int | None, run_id: str | None, open_browser: bool, announce: Callable[[str], None]
) -> None:
    """Serve the store's runs until Ctrl-C. The announced address shows `run_id`, or else the newest run."""
    path = "/" if run_id is None else run_path(store.open(run_id).id)
    # One page asks for more files at once than there are threads, which waitress reports as a fault.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    channels: dict[int, Any] = {}
    with _listen(port) as listener, open_services(store) as services:
        server = create_server(create_app(services).server, map=channels, sockets=[listener])
        try:
            url = f"http://{LOOPBACK}:{listener.getsockname()[1]}{path}"
            announce(url)
            if open_browser:
                open_in_browser(url)
            # server.run() is this loop, but swallows KeyboardInterrupt.
            wasyncore.loop(timeout=0.5, map=channels, use_poll=True)
        finally:
            server.task_dispatcher.shutdown(timeout=1)
            wasyncore.close_all(channels)


def _listen(port: int | None) -> socket.socket:
    if port is not None and not 0 <= port <= 65535:
        raise InputError(f"--port: {port} is not a port. Give a number from 1 to 65535.")
    for number in USUAL_PORTS if port is None else [port]:
        try:
            return socket.create_server((LOOPBACK, number))
        except OSError as error:
            if port is not None:
                why = "is in use" if error.errno == errno.EADDRINUSE else f"cannot be used ({_cause(error)})"
                raise InputError(f"--port: {port} {why}. Give another, or leave it out.") from error
    raise InputError(f"Ports {USUAL_PORTS[0]} to {USUAL_PORTS[-1]} are all in use. Give another with --port.")


def _cause(error: OSError) -> str:
    return os.strerror(error.errno).lower() if error.errno else str(error)
