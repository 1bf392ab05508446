"""The manual is true: its commands run and print what it shows, and its links lead somewhere."""

import doctest
import os
import re
import shutil
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

from scripts.command_reference import commands, reference
from tests.servers import running_server

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
NOTEBOOK = ROOT / "examples" / "probes.ipynb"
SERVER = "http://127.0.0.1:8000"
END = "--end of command with status"


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def pages_with(language):
    return [pytest.param(page, id=page.name) for page in PAGES if blocks(page, language)]


def steps(page):
    """Each command, which may go on over lines that end in a backslash, and its expected output."""
    for block in blocks(page, "console"):
        for step in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
            yield re.fullmatch(r"((?:[^\n]*\\\n)*[^\n]*)\n(.*)", step, re.DOTALL).groups()


def fits(expected, printed):
    """Spacing is free, `...` stands for any text, and an example need not show its output."""
    parts = ("".join(part.split()) for part in (expected.strip() or "...").split("..."))
    return re.fullmatch(".*".join(map(re.escape, parts)), "".join(printed.split()))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("STAGESVC_DB", str(tmp_path / "default.db"))
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    return tmp_path


@pytest.mark.parametrize("page", pages_with("console"))
def test_the_commands_print_what_the_page_shows(page, folder):
    examples = list(steps(page))
    script = "".join(f"{command}\necho {END} $?\n" for command, _ in examples)
    with ExitStack() as stack:
        if SERVER in script:
            server = stack.enter_context(running_server(os.environ["STAGESVC_DB"]))
            script = script.replace(SERVER, server.url)
        printed = subprocess.run(
            ["bash", "-c", f"exec 2>&1\n{script}"],
            env={**os.environ, "PYTHONUNBUFFERED": "1"},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            text=True,
            timeout=600,
        ).stdout
    outcomes = re.findall(rf"(.*?){END} (\d+)\n", printed, re.DOTALL)
    for (command, expected), (output, status) in zip(examples, outcomes, strict=True):
        assert (status != "0") == ("Error:" in expected), f"{command}\n{output}"
        assert fits(expected, output), f"{command}\n{output}"


@pytest.mark.parametrize("page", pages_with("pycon"))
def test_the_python_examples_give_what_the_page_shows(page, folder):
    source = "\n".join(blocks(page, "pycon"))
    examples = doctest.DocTestParser().get_doctest(source, {}, page.name, None, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert attempted and not failed


def test_the_notebook_runs_and_is_stored_without_outputs(folder, monkeypatch):
    for variable in ("IPYTHONDIR", "JUPYTER_DATA_DIR"):  # or it may find another Python's kernel
        monkeypatch.setenv(variable, str(folder))
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    assert not any(cell.get("outputs") for cell in notebook.cells)
    NotebookClient(notebook, timeout=300).execute(cwd=folder / "examples")
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert [each.text for each in outputs if each.output_type == "stream"] == []
    assert sum("image/png" in each.data for each in outputs) == 2
    assert any("Verdict: equivalent" in each.data.get("text/html", "") for each in outputs)


def test_the_python_examples_pass_a_strict_type_check(tmp_path):
    cells = nbformat.read(NOTEBOOK, as_version=4).cells
    sources = {"notebook": [cell.source for cell in cells if cell.cell_type == "code"]}
    for page in PAGES:
        prompts = doctest.DocTestParser().get_examples("\n".join(blocks(page, "pycon")))
        sources[page.stem] = [*(each.source for each in prompts), *blocks(page, "python")]
    for name, parts in sources.items():
        (tmp_path / f"example_{name.replace('-', '_')}.py").write_text("\n".join(parts))
    # The package itself is for `make lint` to check, in its installed layout.
    flags = ["--strict", "--follow-imports=silent", f"--cache-dir={ROOT / '.mypy_cache/manual'}"]
    files = [*tmp_path.iterdir(), ROOT / "tests" / "typed_calls.py"]
    checked = subprocess.run(
        [sys.executable, "-m", "mypy", *flags, *files], cwd=ROOT, capture_output=True, text=True
    )
    assert checked.returncode == 0, checked.stdout + checked.stderr


def test_links_lead_somewhere_and_the_readme_lists_every_page():
    for page in PAGES:
        for target in re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
        assert page == PAGES[0] or f"(docs/{page.name})" in PAGES[0].read_text()


def test_the_command_reference_is_current():
    assert (ROOT / "docs" / "commands.md").read_text() == reference(), "Run `make docs`."


def test_every_command_has_an_example_and_every_flag_has_help():
    for name, command in commands():
        assert f"Example: `stagesvc {name}" in command.help
        assert all(parameter.help for parameter in command.params), name
