"""Only the person who started the page gets in."""

import secrets

from flask import Flask, Response, abort, g, request

# plotly styles its own drawings. No script but the page's own can run, and nothing is fetched from elsewhere.
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
}
REFUSAL = (
    "This page opens only from the whole address that flamrad printed when it started, with its key. "
    "Look in the window that it was started from."
)


def _same(given: str | None, secret: str | None) -> bool:
    return bool(given and secret) and secrets.compare_digest(str(given).encode(), str(secret).encode())


class Admission:
    def __init__(self, port: int) -> None:
        self.port, self.key = port, secrets.token_urlsafe(24)
        # Other users can read a browser's command line, so the key that goes there works only once.
        self.ticket: str | None = secrets.token_urlsafe(24)
        self._cookie = f"flamrad-{port}"
        self._hosts = {f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")}

    def address(self, key: str | None = None) -> str:
        return f"http://127.0.0.1:{self.port}/?key={key or self.key}"

    def protect(self, app: Flask) -> None:
        app.before_request(self._admit)
        app.after_request(self._finish)

    def _admit(self) -> None:
        host, given = request.headers.get("Host"), request.args.get("key")
        if host not in self._hosts or request.headers.get("Origin", f"http://{host}") != f"http://{host}":
            abort(Response(REFUSAL, 403, mimetype="text/plain"))
        if _same(given, self.ticket):
            given, self.ticket = self.key, None
        g.has_key = _same(given, self.key)
        # A page on another port of this computer is the same site to a cookie.
        own = request.headers.get("Sec-Fetch-Site", "none") in ("none", "same-origin")
        if not (g.has_key or (own and _same(request.cookies.get(self._cookie), self.key))):
            abort(Response(REFUSAL, 403, mimetype="text/plain"))

    def _finish(self, response: Response) -> Response:
        if g.get("has_key"):
            response.set_cookie(self._cookie, self.key, httponly=True, samesite="Strict")
        response.headers.setdefault("Content-Security-Policy", _POLICY)
        response.headers.setdefault("Cache-Control", "no-store")
        response.headers.update(_HEADERS)
        return response
