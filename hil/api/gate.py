"""Checks every request before it reaches a route: host name, origin, token and size."""

from starlette.exceptions import HTTPException
from starlette.requests import HTTPConnection
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from hil.api.access import Access, Refusal

MOST_REQUEST_BYTES = 16_384
_GUARDED = ("/api/", "/runs")
_HEADERS = [
    (b"content-security-policy", b"default-src 'self'; img-src 'self' data:; "
     b"style-src 'self' 'unsafe-inline'; frame-ancestors 'self'"),
    (b"x-content-type-options", b"nosniff"),
    (b"referrer-policy", b"same-origin"),
    (b"cache-control", b"no-cache"),
]  # fmt: skip


class Gate:
    """Admits a request and sets `state.role`. Static files hold no data, and need no token."""

    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app, self._access = app, access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message.get("headers", ()), *_HEADERS]
            await send(message)

        if scope["type"] == "lifespan":
            return await self._app(scope, receive, send)
        try:
            self._admit(HTTPConnection(scope))
        except Refusal as refusal:
            return await refuse(refusal)(scope, receive, send_with_headers)
        return await self._app(scope, _limited(receive), send_with_headers)

    def _admit(self, request: HTTPConnection) -> None:
        headers = request.headers
        self._access.check_source(headers.get("host", ""), headers.get("origin"))
        if request.scope["path"].startswith(_GUARDED) or request.scope["type"] == "websocket":
            scheme, _, bearer = headers.get("authorization", "").partition(" ")
            token = bearer if scheme.lower() == "bearer" else request.query_params.get("token")
            request.state.role = self._access.role_of(token)


def refuse(refusal: Refusal) -> JSONResponse:
    challenge = {"www-authenticate": "Bearer"} if refusal.status == 401 else None
    cause = refusal.cause.encode(errors="replace").decode()
    return JSONResponse({"detail": cause}, refusal.status, challenge)


def _limited(receive: Receive) -> Receive:
    size = 0

    async def receive_some() -> Message:
        nonlocal size
        message = await receive()
        size += len(message.get("body", b""))
        if size > MOST_REQUEST_BYTES:
            raise HTTPException(413, f"a request may hold at most {MOST_REQUEST_BYTES} bytes")
        return message

    return receive_some
