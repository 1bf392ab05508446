"""Declaring a setting, and naming one in a message.

A setting is a key of a TypedDict, annotated with a `Setting`. Its flag, form field, query
parameter and JSON schema all come from there. A missing key, or None, takes the default.

A message names a setting between backticks, as Python and JSON spell it: `n0`, or with a value
`method='exact'`. The command line and the pages pass messages through `spell` to use their own.
"""

import ast
import shlex
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Required, TypeVar, Union, cast, get_args, get_origin

PLURALS = {"group": "groups", "factor": "factors", "margin": "margins", "effect": "effects"}
"""A flag that repeats has a plural keyword; the flag's own spelling works as a keyword too."""

_Keywords = TypeVar("_Keywords", bound=Mapping[str, object])
_FLAGS = {plural: singular for singular, plural in PLURALS.items() if singular != "group"}


@dataclass(frozen=True)
class Setting:
    help: str
    label: str = ""
    """What a page calls it."""
    metavar: str | None = None
    default: Any = None
    section: str | None = None
    """The heading that it stands under in a command's help."""
    scope: str = ""
    """Such as "For the spread", where several questions each declare the key in their own way."""
    is_file: bool = False
    """Python and the command line may give it as a file, which is read on their side."""
    types: tuple[Any, ...] = ()
    """The types that it takes, but for None. `declared` fills this in."""

    @property
    def description(self) -> str:
        return self.help + ("" if self.default is None else f" Default: {self.default}.")

    @property
    def choices(self) -> tuple[str, ...]:
        literals = (kind for kind in self.types if get_origin(kind) is Literal)
        return tuple(choice for kind in literals for choice in get_args(kind))

    def members(self, container: type) -> Any:
        """The type of a member, if it takes this container: Sequence or Mapping."""
        return next((get_args(t)[-1] for t in self.types if get_origin(t) is container), None)


@cache
def declared(keywords: type) -> dict[str, Setting]:
    """The settings of a TypedDict, by name."""
    found = {name: _setting(hint) for name, hint in keywords.__annotations__.items()}
    for name, setting in found.items():
        if setting.scope and len(rivals := dict.fromkeys(_declarations(keywords, name))) > 1:
            helps = (f"{e.scope}: {e.description}".removeprefix(": ") for e in rivals)
            found[name] = replace(setting, help=" ".join(helps), default=None)
    return found


def defaults_of(keywords: type) -> dict[str, Any]:
    return {name: s.default for name, s in declared(keywords).items() if s.default is not None}


def only(kind: type[_Keywords], keywords: Mapping[str, object]) -> _Keywords:
    """The keywords that belong to `kind` and have a value."""
    return cast(
        _Keywords,
        {key: keywords[key] for key in kind.__annotations__ if keywords.get(key) is not None},
    )


def _declarations(keywords: type, name: str) -> list[Setting]:
    """Of the classes that declare this key themselves."""
    bases = getattr(keywords, "__orig_bases__", ())
    having = [base for base in bases if name in getattr(base, "__annotations__", {})]
    inherited = [each for base in having for each in _declarations(base, name)]
    return inherited or [_setting(keywords.__annotations__[name])]


def _setting(hint: Any) -> Setting:
    if get_origin(hint) is Required:
        (hint,) = get_args(hint)
    kind, setting = get_args(hint) if get_origin(hint) is Annotated else (hint, Setting(""))
    kinds = get_args(kind) if get_origin(kind) in (Union, UnionType) else (kind,)
    assert isinstance(setting, Setting)
    return replace(setting, types=tuple(each for each in kinds if each is not NoneType))


def mention(name: str, value: object = None) -> str:
    """A setting, and a value for it, as a message names them.

    >>> print(mention("n0"), mention("method", "exact"))
    `n0` `method='exact'`
    """
    return f"`{name}`" if value is None else f"`{name}={literal(value)}`"


def literal(value: object) -> str:
    """As `repr`, but with no backtick, so that a user's text can never name a setting."""
    return repr(value).replace("`", r"\x60")


def spell(
    message: str,
    setting: Callable[[str, Any], str],
    code: Callable[[str], str] = "`{}`".format,
    text: Callable[[str], str] = str,
) -> str:
    """The message with `setting(name, value)` for each mention. Other backticks hold `code`.

    >>> spell("Give `method='exact'`, or see `stagesvc table`.", as_flag)
    'Give --method exact, or see `stagesvc table`.'
    """
    parts = message.split("`")
    if len(parts) % 2 == 0:  # a stray backtick, from a name that is shown without quotes
        return text(message)

    def marked(part: str) -> str:
        name, equals, value = part.partition("=")
        if not name.isidentifier():
            return code(part)
        try:
            return setting(name, ast.literal_eval(value) if equals else None)
        except (SyntaxError, ValueError):
            return code(part)

    return "".join(marked(part) if place % 2 else text(part) for place, part in enumerate(parts))


def as_flag(name: str, value: object = None) -> str:
    """A setting as it is typed in a shell."""
    return " ".join(flag_words(name, value))


def flag_words(name: str, value: object = None) -> list[str]:
    """A setting's flag with its value; several, for a flag that repeats."""
    flag = "--" + _FLAGS.get(name, name).replace("_", "-")
    if value is None or value is True:
        return [flag]
    if isinstance(value, Mapping):
        texts = [f"{key}={as_text(each)}" for key, each in value.items()]
    elif name in _FLAGS and isinstance(value, list | tuple):
        texts = list(map(as_text, value))
    else:
        texts = [as_text(value)]
    return [f"{flag} {shlex.quote(text)}" for text in texts]


def as_text(value: object) -> str:
    """A value as it is typed in a shell or a form."""
    is_list = isinstance(value, Sequence) and not isinstance(value, str)
    return ",".join(map(str, value)) if is_list else str(value)  # type: ignore[call-overload]
