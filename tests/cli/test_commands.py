import inspect
import os
import pty
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx

import stagesvc
from stagesvc.cli.commands import analyses, planning, transfer
from stagesvc.cli.flags import with_flag_groups
from stagesvc.experiments import keywords
from stagesvc.files.options import ReadKeywords
from stagesvc.stats.spread.design import TableKeywords
from tests import solvents
from tests.servers import running_server

DATA = Path(__file__).parents[2] / "examples"
SOLVENT_DESIGN = "--n0 15 --delta 0.5 --delta-star 1 --power 0.85"
SMALL = "create trial --groups A,B --n0 3 --delta 0.5 --delta-star 2 --z 0.3"


def test_the_demo_reaches_the_papers_sizes_and_verdict_and_leaves_nothing(run, tmp_path):
    decision = run("demo --json").json
    assert [group["count"] for group in decision["groups"]] == [19, 29, 53, 16]
    assert "Verdict: different." in run("demo").out
    assert not list(tmp_path.iterdir())


def test_version(run):
    assert run("--version").out == f"stagesvc {stagesvc.__version__}\n"


def solvent_study(run, where=""):
    groups = ",".join(solvents.GROUPS)
    assert run(f"create solvents {SOLVENT_DESIGN} {where} --groups", groups).status == 0
    run(f"import solvents {where}", solvents.STAGE_ONE)
    assert "38 more of 'Solvent 3'" in run(f"status solvents {where}").out
    early = run(f"finalize solvents {where}")
    assert (early.status, early.out) == (1, "") and "--cut-short" in early.err
    assert run(f"import solvents --json {where}", solvents.STAGE_TWO).json["state"] == "ready"
    verdict = run(f"finalize solvents {where}").out
    assert verdict.startswith("Verdict: different.") and "5% of the time" in verdict.splitlines()[0]
    assert run(f"verify solvents {where}").out.startswith("Verified")
    assert run(f"report solvents -o report.html {where}").status == 0
    assert "Solvent 3" in Path("report.html").read_text()
    assert run(f"compare --experiment solvents --json {where}").json["method"] == "games-howell"
    assert "finalized" in run(f"list {where}").out


def test_the_solvent_study_on_each_database(run, database):
    solvent_study(run, f"--db {database}")


def test_the_solvent_study_through_a_server(run, tmp_path):
    with running_server(str(tmp_path / "served.db")) as server:
        solvent_study(run, f"--server {server.url}")
        for command in (
            f"plan --groups 4 {SOLVENT_DESIGN} --sd 2 --cost 3 --budget 500 --best-n0",
            f"plan --groups 4 {SOLVENT_DESIGN} --table {DATA / 'published-table.csv'}",
            f"plan {SOLVENT_DESIGN} --pilot {solvents.STAGE_ONE}",
            f"simulate --groups 2 {SOLVENT_DESIGN} --means 0,2 --sd 1,2 --runs 200 --seed 1",
            "table --groups 3 --n0 5 --alpha 0.05 --margin-ratio 0.5 --effect-size 2,3",
            f"analyze {solvents.STAGE_ONE} --test single-stage --delta 0.5 --delta-star 1",
            f"analyze {solvents.STAGE_ONE} --test permutation-welch --draws 999 --seed 1",
            f"describe {solvents.STAGE_ONE}",
            f"anom {solvents.STAGE_ONE}",
        ):
            assert (
                run(f"{command} --json --server {server.url}").json == run(f"{command} --json").json
            )
            assert run(command).out
    assert not (tmp_path / "lab.db").exists()


def test_plan_gives_the_reference_figures(run):
    plan = run(f"plan --groups 4 {SOLVENT_DESIGN} --z {1 / 9} --sd 1.5,1.8,2.4,0.9 --json").json
    sizes = [group["size"] for group in plan["expected"]["groups"]]
    assert sizes == approx([21.7608, 29.8996, 52.3537, 16.0128], abs=1e-4)
    paper = run(f"plan --groups 4 {SOLVENT_DESIGN} --configuration paper --json").json
    assert paper["z"] == approx(0.11222579, abs=1e-7)
    tabled = run(
        f"plan --groups 4 {SOLVENT_DESIGN} --json --table", DATA / "published-table.csv"
    ).json
    assert (tabled["z"], tabled["effects"][0]["critical_value"]) == approx((1 / 9, 25.9))


