"""Flags made from declared settings."""

import inspect
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal

from stagesvc.cli.flags import Flags, option
from stagesvc.common.settings import PLURALS, Setting, as_flag, declared, spell
from stagesvc.common.typed_settings import from_assignments, from_text
from stagesvc.errors import InputError

_SINGULARS = {plural: singular for singular, plural in PLURALS.items()}
_ONE_GROUP = "One group's name, which may contain commas."


def flags_of(*keywords: type) -> Flags:
    """For `Annotated[dict[str, Any], flags_of(...)]`: the settings that were given, by keyword."""
    settings = {name: each for kind in keywords for name, each in declared(kind).items()}

    def build(**typed: Any) -> dict[str, Any]:
        given: dict[str, Any] = {}
        for flag, value in typed.items():
            if value is None or value is False or value == []:
                continue
            name = PLURALS.get(flag, flag)
            if name in given:
                raise InputError(f"Give {as_flag(name)} or --{flag}, not both.", field=name)
            given[name] = _value(name, settings[name], value)
        return given

    parameters = [each for name, setting in settings.items() for each in _flags(name, setting)]
    build.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    return Flags(build)


def _value(name: str, setting: Setting, typed: object) -> object:
    if isinstance(typed, list):
        return from_assignments(name, setting, typed) if setting.members(Mapping) else typed
    return from_text(name, setting, typed) if isinstance(typed, str) else typed


def _flags(name: str, setting: Setting) -> list[inspect.Parameter]:
    def flag(flag: str, kind: Any, help: str, metavar: str | None) -> inspect.Parameter:
        spelt = "--" + flag.replace("_", "-")
        offer = (lambda: setting.choices) if setting.choices else None
        details = option(
            spell(help, as_flag), spelt, metavar=metavar, panel=setting.section, offer=offer
        )
        return inspect.Parameter(
            flag,
            inspect.Parameter.KEYWORD_ONLY,
            default=False if kind is bool else None,
            annotation=Annotated[kind if kind is bool else kind | None, details],
        )

    help, metavar = setting.description, setting.metavar
    if name in _SINGULARS and setting.members(Sequence) is not int:
        if int not in setting.types:
            return [flag(_SINGULARS[name], list[str], f"{help} Repeatable.", metavar)]
        one = flag(_SINGULARS[name], list[str], f"{_ONE_GROUP} Repeatable.", "NAME")
        return [flag(name, str, help, metavar), one]
    if setting.choices and metavar:  # a long list, of which the service suggests the nearest
        return [flag(name, str, f"{help} One of {', '.join(setting.choices)}.", metavar)]
    if setting.choices:
        return [flag(name, Literal[setting.choices], help, None)]
    is_plain = setting.types in ((bool,), (int,), (float,))
    return [flag(name, setting.types[0] if is_plain else str, help, metavar)]
