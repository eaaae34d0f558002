"""Who gets in: only a browser that has the link's token, and that asks for this server itself."""

import ipaddress
import secrets
import socket
from collections.abc import Awaitable, Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse, RedirectResponse, Response

LARGEST_UPLOAD = 20_000_000  # bytes
_ENVELOPE = 100_000  # bytes round an upload
_HEADERS = [
    # Nothing comes from elsewhere. A report has its styles and its pictures within it.
    (
        b"content-security-policy",
        b"default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
        b"frame-ancestors 'none'",
    ),
    (b"cache-control", b"no-store"),  # an answer that a browser kept could be an outdated pass
    (b"referrer-policy", b"same-origin"),
    (b"x-content-type-options", b"nosniff"),
]


def _is_same(given: str | None, token: str) -> bool:
    return secrets.compare_digest((given or "").encode("utf-8", "replace"), token.encode())


@dataclass(frozen=True)
class Guard:
    """An ASGI application round the whole of another: its pages and its files."""

    app: Callable[..., Awaitable[None]]
    token: str
    host: str
    port: int

    @property
    def _cookie(self) -> str:
        """A browser shares cookies between the ports of a host."""
        return f"spall_fenics_{self.port}"

    def _is_our_host(self, header: str) -> bool:
        """Another site can point its own name at us, but it cannot be a bare address."""
        with suppress(ValueError):
            name = urlsplit(f"//{header}").hostname or ""
            is_local = self.host in ("127.0.0.1", "::1", "localhost")
            own = () if is_local else (self.host.lower(), socket.gethostname().lower())
            if name in ("localhost", *own):
                return True
            return ipaddress.ip_address(name).is_loopback or not is_local
        return False

    def _refusal(self, request: HTTPConnection) -> Response | None:
        host, origin = request.headers.get("host", ""), request.headers.get("origin")
        if not self._is_our_host(host):
            return PlainTextResponse("This server does not answer to that name.", 403)
        if origin is not None and origin not in (f"http://{host}", f"https://{host}"):
            return PlainTextResponse("Another site may not use this server.", 403)
        is_page = request.scope.get("method") == "GET"
        if is_page and _is_same(request.query_params.get("token"), self.token):
            # The token leaves the address, and so the browser's history.
            response = RedirectResponse("/", 303)
            response.set_cookie(self._cookie, self.token, httponly=True, samesite="lax")
            return response
        if not _is_same(request.cookies.get(self._cookie), self.token):
            return PlainTextResponse("Open the link that `spall-fenics serve` has printed.", 403)
        size = request.headers.get("content-length", "0")
        is_chunked = "transfer-encoding" in request.headers
        if is_chunked or not size.isdecimal() or int(size) > LARGEST_UPLOAD + _ENVELOPE:
            return PlainTextResponse(f"The limit is {LARGEST_UPLOAD // 10**6} MB.", 413)
        return None

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        async def with_headers(message: Any) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message.get("headers", ()), *_HEADERS]
            await send(message)

        if scope["type"] == "lifespan" or (answer := self._refusal(HTTPConnection(scope))) is None:
            await self.app(scope, receive, with_headers)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            await answer(scope, receive, with_headers)
