"""A program written against any release keeps working. These lists only ever grow."""

import importlib
from pathlib import Path

import stagesvc
from scripts.public_surface import surface

RELEASED = {
    line
    for path in (Path(__file__).parent / "data" / "released").glob("surface-*.txt")
    for line in path.read_text().splitlines()
}
HOMES = {line for line in RELEASED if line.startswith("import ")}


def test_no_name_keyword_flag_route_or_field_is_gone():
    assert len(RELEASED) > 1_000
    assert sorted(RELEASED - HOMES - surface()) == []


def test_each_name_is_importable_from_the_module_that_defined_it():
    assert HOMES
    for _, module, name in map(str.split, HOMES):
        assert getattr(importlib.import_module(module), name) is getattr(stagesvc, name)
