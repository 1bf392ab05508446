"""Writes the simulated two-way study in examples/. No real experiment lies behind these values."""

import tempfile
from pathlib import Path

import numpy as np

import stagesvc

MEANS = {"low": [50.0, 50.2, 50.1], "high": [53.0, 53.1, 53.3]}
SDS = {"low": [1.0, 1.5, 2.5], "high": [1.5, 2.0, 3.5]}


def main() -> None:
    rng = np.random.default_rng(2000)
    with tempfile.TemporaryDirectory() as folder, stagesvc.connect(Path(folder, "lab.db")) as lab:
        lab.create(
            "yield",
            factors={"temp": list(MEANS), "dose": ["1", "2", "3"]},
            delta=0.3,
            delta_star=1,
            margins={"temp": (0.5, 1.5)},
        )
        for stage in ("one", "two"):
            lines = ["temp,dose,value"]
            for run in lab.sheet("yield", seed=1).runs:
                temp, dose = run.group.split("/")
                value = rng.normal(MEANS[temp][int(dose) - 1], SDS[temp][int(dose) - 1])
                lines.append(f"{temp},{dose},{value:.2f}")
            path = Path("examples", f"simulated-two-way-stage-{stage}.csv")
            path.write_text("\n".join(lines) + "\n")
            lab.import_file("yield", path)


if __name__ == "__main__":
    main()
