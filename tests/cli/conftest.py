import json
from dataclasses import dataclass

import pytest

from stagesvc.cli import main


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    """Runs the command line in this process, in an empty folder with its own database."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("STAGESVC_DB", str(tmp_path / "lab.db"))

    def run(command, *more):
        with pytest.raises(SystemExit) as ended:
            main.run([*command.split(), *map(str, more)])
        return Outcome(ended.value.code, *capsys.readouterr())

    return run
