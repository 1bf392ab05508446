"""What the source says of types and fields, for `help()` and OpenAPI."""

import ast
import inspect
import sys
from collections.abc import Iterable
from dataclasses import is_dataclass
from functools import cache
from itertools import pairwise
from typing import Any, get_args, get_type_hints

from typing_extensions import is_typeddict

from stagesvc.documents import OfAQuestion, variants

FIELDS = "\n\nFields:\n"
PARAMETERS = "\n\nParameters:\n"


def as_written(docstring: str) -> str:
    """Without the list that `import stagesvc` adds for `help()`."""
    return docstring.partition(FIELDS)[0].partition(PARAMETERS)[0]


def classes_in(kinds: Iterable[Any], found: dict[Any, None]) -> dict[Any, None]:
    """Adds to `found` the dataclasses and TypedDicts that these types hold, at any depth."""
    for kind in kinds:
        if kind in OfAQuestion.__subclasses__():
            found[kind] = None
            classes_in(variants(kind).values(), found)
        elif not (is_dataclass(kind) or is_typeddict(kind)):
            classes_in(get_args(kind), found)
        elif kind not in found:
            found[kind] = None
            classes_in(get_type_hints(kind).values(), found)
    return found


def of_fields(kind: type) -> dict[str, str]:
    texts: dict[str, str] = {}
    for base in reversed(kind.__mro__):
        if base.__module__.startswith("stagesvc."):
            texts |= _in_module(base.__module__).get(base.__name__, {})
    return texts


@cache
def _in_module(module: str) -> dict[str, dict[str, str]]:
    """By class and field. Python keeps no docstring of a field, so they come from the source."""
    try:
        source = inspect.getsource(sys.modules[module])
    except OSError:  # frozen into an application
        return {}
    found: dict[str, dict[str, str]] = {}
    for node in ast.parse(source).body:
        if isinstance(node, ast.ClassDef):
            for pair in pairwise(node.body):
                match pair:
                    case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                        found.setdefault(node.name, {})[name] = " ".join(text.split())
    return found