def test_a_written_table_serves_as_a_source(run):
    run("table --groups 7 --n0 12 --alpha 0.05 --margin-ratio 0.5 --effect-size 2,3,4 -o own.csv")
    plan = run("plan --groups 7 --n0 12 --delta 1 --delta-star 2 --table own.csv --json").json
    assert plan["method"] == "table" and plan["effects"][0]["level"] == approx(0.05, abs=1e-5)


def test_negative_numbers_are_taken_as_typed(run):
    run(SMALL)
    assert run("log trial A -1.5 −2 -3e-2 -.5 +4 --json").json["added"] == 5
    assert run("correct trial 5 -4 --reason sign").status == 0
    listed = run("observations trial --group a --json").json["observations"]
    assert [each["value"] for each in listed] == [-1.5, -2, -0.03, -0.5, -4]
    history = run("history trial").out
    assert "id 5  A  4" in history and "from 4 to -4" in history and "Reason: sign" in history


@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        ("log trial A 1 nan", 2, "finite"),
        ("log trial A -inf", 2, "finite"),
        ("log trial A 1,5", 2, "decimal point"),
        ("log trial A 1_000", 2, "not a number"),
        ("log trial A 1 --jsno", 2, "no option '--jsno'"),
        ("log trail A 1", 2, "Did you mean 'trial'"),
        ("log trial C 1", 2, "The groups are A and B"),
        (SMALL, 1, "already exists"),
        ("create a/b --groups 2 --delta 0 --delta-star 1", 2, "cannot contain '/'"),
        ("plan --groups 2 --delta 1", 2, "--delta-star"),
        ("plan --delta 0 --delta-star 1", 2, "--groups"),
        ("plan --factor temp --delta 0 --delta-star 1", 2, "temp=low,high"),
        ("plan --factor a=x,x/y --factor b=y/z,z --delta 0 --delta-star 1", 2, "the same name"),
        ("plan --groups 2 --delta 0 --delta-star 1 --sd 1,x", 2, "--sd takes"),
        ("plan --groups 2 --delta 0 --delta-star 1 --plot x.doc", 2, ".png"),
        ("import trial nowhere.csv", 2, "no file"),
        ("export trial -o trial.docx", 2, ".json"),
        ("export trial -o nowhere/trial.json", 2, "folder"),
        ("status trial --db x.db --server http://127.0.0.1", 2, "not both"),
        ("analyze", 2, "--experiment"),
        ("analyze trial", 2, "--experiment"),
        ("analyze --experiment trial", 1, "finalize"),
        (f"analyze {solvents.STAGE_ONE} --test welsh", 2, "Did you mean 'welch'"),
        (f"analyze {solvents.STAGE_ONE} --delta 1", 2, "single-stage"),
    ],
)
def test_a_mistake_gets_a_message_and_changes_nothing(run, command, status, message):
    run(SMALL)
    outcome = run(command)
    assert (outcome.status, outcome.out) == (status, "")
    assert message in outcome.err
    assert len(run("history trial --json").json["entries"]) == 1


def test_a_two_way_status_is_a_grid(run):
    run(
        "create grid --factor temp=low,high --factor dose=1,2 --n0 2 --delta 0 --delta-star 1 --z 1"
    )
    run("log grid high/2 0 4")
    assert ["high", "0", "of", "?", "(+2)", "2", "of", "9", "(+7)"] in map(
        str.split, run("status grid").out.splitlines()
    )


def test_levels_in_the_wrong_order_suggest_their_own_cell(run):
    run("create grid --factor temp=low,high --factor dose=1,2,3 --delta 0 --delta-star 1")
    assert "Did you mean 'low/1'?" in run("log grid 1/low 3").err


@pytest.mark.parametrize("ending", ["| true", ">/dev/full", ">&-"])
def test_a_stored_value_is_a_success_whatever_becomes_of_the_output(run, ending):
    run(SMALL)
    command = f"set -o pipefail; {sys.executable} -m stagesvc log trial A 1 {ending}"
    ended = subprocess.run(["bash", "-c", command], capture_output=True, text=True)
    assert ended.returncode == 0 and "Traceback" not in ended.stderr
    assert run("status trial --json").json["count"] == 1


