"""Commands used at the bench. They start quickly: nothing here may load numpy."""

from json import detect_encoding
from typing import Annotated

from stagesvc.cli.flags import Json, Lab, Name, argument, option
from stagesvc.cli.terminal import emit
from stagesvc.cli.views.status import show_amendment, show_receipt, show_status
from stagesvc.common import checks, limits
from stagesvc.common.names import quoted
from stagesvc.errors import InputError
from stagesvc.files.disk import STANDARD_STREAM, load

_Id = Annotated[int, argument("ID", "The observation's id, from `history` or `observations`.")]
_Reason = Annotated[str, option("Why. It goes into the history and the report.", metavar="TEXT")]


def status_command(
    name: Name,
    lab: Lab,
    budget: Annotated[
        int | None,
        option("Divide this many further observations for the most power.", metavar="N"),
    ] = None,
    json: Json = False,
) -> None:
    """Say what to measure next. No mean is shown before the decision.

    Example: `stagesvc status trial`
    """
    emit(lab.status(name, budget=budget), json, show_status)


def log_command(
    name: Name,
    group: Annotated[str, argument("GROUP", "The group, or a cell such as low/1.")],
    values: Annotated[
        list[str], argument("VALUE...", "The values, in the order measured; - for standard input.")
    ],
    lab: Lab,
    sample: Annotated[
        str | None, option("The id of what was measured. A paired study needs it.", metavar="ID")
    ] = None,
    detail: Annotated[
        list[str] | None,
        option(
            "A fact to keep with the values, such as analyst=JB. Repeatable.", metavar="NAME=TEXT"
        ),
    ] = None,
    idempotency_key: Annotated[
        str | None,
        option("For scripts that retry: a repeat with this key adds nothing.", metavar="KEY"),
    ] = None,
    json: Json = False,
) -> None:
    """Add observations to one group.

    Example: `stagesvc log trial A 9.8 10.1 -0.4`
    """
    if values == [STANDARD_STREAM]:
        content = load(STANDARD_STREAM, limits.MAX_FILE_BYTES)
        values = content.decode(detect_encoding(content), "replace").split()
    receipt = lab.log(
        name,
        group,
        map(_value, values),
        sample=sample,
        details=dict(map(_detail, detail or ())),
        idempotency_key=idempotency_key,
    )
    emit(receipt, json, show_receipt)


def correct_command(
    name: Name,
    id: _Id,
    value: Annotated[str, argument("VALUE", "The right value.")],
    reason: _Reason,
    lab: Lab,
    json: Json = False,
) -> None:
    """Give an observation a new value. The old one stays in the history.

    Example: `stagesvc correct trial 3 10.4 --reason "misread the display"`
    """
    emit(lab.correct(name, id, _value(value), reason=reason), json, show_amendment)


def void_command(name: Name, id: _Id, reason: _Reason, lab: Lab, json: Json = False) -> None:
    """Take an observation out of the analysis. The group's later values move up.

    Example: `stagesvc void trial 3 --reason "the sample was spilled"`
    """
    emit(lab.void(name, id, reason=reason), json, show_amendment)


def confirm_command(
    name: Name,
    id: _Id,
    lab: Lab,
    reason: Annotated[str | None, option("How it was checked.", metavar="TEXT")] = None,
    json: Json = False,
) -> None:
    """Record that a value which looks mistyped is right, so that it is flagged no longer.

    Example: `stagesvc confirm trial 3 --reason "agrees with the printout"`
    """
    emit(lab.confirm(name, id, reason=reason), json, show_amendment)


def _detail(text: str) -> tuple[str, str]:
    key, has_name, value = text.partition("=")
    if not has_name:
        raise InputError(f"--detail needs NAME=TEXT, not {quoted(text)}.", field="details")
    return key, value


def _value(text: str) -> float:
    # To let negative numbers through, the parser passes on every option that it does not know.
    if text.startswith("--"):
        raise InputError(f"There is no option {quoted(text)}. See --help; nothing was changed.")
    return checks.typed_number(text, "value")
