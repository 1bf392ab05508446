"""Serving an operation: who is asking, then what they sent, then the work."""

import asyncio
import re
from collections.abc import Awaitable, Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import UploadFile
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.types import Message

from stagesvc.errors import InputError, NotFoundError, StagesvcError
from stagesvc.experiments.access import Identity
from stagesvc.http.declaration import Operation
from stagesvc.http.protocol import JSON, KEY_HEADER
from stagesvc.http.server.bounded import BoundedService
from stagesvc.http.server.performing import Download, Received, perform
from stagesvc.http.server.responses import respond

_Admit = Callable[[], Awaitable[object]]

_WITH_ITS_HEADERS = 0.02  # seconds
_LARGEST_BODY_IN_A_THREAD = 64 * 1024  # decoding more would keep other requests waiting
# `curl -d` does not say that it sends JSON. Read as a file, such a request would lose its settings.
_NAMES_ITS_DATA = re.compile(rb'\s*\{.*?"(data|experiment)"\s*:', re.DOTALL)


def endpoint_of(
    operation: Operation, service: BoundedService
) -> Callable[[Request], Awaitable[Response]]:
    def admit(request: Request) -> BoundedService:
        identity = service.authenticate(bearer_token(request))
        identity.require(operation.role)
        # Routing sees the decoded path, in which 'a%2Fdecision' would lead to the experiment 'a'.
        if b"%2f" in request.scope["raw_path"].lower():
            raise NotFoundError("No experiment has '/' in its name. Check the name.", field="name")
        return service.acting_as(identity.name)

    def serve(request: Request, received: Received) -> Download:
        acting, job = admit(request), partial(perform, operation.id, received)
        is_heavy = operation.is_large or len(received.content) > _LARGEST_BODY_IN_A_THREAD
        return acting.in_worker(job) if is_heavy or operation.computes is True else job(acting)

    async def endpoint(request: Request) -> Response:
        received = await _receive(request, operation, partial(run_in_threadpool, admit, request))
        return respond(await run_in_threadpool(serve, request, received), operation.status)

    return endpoint


async def identify(service: BoundedService, secret: str | None) -> Identity:
    return await run_in_threadpool(service.authenticate, secret)


def bearer_token(request: Request) -> str | None:
    scheme, _, secret = request.headers.get("authorization", "").partition(" ")
    return secret.strip() if scheme.lower() == "bearer" else None


async def _receive(request: Request, operation: Operation, admit: _Admit) -> Received:
    query = request.query_params.multi_items() if request.scope["query_string"] else []
    key, agent = request.headers.get(KEY_HEADER), request.headers.get("user-agent")
    received = Received(path=request.path_params, query=query, key=key, agent=agent)
    if operation.method == "GET":
        return received
    media_type = request.headers.get("content-type", "").partition(";")[0].strip().lower()
    if operation.file_parameter and media_type == "multipart/form-data":
        await admit()
        content, filename = await _uploaded_file(request)
        return replace(received, content=content, filename=filename, is_file=True)
    content = await _content(request, admit)
    is_file = operation.file_parameter is not None and (
        operation.body is None
        or "format" in request.query_params
        or not (media_type == JSON or _NAMES_ITS_DATA.match(content, 0, _LARGEST_BODY_IN_A_THREAD))
    )
    return replace(received, content=content, is_file=is_file)


async def _content(request: Request, admit: _Admit) -> bytes:
    """No stranger's body is waited for. One that is here already spares a trip to a thread."""
    first: Message = {"more_body": True}
    if "expect" not in request.headers:
        with suppress(TimeoutError):
            async with asyncio.timeout(_WITH_ITS_HEADERS):
                first = await request.receive()
    if first.get("type") == "http.disconnect":
        raise ClientDisconnect
    chunks = [first.get("body", b"")]
    if first.get("more_body"):
        await admit()
        chunks += [chunk async for chunk in request.stream()]
    return b"".join(chunks)


async def _uploaded_file(request: Request) -> tuple[bytes, str | None]:
    remedy = "Send one file, as `curl -F file=@data.csv` does, and any settings in the query."
    try:
        async with request.form(max_files=1) as form:
            match form.multi_items():
                case [(_, UploadFile() as file)]:
                    return await file.read(), file.filename
    except StagesvcError:
        raise
    except (HTTPException, ValueError, LookupError) as error:
        raise InputError(f"The multipart body cannot be read. {remedy}", field="file") from error
    raise InputError(f"The multipart body holds more or less than a file. {remedy}", field="file")
