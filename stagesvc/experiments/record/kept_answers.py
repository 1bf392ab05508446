"""What is kept of a keyed write's answer, in a few hundred bytes, and the answer to its repeat.

An answer is mostly a status, which grows with the number of groups. Its plan never changes, so it
is never kept. If the rest is too long, the suspects go first, and then all but the write's own
fields, such as its ids. A repeat takes what is missing from the present status.
"""

import base64
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Any, TypeVar

from sqlalchemy import Connection

from stagesvc import documents
from stagesvc.errors import ConflictError
from stagesvc.experiments.record.ledger import Ledger, read_stored
from stagesvc.experiments.results import Status
from stagesvc.stats.question import AnyDecision
from stagesvc.storage import experiments
from stagesvc.storage.experiments import ExperimentRow

_Answer = TypeVar("_Answer")

_MOST_BYTES = 980  # which leaves room for the time
_MOST_GROUPS = 40  # more never fit, so the attempt is spared
_LONGEST_TEXT = 24
_OF_A_STATUS = frozenset(field.name for field in fields(Status))
_IS_A_REPEAT = (
    "This repeats an earlier request, so nothing was changed. Any ids are that request's, and the "
    "counts are the present ones."
)


@dataclass(frozen=True)
class _Kept:
    experiment: tuple[int, int]
    """Its id, and a checksum of its protocol, since SQLite reuses a deleted experiment's id."""
    fields: dict[str, Any]


def pack(answer: object, row: ExperimentRow, beside: str) -> str:
    """`beside` is the other text that is stored for the write."""
    room = _MOST_BYTES - len(beside.encode())
    for part in _ever_less_of(answer):
        content = documents.encode(_Kept(_identity(row), part)).encode()
        packer = zlib.compressobj(wbits=12, memLevel=4)  # the usual 256 KB are slow to set up
        text = base64.b64encode(packer.compress(content) + packer.flush()).decode()
        if len(text) <= room:
            break
    return text


def unpack(text: str, kind: type[_Answer], connection: Connection) -> _Answer:
    if text.startswith("{"):  # 0.1.0 kept the whole answer
        return read_stored(text, kind)
    kept = read_stored(zlib.decompress(base64.b64decode(text)).decode(), _Kept)
    present: object = {}
    if issubclass(kind, Status | AnyDecision):
        row = experiments.by_id(connection, kept.experiment[0])
        if row is None or _identity(row) != kept.experiment:
            raise ConflictError(
                "The request with this idempotency key was carried out, but its experiment has "
                "since been deleted. Nothing was changed. Use a new key for a new request."
            )
        ledger = Ledger(connection, row)
        if issubclass(kind, Status):
            present = {**vars(ledger.status()), "warnings": (_IS_A_REPEAT,)}
        else:
            present = ledger.decision()
    return read_stored(documents.encode(documents.to_dict(present) | kept.fields), kind)


def _identity(row: ExperimentRow) -> tuple[int, int]:
    return row.id, zlib.crc32(row.protocol.encode())


def _ever_less_of(answer: object) -> Iterator[dict[str, Any]]:
    if isinstance(answer, AnyDecision):  # which is stored for good
        yield {}
    own = vars(answer)
    if isinstance(answer, Status):
        if len(answer.groups) <= _MOST_GROUPS:
            for left_out in ({"plan"}, {"plan", "suspects"}):
                yield {name: value for name, value in own.items() if name not in left_out}
        own = {name: value for name, value in own.items() if name not in _OF_A_STATUS}
    yield own
    yield _clipped(documents.to_dict(own))


def _clipped(value: Any) -> Any:
    """With its numbers, but no lists and no long text."""
    if isinstance(value, dict):
        return {name: _clipped(each) for name, each in value.items()}
    if isinstance(value, str) and len(value) > _LONGEST_TEXT:
        return f"{value[:_LONGEST_TEXT]}…"
    return [] if isinstance(value, list) else value
