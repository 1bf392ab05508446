"""The line to a request's caller: noticing that they have left, and letting them hear a refusal."""

import asyncio
from concurrent.futures import Future
from contextlib import suppress

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from stagesvc.http.protocol import RESTORE_PATH
from stagesvc.http.server.workers import CALLER, Caller

_LINGER_SECONDS = 10
_PIECE = 256 * 1024
_BODY = "http.response.body"


class Attending:
    """Closing a connection while its body still arrives resets it, and the answer may be lost: a
    proxy then says 502. So after an early answer the rest is read, for a time, and dropped.
    """

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        loop = asyncio.get_running_loop()
        is_unread = scope["method"] not in ("GET", "HEAD")
        leaving: Future[None] | None = None

        async def watched_receive() -> Message:
            nonlocal is_unread
            message = await receive()
            is_unread = message.get("more_body", False)
            return message

        async def until_gone() -> None:
            while (await watched_receive())["type"] != "http.disconnect":
                pass

        def has_left() -> bool:
            """Asked from a thread, and only of long work, so that other requests pay nothing."""
            nonlocal leaving
            leaving = leaving or asyncio.run_coroutine_threadsafe(until_gone(), loop)
            return leaving.done()

        async def careful_send(message: Message) -> None:
            body, is_last = message.get("body", b""), not message.get("more_body")
            if message["type"] != _BODY or (len(body) <= _PIECE and not (is_unread and is_last)):
                await send(message)
                return
            for start in range(0, len(body), _PIECE):  # or each layer below would copy it whole
                await send({"type": _BODY, "body": body[start : start + _PIECE], "more_body": True})
            if is_last:
                with suppress(TimeoutError):
                    async with asyncio.timeout(_LINGER_SECONDS):
                        while is_unread:
                            await watched_receive()
                await send({"type": _BODY})

        path = scope["path"]
        CALLER.set(Caller(has_left, "/experiments" in path or path.endswith(RESTORE_PATH)))
        try:
            await self._app(scope, watched_receive, careful_send)
        finally:
            if leaving:
                leaving.cancel()
