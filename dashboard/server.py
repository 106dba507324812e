"""Serving the dashboard."""

import errno
import gc
import logging
import os
import socket
import sys
from collections.abc import Callable
from typing import Any
from urllib.parse import urlencode

from waitress import create_server, wasyncore

from dashboard.access import Access
from dashboard.addresses import run_path
from dashboard.app import create_app, open_services
from dashboard.browser import open_in_browser
from dashboard.guard import MOST_REQUEST_BYTES
from dashboard.routing import prepare
from models.errors import InputError
from twin.store import Store

USUAL_PORTS = range(8050, 8150)
# create_server() reports a name that does not resolve as a plain OSError.
NO_SUCH_ADDRESS = (errno.EADDRNOTAVAIL, errno.EAFNOSUPPORT, socket.EAI_NONAME, socket.EAI_AGAIN, socket.EAI_NODATA)


def serve(
    store: Store,
    port: int | None,
    run_id: str | None,
    open_browser: bool,
    announce: Callable[[str], None],
    access: Access | None = None,
) -> None:
    """Serve the store's runs until Ctrl-C. The announced address shows `run_id`, or else the newest run."""
    access = access or Access()
    path = "/" if run_id is None else run_path(run_id)
    # One page asks for more files at once than there are threads, which waitress reports as a fault.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    channels: dict[int, Any] = {}
    with _listen(access.host, port) as listener, open_services(store) as services:
        if run_id is not None:
            services.shelf.open(run_id)
        prepare(services, path)
        app = create_app(services, access).server
        _favour_requests()
        server = create_server(app, map=channels, sockets=[listener], max_request_body_size=MOST_REQUEST_BYTES)
        try:
            query = f"?{urlencode({'token': access.token})}" if access.token else ""
            url = f"http://{access.public_name}:{listener.getsockname()[1]}{path}{query}"
            announce(url)
            if open_browser:
                open_in_browser(url)
            # server.run() is this loop, but swallows KeyboardInterrupt.
            wasyncore.loop(timeout=0.5, map=channels, use_poll=True)
        finally:
            server.task_dispatcher.shutdown(timeout=1)
            wasyncore.close_all(channels)


def _favour_requests() -> None:
    """Reading a large run must neither hold up the small requests beside it, nor sweep every library for garbage."""
    sys.setswitchinterval(0.0005)
    gc.freeze()


def _listen(host: str, port: int | None) -> socket.socket:
    if port is not None and not 0 <= port <= 65535:
        raise InputError(f"--port: {port} is not a port. Give a number from 1 to 65535.")
    for number in USUAL_PORTS if port is None else [port]:
        try:
            return socket.create_server((host, number), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
        except OSError as error:
            if error.errno in NO_SUCH_ADDRESS:
                raise InputError(f"--host: {host} is not an address or a name of this machine.") from error
            if port is not None:
                why = "is in use" if error.errno == errno.EADDRINUSE else f"cannot be used ({_cause(error)})"
                raise InputError(f"--port: {port} {why}. Give another, or leave it out.") from error
    raise InputError(f"Ports {USUAL_PORTS[0]} to {USUAL_PORTS[-1]} are all in use. Give another with --port.")


def _cause(error: OSError) -> str:
    return os.strerror(error.errno).lower() if error.errno else str(error)
