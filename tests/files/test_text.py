"""Encodings, delimiters and numbers."""

import pytest

from stagesvc.common.limits import MAX_FILE_BYTES
from stagesvc.errors import InputError, LimitError, TooLargeError
from stagesvc.files.reader import read_dataset
from tests.files.helpers import (
    AB,
    LONG,
    WIDE,
    plain,
    read,
    refusal,
    samples,
    with_and_without_groups,
)

SAVINGS = {
    "clean": lambda text: text,
    "utf-8 mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "tabs": lambda text: text.replace(",", "\t"),
    "pipes": lambda text: text.replace(",", " | "),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "tabs and decimal commas": lambda text: text.replace(",", "\t").replace(".", ","),
    "sep line": lambda text: "sep=;\n" + text.replace(",", ";"),
    "titles": lambda text: "Yields, by solvent; draft\n\n" + text,
    "details": lambda text: "Operator,Kim\nTemperature,23.5\nDate,2024-05-01\n\n" + text,
    "comments": lambda text: "# made up\n" + text + "# the end\n",
    "empty rows": lambda text: "\n" + text.replace("\n", "\n , \n\n"),
    "spaces": lambda text: text.replace(",", " , "),
    "quotes": lambda text: '"' + text.replace(",", '" ,"').replace("\n", '"\n"')[:-1],
    "trailing delimiter": lambda text: text.replace("\n", ",\n"),
    "unicode minus": lambda text: text.replace("-", "−"),
    "code fence": lambda text: f"```csv\n{text}```\n",
    "dos ending": lambda text: text + "\x1a",
}


@with_and_without_groups
@pytest.mark.parametrize("text", [LONG, WIDE], ids=["long", "wide"])
@pytest.mark.parametrize("saving", SAVINGS)
def test_every_way_of_saving_gives_the_same_values(saving, text, groups):
    assert samples(SAVINGS[saving](text), groups) == AB


def test_aligned_columns_need_every_cell():
    assert samples(LONG.replace(",", "   ")) == AB
    assert samples("A B\n1,5 2,5\n3,5 4,5\n") == {"A": [1.5, 3.5], "B": [2.5, 4.5]}
    assert samples("Solvent 1\n0,435\n2\n") == {"Solvent 1": [0.435, 2]}
    assert "spaces do not show" in refusal("A  B\n1.5  2.5\n     3.5\n", delimiter="space")


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Contrôle", "5 µg"]),
        ("cp1250", ["Łódź", "Žluť"]),
        ("cp1251", ["Контроль", "Опыт"]),
        ("cp932", ["対照", "表示"]),
        ("mac_roman", ["Größe", "Côté"]),
    ],
)
def test_the_experiments_names_tell_the_code_page(encoding, names):
    dataset = read(f"group,value\n{names[0]},1\n{names[1]},2\n".encode(encoding), names)
    assert plain(dataset) == {names[0]: [1], names[1]: [2]}
    assert "`encoding`" in dataset.reading.notes[0]


@pytest.mark.parametrize(
    ("encoding", "name"), [("cp1252", "Contrôle à 5 °C"), ("cp1251", "Контрольная группа растений")]
)
def test_a_guessed_code_page_is_noted(encoding, name):
    dataset = read(f"group,value\n{name},1\nB,2\n{name},3\n".encode(encoding))
    assert plain(dataset) == {name: [1, 3], "B": [2]}
    assert encoding in dataset.reading.notes[0]


def test_a_stray_byte_does_not_split_a_group():
    assert samples("group,value\nCôté,1\n".encode() + "Côté,2".encode("cp1252")) == {"Côté": [1, 2]}


def test_a_given_encoding_is_obeyed():
    content = "group,value\nЯ,1\n".encode("koi8_r")
    assert samples(content, encoding="koi8-r") == {"Я": [1]}
    assert "Line 2 is not valid utf-8" in refusal(content, encoding="utf-8")


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,234.5", "2,000", "17"], [1234.5, 2000, 17]),
        (["2.000", "1.234,5", "0,5"], [2000, 1234.5, 0.5]),
        (["1\xa0234,5", "1 000"], [1234.5, 1000]),
        (["1'234.5"], [1234.5]),
        (["1,234,567", "1,234"], [1234567, 1234]),
        (["1,234", "0,435"], [1.234, 0.435]),
        (["1.234", "0.435"], [1.234, 0.435]),
        (["1,5E-3", "+2", ",5"], [0.0015, 2, 0.5]),
        (["１２．５"], [12.5]),
    ],
)
def test_numbers_as_people_write_them(cells, values):
    assert samples("group;value\n" + "".join(f"A;{cell}\n" for cell in cells)) == {"A": values}


@pytest.mark.parametrize(
    ("text", "point", "comma"),
    [
        ('group,value\nA,"1,234"\n', [1234], [1.234]),
        ("group\tvalue\nA\t1,234\n", [1234], [1.234]),
        ("group;value\nA;1.234\n", [1.234], [1234]),
        ("group;value\nA;1,234\nA;987\n", [1234, 987], [1.234, 987]),
    ],
)
def test_thousands_or_decimals_is_asked(text, point, comma):
    assert "`decimal='point'`" in refusal(text)
    assert samples(text, decimal="point") == {"A": point}
    assert samples(text, decimal=",") == {"A": comma}


