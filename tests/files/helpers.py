"""Small files for the reader's tests. All their data are made up."""

import io
import zipfile

import pytest
from openpyxl import Workbook

from stagesvc.errors import FileError
from stagesvc.files.reader import read_dataset

AB = {"A": [1.5, 0.435, 2.25], "B": [-3.5, 12.0]}
LONG = "group,value\nA,1.5\nB,-3.5\nA,0.435\nB,12\nA,2.25\n"
WIDE = "A,B\n1.5,-3.5\n0.435,12\n2.25,\n"
with_and_without_groups = pytest.mark.parametrize("groups", [None, "AB"], ids=["alone", "known"])


def read(content, groups=None, factors=None, **keywords):
    content = content.encode() if isinstance(content, str) else content
    factors = {"group": list(groups)} if groups else factors
    return read_dataset(content, keywords, factors=factors)


def samples(content, groups=None, **keywords):
    return plain(read(content, groups, **keywords))


def plain(dataset):
    return {name: list(values) for name, values in dataset.samples().items()}


def refusal(content, groups=None, error=FileError, **keywords):
    with pytest.raises(error) as caught:
        read(content, groups, **keywords)
    return caught.value.message


def left_out(dataset):
    return {each.reason: each.rows for each in dataset.reading.left_out}


def workbook(rows, edit=None):
    book = Workbook()
    for row in rows:
        book.active.append(row)
    if edit:
        edit(book.active)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def patched(content, old, new, part="xl/worksheets/sheet1.xml"):
    """The workbook with a piece of its XML replaced."""
    buffer = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as source,
        zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target,
    ):
        assert old in source.read(part)
        for name in source.namelist():
            xml = source.read(name)
            target.writestr(name, xml.replace(old, new, 1) if name == part else xml)
    return buffer.getvalue()
