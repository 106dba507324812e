"""What keeps the runs on this machine."""

import re

from dash import Dash
from flask import Response, request

MOST_UPLOAD_BYTES = 25 * 2**20
"""Of the files in one upload, together."""
LOCAL_HOST = re.compile(r"(127\.0\.0\.1|localhost)(:\d+)?", re.IGNORECASE)


def keep_local(app: Dash) -> None:
    """Answer only to this machine's names, and have the browser refuse every outside request."""
    policy = (
        f"default-src 'self'; script-src 'self' {' '.join(app.csp_hashes())}; "
        "style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; frame-ancestors 'none'"
    )

    @app.server.before_request
    def refuse_foreign_host() -> Response | None:
        # Binding to loopback is not enough: any site can point a name of its own at 127.0.0.1.
        if LOCAL_HOST.fullmatch(request.headers.get("Host", "")):
            return None
        return Response("The dashboard answers only at 127.0.0.1 or localhost.\n", 403, mimetype="text/plain")

    @app.server.after_request
    def forbid_outside_requests(response: Response) -> Response:
        response.headers["Content-Security-Policy"] = policy
        response.headers["X-Content-Type-Options"] = "nosniff"
        return response
