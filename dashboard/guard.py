"""What every request must pass, and what every page is forbidden."""

from urllib.parse import quote, urlencode

from dash import Dash
from flask import Response, request

from dashboard.access import Access

MOST_UPLOAD_BYTES = 25 * 2**20
"""Of the files in one upload, together."""
UPLOAD_LIMIT = f"{MOST_UPLOAD_BYTES // 2**20} MB"
MOST_REQUEST_BYTES = MOST_UPLOAD_BYTES + 2**20
"""A little more, so that an upload just past the limit is answered by its own page."""
TILE_SERVER = "https://tile.openstreetmap.org"


def guard(app: Dash, access: Access) -> None:
    scripts = " ".join(app.csp_hashes())
    app.server.config["MAX_CONTENT_LENGTH"] = MOST_REQUEST_BYTES

    def check() -> Response | None:
        return _foreign_host(access) or _foreign_origin() or _stranger(access) or _too_large()

    # Ahead of Dash's own hooks, which would read the request and do work for it.
    app.server.before_request_funcs.setdefault(None, []).insert(0, check)

    @app.server.after_request
    def forbid_outside_requests(response: Response) -> Response:
        tiles = f" {TILE_SERVER}" if request.args.get("tiles") == "on" else ""
        response.headers["Content-Security-Policy"] = (
            f"default-src 'self'; script-src 'self' {scripts}; style-src 'self' 'unsafe-inline'; "
            f"img-src 'self' data: blob:{tiles}; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
        )
        response.headers["X-Content-Type-Options"] = "nosniff"
        return response


def _foreign_host(access: Access) -> Response | None:
    if access.answers_to(request.headers.get("Host", "")):
        return None
    return refusal(403, "The dashboard does not answer to this name. Use the address that it printed.")


def _foreign_origin() -> Response | None:
    """A browser names the page behind every POST."""
    own = [f"{scheme}://{request.headers['Host']}".lower() for scheme in ("http", "https")]
    if request.method in ("GET", "HEAD") or request.headers.get("Origin", own[0]).lower() in own:
        return None
    return refusal(403, "The dashboard takes no requests from other sites' pages.")


def _stranger(access: Access) -> Response | None:
    """The token in a first address is exchanged for a cookie, and leaves the address bar and the history."""
    if access.token is None:
        return None
    # Cookies ignore ports, and two dashboards on one host must not overwrite each other's.
    cookie, offered = f"twin-{request.environ['SERVER_PORT']}", request.args.get("token")
    shown = request.cookies.get(cookie, "") if offered is None else access.pass_for(offered)
    if not access.admits(shown):
        return refusal(403, "This dashboard needs its access token. Open the whole address that it printed.")
    if offered is None:
        return None
    rest = urlencode([pair for pair in request.args.items(multi=True) if pair[0] != "token"])
    path = "/" + quote(request.path.lstrip("/"))  # two slashes would name another site
    response = Response(status=303, headers={"Location": f"{path}?{rest}" if rest else path})
    # Strict would withhold the cookie from this very redirect, when the link came in an email.
    response.set_cookie(cookie, shown, httponly=True, samesite="Lax")
    return response


def _too_large() -> Response | None:
    if (request.content_length or 0) <= MOST_REQUEST_BYTES:
        return None
    return refusal(413, f"An upload may have {UPLOAD_LIMIT} at most.")


def refusal(status: int, *lines: str) -> Response:
    return Response("".join(f"{line}\n" for line in lines), status, mimetype="text/plain")
