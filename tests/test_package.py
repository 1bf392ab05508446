"""The public surface as a whole, and the examples in the package's docstrings."""

import dataclasses
import doctest
import importlib
import inspect
import pydoc
import re
import subprocess
import sys
from concurrent.futures import Executor
from pathlib import Path
from typing import get_args, get_type_hints

import pytest
from matplotlib.figure import Figure

import stagesvc
from stagesvc.common.docstrings import as_written, classes_in
from stagesvc.common.number_formatting import at_most, p_value, percent, size, to_scale
from stagesvc.common.result import Result

ROOT = Path(__file__).parent.parent
EXPORTS = {name: getattr(stagesvc, name) for name in stagesvc.__all__}
CALLS = {name: each for name, each in EXPORTS.items() if inspect.isroutine(each)} | {
    f"Service.{name}": method
    for name, method in inspect.getmembers(stagesvc.Service, inspect.isfunction)
    if not name.startswith("_")
}
WITH_EXAMPLES = sorted(
    ".".join(path.relative_to(ROOT).with_suffix("").parts)
    for folder in ("stagesvc", "cli", "migrations")
    for path in (ROOT / folder).rglob("*.py")
    if ">>> " in path.read_text()
)


def returned_types():
    import pandas
    import polars

    lazy = {"Executor": Executor, "Figure": Figure, "pandas": pandas, "polars": polars}
    return [get_type_hints(call, localns=lazy)["return"] for call in CALLS.values()]


def explained(owner):
    """The names that `help` follows with some text."""
    return set(re.findall(r"^[ |]+(\w+): \S", pydoc.render_doc(owner), re.MULTILINE))


def test_every_type_that_a_call_returns_is_exported():
    found = classes_in(returned_types(), {})
    assert {stagesvc.WithinComparison, stagesvc.Backup, stagesvc.Deletion} <= set(found)
    assert [kind for kind in found if EXPORTS.get(kind.__name__) is not kind] == []


def test_every_result_can_show_itself():
    from stagesvc.interactive.display import _VIEWS

    for kind in filter(dataclasses.is_dataclass, returned_types()):
        assert issubclass(kind, Result) and set(kind.__mro__) & set(_VIEWS), kind


@pytest.mark.parametrize("name", CALLS)
def test_help_explains_every_parameter(name):
    call, names = CALLS[name], set()
    for each in inspect.signature(call).parameters.values():
        is_keywords = each.kind is each.VAR_KEYWORD
        names |= set(get_args(each.annotation)[0].__annotations__ if is_keywords else [each.name])
    assert as_written(call.__doc__)
    assert names - {"self"} - explained(call) == set()
    assert not re.search(r"(?<!\S)--[a-z]", call.__doc__)


def test_help_explains_every_field():
    kinds = list(filter(dataclasses.is_dataclass, EXPORTS.values()))
    assert stagesvc.Plan in kinds
    # With no docstring, a dataclass gets its signature as one.
    assert [kind for kind in kinds if kind.__doc__.startswith(f"{kind.__name__}(")] == []
    bare = {k: {each.name for each in dataclasses.fields(k)} - explained(k) for k in kinds}
    assert {kind: names for kind, names in bare.items() if names} == {}


def test_help_is_the_same_on_every_kind_of_service(service):
    for name in (each.removeprefix("Service.") for each in CALLS if "." in each):
        assert explained(getattr(service, name)) >= explained(CALLS[f"Service.{name}"]), name


def test_importing_and_showing_a_status_loads_nothing_heavy(tmp_path):
    with stagesvc.connect(tmp_path / "lab.db") as lab:
        lab.create("trial", groups=2, within=1)
    script = (
        "import stagesvc, sys; lab = stagesvc.connect(sys.argv[1]); lab.log('trial', '1', 5.0); "
        "status = lab.status('trial'); str(status); status._repr_html_(); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script, tmp_path / "lab.db"], text=True)
    assert not {"numpy", "pandas", "polars", "matplotlib", "typer", "rich"} & set(loaded.split())


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_the_examples_in_docstrings(module, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    name = "stagesvc." + module.removeprefix("stagesvc.").removesuffix(".__init__")
    failed, attempted = doctest.testmod(importlib.import_module(name))
    assert attempted and not failed


def test_figures_keep_what_matters():
    assert to_scale(1e12 + 0.25, 1) == "1000000000000.250"
    assert to_scale(9.7192e-11, 1e-12) == "9.7192e-11"
    assert to_scale(-1e-9, 1) == "0.000"
    shares = (0.05, 0.0001, 0.9999, 0.9999999, 1e-7, 1)
    assert list(map(percent, shares)) == ["5%", "0.01%", "99.99%", ">99.99%", "<0.01%", "100%"]
    assert p_value(1e-6, is_bound=True) == "< 1e-06"
    assert p_value(1.4e-9, is_bound=True) == "< 2e-09"
    assert list(map(at_most, (0.0125, 0.0500001, 0.05041))) == ["1.25%", "5%", "5.05%"]
    assert size(12 * 10**400) == "1.2e+401"