def test_a_console_without_greek_gets_the_letters_spelt_out():
    command = [sys.executable, "-m", "stagesvc", "plan", "--groups", "2", *SOLVENT_DESIGN.split()]
    printed = subprocess.check_output(command, env={**os.environ, "PYTHONIOENCODING": "ascii"})
    assert b"delta*" in printed and b"alpha = 0.05" in printed


def test_tokens_are_shown_once(run):
    secret = run("token add bench --role record").out.strip()
    assert run("token revoke bench --json").json["revoked_at"]
    assert "bench" in run("token list").out
    assert (
        secret.encode() not in Path("lab.db").read_bytes() + run("token list --json").out.encode()
    )


@pytest.mark.parametrize(
    ("command", "kind"),
    [
        (planning.plan_command, keywords.PlanKeywords),
        (planning.create_command, keywords.CreateKeywords),
        (planning.simulate_command, keywords.SimulateKeywords),
        (planning.table_command, TableKeywords),
        (transfer.import_command, ReadKeywords),
        (analyses.analyze_command, keywords.AnalyzeFileKeywords),
        (analyses.compare_command, keywords.CompareFileKeywords),
        (analyses.anom_command, keywords.AnomFileKeywords),
    ],
)
def test_every_keyword_has_a_flag_of_its_name(command, kind):
    flags = inspect.signature(with_flag_groups(command)).parameters
    # A file gives its factors by --factor-columns.
    assert set(kind.__annotations__) - {keywords.PLURALS.get(flag, flag) for flag in flags} <= {
        "factors"
    }


def test_logging_loads_no_heavy_library(run):
    run(SMALL)
    command = [sys.executable, "-X", "importtime", "-m", "stagesvc", "log", "trial", "A", "1", "2"]
    loaded = subprocess.run([*command, "3"], check=True, capture_output=True, text=True).stderr
    modules = {line.rpartition("|")[2].strip() for line in loaded.splitlines()}
    assert "sqlalchemy" in modules
    assert not modules & {"numpy", "scipy", "alembic", "starlette", "httpx", "matplotlib", "rich"}


def test_a_large_import_from_standard_input_shows_progress_on_a_terminal(run):
    run(SMALL)
    rows = "group,value\n" + "".join(f"{'AB'[row % 2]},{row % 97}\n" for row in range(60_000))
    ours, theirs = pty.openpty()
    with subprocess.Popen(
        [sys.executable, "-m", "stagesvc", "import", "trial", "-"],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=theirs,
        env={**os.environ, "TERM": "xterm"},
    ) as process:
        os.close(theirs)
        process.stdin.write(rows.encode())
        process.stdin.close()
        shown = b""
        try:
            while chunk := os.read(ours, 4096):
                shown += chunk
        except OSError:  # the terminal closed
            os.close(ours)
    assert b"Importing" in shown
    assert run("status trial --json").json["count"] == 60_000


def test_backup_copies_no_other_database_than_the_one_in_use(run, monkeypatch):
    run("create study --groups A,B --within 1")
    monkeypatch.setenv("STAGESVC_SERVER", "http://127.0.0.1:9")  # never asked
    refused = run("backup copy.db")
    assert refused.status == 2 and "--db" in refused.err and not Path("copy.db").exists()
    assert "lab.db to copy.db" in " ".join(run("backup copy.db --db lab.db").out.split())


def test_an_archived_study_asks_for_nothing_but_the_way_back(run):
    run("create study --groups A,B --within 1")
    run("archive study")
    assert "Measure" not in run("status study").out and "--archived" in run("list").out
    for command in ("sheet study", "log study A 1", "run study -- echo {group} 1"):
        assert "--undo" in run(command).err


def test_a_ratio_that_looks_like_a_percentage_is_refused_with_both_ways_on(run):
    assert "1.25 or 125%" in run("plan --groups 2 --within-ratio 125").err
    assert run("plan --groups 2 --within-ratio 0.008,125").status == 0
