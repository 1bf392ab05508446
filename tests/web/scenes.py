"""Every page and report, in the states that change its layout."""

import numpy as np

from stagesvc.experiments.demos import DEMOS, replay
from tests.solvents import DESIGN, STAGE_ONE, rows

LONG_NAME = "Reference_standard_lot_2031-A17-retained"
INSTRUMENTS = {"groups": "Old\nNew\nSpare", "within": "2", "sd": "2", "budget": "150"}
FACTORS = {"nitrogen": ["none", "100 kg/ha"], "variety": ["Early", "Mid", "Late", "Dwarf"]}
TYPED = "Solvent 1\tSolvent 2\n96.4\t93.6\n97.1\t94.2\n95.8\t93.1\n"
READ = ({"file": STAGE_ONE, "unit": "% destroyed"}, "Read the data")
WHICH = ({"question": "which"}, "Answer it")
WITHIN = ({"question": "within", "within": "3.5"}, "Answer it")
PRINT = ({"your_name": "AB", "title": "Four solvents"}, "Open the report")

# A path; then, for each form that is sent, what is typed and the button that is pressed.
SCENES = {
    "list": ("/",),
    "archive": ("/?archived=yes",),
    "not-found": ("/nowhere",),
    "planner": ("/plan",),
    "planner-refused": ("/plan", ({"groups": "3", "within": "2%"}, "Show the plan")),
    "plan": ("/plan", ({**INSTRUMENTS, "best_n0": True}, "Show the plan")),
    "planner-spread": ("/plan?question=spread",),
    "plan-factorial": (
        "/plan?layout=factorial",
        ({"factors": "a = 1, 2\nb = 1, 2", "delta": "0.5", "delta_star": "1"}, "Show the plan"),
    ),
    "data": ("/analyze",),
    "data-differ": ("/analyze", READ, ({"question": "differ"}, "Answer it")),
    "data-which": ("/analyze", READ, WHICH),
    "data-within": ("/analyze", READ, WITHIN),
    "analysis-differ": ("/analyze", READ, ({"question": "differ"}, "Answer it"), PRINT),
    "analysis-which": ("/analyze", READ, WHICH, PRINT),
    "analysis-within": ("/analyze", READ, WITHIN, PRINT),
    "progress": ("/experiments/open?budget=30",),
    "progress-factorial": ("/experiments/field",),
    "progress-paired": ("/experiments/paired",),
    "progress-decided": ("/experiments/lots",),
    "entry": ("/experiments/open/enter",),
    "entry-factorial": ("/experiments/field/enter",),
    "entry-paired": ("/experiments/paired/samples",),
    "paste": ("/experiments/open/paste", ({"text": TYPED}, "Preview")),
    "upload": ("/experiments/paired/upload",),
    "observations": ("/experiments/paired/observations",),
    "observations-plain": ("/experiments/open/observations",),
    "observation": ("/experiments/open/observations/1",),
    "history": ("/experiments/lots/history",),
    "finalize": ("/experiments/open/finalize",),
    "manage": ("/experiments/shelved/manage",),
    "run-sheet": ("/experiments/paired/sheet",),
    "protocol": ("/experiments/paired/report",),
    "protocol-factorial": ("/experiments/field/report",),
    "report-spread": ("/experiments/solvents/report",),
    "report-factorial": ("/experiments/harvest/report",),
    "report-ratios": ("/experiments/lots/report",),
    "report-paired": ("/experiments/probes/report",),
}


def stock(lab):
    """The experiments that the scenes show."""
    for name, demo in DEMOS.items():
        replay(lab, demo, name)
    lab.create("open", **DESIGN, unit="% destroyed")
    lab.record("open", [(g, 9.644 if value == 96.44 else value) for g, value in rows(STAGE_ONE)])
    for name in ("field", "harvest"):
        lab.create(name, factors=FACTORS, delta=0.3, delta_star=1, n0=6, unit="t/ha")
    measure(lab, "harvest", lambda rng, group: rng.normal(6 + 2 * ("kg" in group)))
    lab.finalize("harvest")

    groups = [LONG_NAME, "Lot 1", "Lot 2", "Lot 3"]
    objective = "Show that three new lots match the retained standard before release."
    lab.create(
        "lots", groups=groups, within_ratio=1.25, control=LONG_NAME, looks=2, objective=objective
    )
    measure(lab, "lots", lambda rng, _: rng.lognormal(4.6, 0.12))
    lab.correct("lots", 3, 101.5, reason="Misread from the printout")
    lab.note("lots", "The reader was calibrated before the first run.")
    lab.finalize("lots", cut_short=True)

    lab.create("paired", groups=["Old", "New", LONG_NAME], within=0.5, paired=True, unit="mg/L")
    for sample, group, value in [(1, "Old", 5.1), (1, "New", 5), (1, LONG_NAME, 5), (2, "Old", 9)]:
        details = {"analyst": "AB", "date": "2031-03-04"}
        lab.log("paired", group, value, sample=f"SERUM-000{sample}", details=details)
    for name in ("shelved", "gone"):
        lab.create(name, groups=2, within=1)
        lab.archive(name)
    lab.delete("gone", yes=True)


def measure(lab, name, draw):
    rng = np.random.default_rng(1)
    while runs := [g.name for g in lab.status(name).groups for _ in range(g.to_measure)]:
        lab.record(name, [(group, round(draw(rng, group), 2)) for group in runs])


def show(page, scene):
    """Brings the scene up in a browser's page, with every fold opened."""
    path, *steps = SCENES[scene]
    page.goto(path)
    for typed, button in steps:
        for name, value in typed.items():
            field = page.locator(f"[name={name}]")
            if value is True:
                field.check()
            elif isinstance(value, str) and field.count() > 1:
                page.locator(f"[name={name}][value={value}]").check()
            elif isinstance(value, str):
                field.fill(value)
            else:
                field.set_input_files(value)
        with page.expect_navigation():
            page.get_by_role("button", name=button).first.evaluate(
                "button => { button.removeAttribute('formtarget'); button.click(); }"
            )
    page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
