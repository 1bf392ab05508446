"""From a request as it arrived to the bytes of its answer, in the server or in a worker."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from stagesvc import documents
from stagesvc.common import checks
from stagesvc.common.names import tidy
from stagesvc.errors import InputError
from stagesvc.experiments.interface import Service
from stagesvc.http.operations import OPERATIONS
from stagesvc.http.server import decoding
from stagesvc.version import __version__

_READS_IN_PART = "stagesvc/0.1.0"


@dataclass(frozen=True, kw_only=True)
class Received:
    path: Mapping[str, str]
    query: Sequence[tuple[str, str]]
    key: str | None
    agent: str | None = None
    content: bytes = b""
    is_file: bool = False
    filename: str | None = None


@dataclass(frozen=True)
class Download:
    content: bytes
    format: str
    stem: str | None = None
    """The file's name without its ending, if it is one to save."""

    @classmethod
    def of(cls, result: object) -> "Download":
        return cls(documents.encode(result).encode() + b"\n", "json")


def perform(id: str, received: Received, service: Service) -> Download:
    operation = OPERATIONS[id]
    fields = decoding.from_query(received.query, operation.query)
    format = operation.formats[0]
    if operation.as_file:  # a `format` in any other query is that of the file sent
        asked = received.path.get("format") or fields.pop("format", format)
        format = checks.choice(asked, "format", operation.formats)
    if operation.is_stored_document and format == "json" and received.agent == _READS_IN_PART:
        raise InputError(
            "stagesvc 0.1.0 would leave out the parts of this export that it does not know. "
            f"Upgrade it to {__version__}, or download the export from the experiment's page."
        )
    if received.is_file and operation.file_parameter:
        fields[operation.file_parameter] = received.content
        if received.filename and "filename" in operation.query.__annotations__:
            fields.setdefault("filename", received.filename)
    elif operation.body is not None:
        body = decoding.from_json(received.content, operation.body)
        if twice := min(fields.keys() & body.keys(), default=None):
            raise InputError(f"{twice} is in both the query and the body. Keep one.", field=twice)
        fields |= body
    if "{name}" in operation.path:
        fields["name"] = received.path["name"]
    if operation.keyed:
        fields["idempotency_key"] = received.key
    result = getattr(service, operation.calls)(**operation.adjust(fields))
    if operation.as_file and (format != "json" or operation.is_stored_document):
        stem = operation.as_file.stem.format(name=tidy(received.path.get("name", "")))
        return Download(operation.as_file.write(result, format), format, stem)
    return Download.of({operation.listed_as: result} if operation.listed_as else result)
