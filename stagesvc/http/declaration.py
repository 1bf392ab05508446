"""An operation: a method of `Service` with a route and a role.

Its request is the method's parameters, its result the method's, and its description the method's
docstring. No web library here, because the client and the worker processes load it too.
"""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Annotated, Any, Required, cast, get_args, get_type_hints

from typing_extensions import TypedDict

from stagesvc.common.docstrings import as_written
from stagesvc.common.settings import Setting, declared
from stagesvc.experiments.interface import Service
from stagesvc.experiments.results import Role
from stagesvc.files.options import ReadKeywords
from stagesvc.http.fields import AS_JSON, HELP

_NOT_FIELDS = ("self", "progress", "output", "file", "idempotency_key")


@dataclass(frozen=True)
class AsFile:
    """How a result is sent as a file."""

    formats: Sequence[str]
    """The first is the default."""
    write: Callable[[Any, Any], bytes]
    """From the result and the format."""
    stem: str
    """The file's name without its ending; {name} is the experiment's."""


@dataclass(frozen=True, eq=False)
class Operation:
    calls: str
    """The name of the method of `Service`."""
    route: str
    """Such as "GET /experiments/{name}"."""
    role: Role
    _: KW_ONLY
    alias: str | None = None
    """Its id in OpenAPI, if not the method's name."""
    about: str | None = None
    """In place of a docstring that speaks of Python's side."""
    example: Mapping[str, object] = field(default_factory=dict)
    status: int = 200
    computes: bool | str = False
    """Whether it may take long, and so runs in a worker; or the field that makes it so."""
    is_large: bool = False
    """Its result can take much memory, so a worker encodes it."""
    listed_as: str | None = None
    """The field of the answer that holds a result which is a tuple."""
    as_file: AsFile | None = None
    adjust: Callable[[Mapping[str, Any]], dict[str, Any]] = dict
    """From the request's fields to the method's keywords."""
    is_stored_document: bool = False
    """Its result may be restored later, so nobody may read it in part."""
    check_with: str = "history"
    """The command that shows whether a write whose answer was lost has been stored."""
    repeatable: bool = True

    @property
    def id(self) -> str:
        return self.alias or self.calls

    @property
    def method(self) -> str:
        return self.route.split()[0]

    @property
    def path(self) -> str:
        return self.route.split()[1]

    @property
    def writes(self) -> bool:
        return self.method == "POST" and self.role != "read"

    @property
    def keyed(self) -> bool:
        return "idempotency_key" in self._parameters

    @property
    def file_parameter(self) -> str | None:
        """`file` is always the request's body, and `data` may be."""
        return next((name for name in ("file", "data") if name in self._parameters), None)

    @property
    def formats(self) -> Sequence[str]:
        return self.as_file.formats if self.as_file else ("json",)

    @property
    def description(self) -> str:
        docstring = as_written(inspect.getdoc(getattr(Service, self.calls)) or "")
        return " ".join((self.about or docstring).split())

    def takes_long(self, given: Mapping[str, object]) -> bool:
        if isinstance(self.computes, str):
            return given.get(self.computes) is not None
        return self.computes

    @cached_property
    def body(self) -> type | None:
        """The fields of a JSON body, as a TypedDict."""
        if self.method == "GET" or self.file_parameter == "file":
            return None
        reading = ReadKeywords.__annotations__ if self.file_parameter else {}
        return self._shape("Request", {k: v for k, v in self._fields.items() if k not in reading})

    @cached_property
    def query(self) -> type:
        """The fields of the query. Beside a file, the settings can only go there."""
        fields = self._fields if self.body is None or self.file_parameter else {}
        fields = {key: fields[key] for key in fields if key not in ("data", "experiment")}
        if len(self.formats) > 1 and "{format}" not in self.path:
            fields["format"] = _described("format", AS_JSON["format"])
        return self._shape("Query", fields)

    @cached_property
    def results(self) -> tuple[Any, ...]:
        """The types that a JSON answer may have."""
        result = self._hints["return"]
        if self.listed_as:
            return (self._shape("Answer", {self.listed_as: Required[result]}),)
        return (get_args(result) or (result,)) if "json" in self.formats else ()

    @cached_property
    def _parameters(self) -> Mapping[str, inspect.Parameter]:
        return inspect.signature(getattr(Service, self.calls)).parameters

    @cached_property
    def _hints(self) -> dict[str, Any]:
        return get_type_hints(getattr(Service, self.calls))

    @cached_property
    def _fields(self) -> dict[str, Any]:
        fields: dict[str, Any] = {}
        for name, parameter in self._parameters.items():
            if parameter.kind is parameter.VAR_KEYWORD:
                (keywords,) = get_args(self._hints[name])
                settings = declared(keywords)
                fields |= {
                    k: Annotated[v, settings[k]] for k, v in get_type_hints(keywords).items()
                }
            elif name not in _NOT_FIELDS and f"{{{name}}}" not in self.path:
                hint = _described(name, AS_JSON.get(name, self._hints[name]))
                fields[name] = Required[hint] if parameter.default is parameter.empty else hint
        return fields

    def _shape(self, ending: str, fields: dict[str, Any]) -> type:
        name = self.id.title().replace("_", "") + ending
        return cast(type, TypedDict(name, fields, total=False))  # type: ignore[operator]


def _described(name: str, kind: Any) -> Any:
    return Annotated[kind, Setting(HELP.get(name, ""))]