def test_the_usual_mark_needs_no_setting():
    assert read("group,value\nA,1.234\nA,987\n").reading.notes == ()
    dataset = read("group;value\nA;1,234\n")
    assert plain(dataset) == {"A": [1.234]}
    assert "`decimal='point'`" in dataset.reading.notes[0]


def test_a_slip_of_the_mark_is_not_a_thousand():
    assert "'1.234' in row 3" in refusal("group;value\nA;0,435\nA;1.234\n")
    assert "mixes decimal points ('1.5' in row 3)" in refusal("group;value\nA;0,4\nA;1.5\n")


@with_and_without_groups
@pytest.mark.parametrize(
    "text",
    [
        "group,value\nA,0,435\nB,1,5\n",
        "group,value,note\nA,0,435\nB,1,5\n",
        "group,value,\nA,0,435\nB,1,5\n",
        "group,value,batch\nA,0,435,\nB,1,5,\n",
        "run,group,stage,value\n1,A,1,0,435\n2,B,1,\n",
        "group,value\nA,1,234.5\nB,2.5\n",
        "A,B\n0,435,1,5\n2,5,3,5\n",
        "A,0,435\nB,1,5\nA,2,25\n",
    ],
)
def test_a_number_split_at_its_comma_is_refused(text, groups):
    assert any(words in refusal(text, groups) for words in ("semicolons", "`value_column`"))


@pytest.mark.parametrize(
    "cell",
    ["<0.5", "ND", "inf", "-Infinity", "1_000", "0x10", "5 mg", "(3)", "1.2.3", "#DIV/0!", "TRUE"],
)
def test_text_refuses_the_file_and_lists_the_rows(cell):
    message = refusal(f"group,value\nA,5000.5\nA,{cell}\nB,2\nB,{cell}\n")
    assert f"not a number in rows 3 ({cell!r}) and 5 ({cell!r})" in message


def test_dates_percentages_and_huge_values():
    assert "date" in refusal("group;value\nA;01. Mai\n")
    assert "limit" in refusal("group,value\nA,1e999\n")
    assert "`percent" in refusal("group,value\nA,4.1%\n")
    assert samples("group,value\nA,4.1%\n", percent="points") == {"A": [4.1]}
    assert samples("group,value\nA,4.1%\n", percent="fraction") == {"A": [0.041]}


@pytest.mark.parametrize(
    "rows", ['A,1,"open\nB,2,x\nB,3,y\n', 'A,1,"open\nB,2,"shut"\n', 'A,1,"\nB,2,"\nB,3,\n']
)
def test_a_stray_quote_cannot_swallow_rows(rows):
    assert "Row 2 has a quotation mark" in refusal("group,value,note\n" + rows)


def test_rows_are_numbered_as_in_a_spreadsheet():
    dataset = read('group,value,note\nA,1,"two\nlines"\n\nA,2,a 5" pipe\n')
    assert list(dataset.columns[0].rows) == [2, 4]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b" \n\n", "empty"),
        (b"group,value\n", "no values yet"),
        (b"run,group,stage,value\n1,A,1,\n2,B,1,\n", "no values yet"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(100), "not a sound xls workbook"),
        (b"%PDF-1.7", "PDF"),
        (bytes(range(256)) * 4, "not text"),
        (b"<html><table>", "HTML"),
    ],
)
def test_files_without_data(content, words):
    assert words in refusal(content)


@pytest.mark.parametrize(
    "keywords",
    [
        {"encoding": "klingon"},
        {"encoding": "zlib"},
        {"encoding": "punycode"},
        {"delimiter": "ab"},
        {"decimal": "x"},
        {"form": "tall"},
        {"header_row": -1},
        {"header_row": 99},
        {"columns": "A"},
        {"sheet": "1"},
        {"form": "wide", "value_column": "value"},
    ],
)
def test_bad_settings_are_named(keywords):
    flag = f"`{list(keywords)[-1]}`"
    assert flag in refusal(LONG, error=InputError, **keywords)


def test_limits():
    assert "50 MB" in refusal(bytes(MAX_FILE_BYTES + 1), error=TooLargeError)
    assert "one row" in refusal(LONG + "," * 1_000_001, error=LimitError)
    assert "2,000 columns" in refusal("a," * 2_001 + "\n1,2", error=LimitError)
    many = "group,value\n" + "".join(f"g{i},1\n" for i in range(501))
    assert "501 groups" in refusal(many, error=LimitError)
    assert "stopped at row 1001" in refusal("group,value\n" + "A,x\n" * 5_000)


@pytest.mark.slow
def test_a_million_values_are_read_and_no_more():
    text = "group,value\n" + "A,1.5\nB,2.5\n" * 500_000
    assert read(text).reading.values == 1_000_000
    assert "1,000,000 values" in refusal(text + "A,1\n", error=LimitError)


def test_progress_rises_to_the_total():
    calls = []
    content = (LONG + "A,1.5\n" * 20_000).encode()
    read_dataset(content, {}, progress=lambda done, total: calls.append(done / total))
    assert len(calls) > 2
    assert calls == sorted(calls)
    assert calls[-1] == 1
