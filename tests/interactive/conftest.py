import random

import pytest

import stagesvc

HOSTILE = "<img src=x onerror=alert(1)> $\\nope$"
GROUPS = [HOSTILE, "B", "C"]


@pytest.fixture(scope="session")
def results(tmp_path_factory):
    """One of every kind, from studies whose names and notes all hold markup."""
    rng, folder = random.Random(1), tmp_path_factory.mktemp("results")
    data = {name: [rng.gauss(10 + at, 1) for _ in range(12)] for at, name in enumerate(GROUPS)}
    found = {
        "description": stagesvc.describe(data),
        "test": stagesvc.analyze(data, test="welch"),
        "comparison": stagesvc.compare(data),
        "anom": stagesvc.anom(data),
    }
    designs = {"spread": {"delta": 0.5, "delta_star": 1.5}, "within": {"within": 2}}
    with stagesvc.connect(folder / "lab.db", actor=HOSTILE) as lab:
        found["no experiments"] = lab.list()
        for question, design in designs.items():
            name, design = f"{HOSTILE} {question}", {"groups": GROUPS, "n0": 5, **design}
            steps = {
                "plan": stagesvc.plan(**design, sd=1, best_n0=True),
                "bare plan": stagesvc.plan(**design),
                "simulation": stagesvc.simulate(**design, means=[0, 0, 1], sd=1, runs=100),
                "status": lab.create(name, **design, unit="<img mg>", objective=HOSTILE),
                "sheet": lab.sheet(name),
                "receipt": lab.record(name, [(g, v) for g in GROUPS for v in data[g][:6]]),
                "outlook": lab.outlook(name),
                "preview": lab.import_file(name, b"group,value\nB,11.5", dry_run=True),
                "import": lab.import_file(name, b"group,value,who\nB,11.5,<img>"),
                "amendment": lab.correct(name, 1, 10.2, reason=HOSTILE),
                "decision": lab.run(name, lambda group: rng.gauss(10, 1), seed=1),
                "observations": lab.observations(name, limit=20),
                "history": lab.history(name),
                "verification": lab.verify(name),
                "archive": lab.export(name),
            }
            found |= {f"{question} {step}": result for step, result in steps.items()}
        found["experiments"] = lab.list()
        lab.archive(name)
        found["deletion"] = lab.delete(name, yes=True)
        found["new token"] = lab.add_token(HOSTILE, "read")
        found["token"] = lab.revoke_token(HOSTILE)
        found["backup"] = lab.backup(folder / "copy.db")
    return found
