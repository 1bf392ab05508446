"""A lack of memory or room is a message, not a traceback."""

import resource
import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow


def run_capped(limit, most, *arguments):
    return subprocess.run(
        [sys.executable, "-m", "stagesvc", *map(str, arguments)],
        preexec_fn=lambda: resource.setrlimit(limit, (most, most)),
        capture_output=True,
        text=True,
    )


@pytest.fixture
def export(lab, tmp_path):
    lab.create("trial", groups=["A", "B"], delta=0.5, delta_star=1, z=1)
    lab.log("trial", "A", range(20_000))
    lab.export("trial", tmp_path / "trial.json")
    return tmp_path / "trial.json"


def test_a_restore_takes_the_memory_of_its_file_and_not_of_its_limit(export, tmp_path):
    restore = ("restore", export, "--db", tmp_path / "new.db")
    done = run_capped(resource.RLIMIT_AS, 10**9, *restore)
    assert done.returncode == 0, done.stderr
    with export.open("ab") as file:
        file.truncate(900 * 2**20)
    refused = run_capped(resource.RLIMIT_AS, 600 * 2**20, *restore)
    assert (refused.returncode, refused.stderr.count("\n")) == (1, 1)
    assert "not enough memory" in refused.stderr


def test_no_room_for_temporary_files(export, tmp_path):
    output = tmp_path / "trial.xlsx"
    arguments = ("export", "trial", "-o", output, "--db", tmp_path / "lab.db")
    refused = run_capped(resource.RLIMIT_FSIZE, 50_000, *arguments)
    assert refused.returncode and refused.stderr.startswith("Error: "), refused.stderr
    assert "Traceback" not in refused.stderr and not output.exists()
