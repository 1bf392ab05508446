"""Every operation of the API. The route, the client's method, the worker's job and the OpenAPI
document all come from its entry here.
"""

from typing import Any

from stagesvc.experiments import outputs
from stagesvc.experiments.keywords import for_a_chart
from stagesvc.experiments.outputs import CHART_FORMATS, EXPORT_FORMATS
from stagesvc.http.declaration import AsFile, Operation
from stagesvc.http.protocol import RESTORE_PATH

_ONE = "/experiments/{name}"
_DESIGN = {
    "groups": ["Solvent 1", "Solvent 2", "Solvent 3", "Solvent 4"],
    "n0": 15,
    "delta": 0.5,
    "delta_star": 1,
    "power": 0.85,
}
_COSTED = {**_DESIGN, "sd": [1.5, 1.8, 2.4, 0.9]}
_GRID = {"groups": [4], "n0": [15], "margin_ratio": [0.5], "effect_size": [3], "alpha": [0.05]}
_DATA = {
    "data": {"A": [9.8, 10.4, 10.1, 9.6], "B": [10.9, 11.6, 10.2, 12], "C": [10, 9.1, 10.8, 9]}
}


def _chart(result: Any, format: outputs.ChartFormat) -> bytes:
    from stagesvc.reports.charts.files import chart_file

    return chart_file(result, format)


# fmt: off
TOPICS = {
    "Experiments": (
        Operation("create", "POST /experiments", "manage", status=201, computes=True,
                  check_with="list", example={"name": "solvents", **_DESIGN}),
        Operation("list", "GET /experiments", "read", alias="list_experiments"),
        Operation("status", f"GET {_ONE}", "read", computes="budget"),
        Operation("record", f"POST {_ONE}/observations", "record", status=201, alias="log",
                  about="Log observations. All are stored, or none.",
                  example={"observations": [{"group": "Solvent 1", "value": 96.44}]}),
        Operation("observations", f"GET {_ONE}/observations", "read", alias="list_observations"),
        Operation("import_file", f"POST {_ONE}/imports", "record", computes=True),
        Operation("correct", f"POST {_ONE}/corrections", "record", status=201,
                  example={"id": 1, "value": 96.54, "reason": "A digit was misread"}),
        Operation("void", f"POST {_ONE}/voids", "record", status=201,
                  example={"id": 2, "reason": "The sample was contaminated"}),
        Operation("confirm", f"POST {_ONE}/confirmations", "record", status=201,
                  example={"id": 1, "reason": "Checked against the printout"}),
        Operation("history", f"GET {_ONE}/history", "read"),
        Operation("sheet", f"GET {_ONE}/sheet", "read", computes=True,
                  about="The measurements still needed, in random order. Fill it in and import it.",
                  as_file=AsFile(EXPORT_FORMATS, outputs.sheet_file, "{name}-sheet")),
        Operation("outlook", f"GET {_ONE}/outlook", "read", computes=True),
        Operation("finalize", f"POST {_ONE}/decision", "manage", computes=True,
                  check_with="status", example={"cut_short": False}),
        Operation("decision", f"GET {_ONE}/decision", "read", is_large=True),
        Operation("verify", f"GET {_ONE}/verification", "read", computes=True),
        Operation("report", f"GET {_ONE}/report", "read", computes=True,
                  as_file=AsFile(("html",), lambda page, _: page.encode(), "{name}-report")),
        Operation("export", f"GET {_ONE}/export", "read", computes=True, is_stored_document=True,
                  about="The whole experiment. Only the json can be restored.",
                  as_file=AsFile(EXPORT_FORMATS, outputs.export_file, "{name}")),
        Operation("restore", f"POST {RESTORE_PATH}", "manage", status=201, computes=True,
                  check_with="list"),
    ),
    "Housekeeping": (
        Operation("note", f"POST {_ONE}/notes", "record", status=201,
                  example={"text": "The balance was calibrated today."}),
        Operation("rename", f"POST {_ONE}/name", "manage", check_with="list",
                  example={"new_name": "solvents-2"}),
        Operation("archive", f"POST {_ONE}/archive", "manage", example={"undo": False}),
        Operation("delete", f"POST {_ONE}/deletion", "manage", check_with="list",
                  example={"yes": True}),
        Operation("deletions", "GET /deletions", "read", listed_as="deletions"),
    ),
    "Planning": (
        Operation("plan", "POST /plans", "read", computes=True, example=_COSTED),
        Operation("plan", "POST /plans/chart.{format}", "read", computes=True, alias="plan_chart",
                  about="Draw a plan's power. With `sd`, also its cost against n0.",
                  example=_COSTED, adjust=for_a_chart,
                  as_file=AsFile(CHART_FORMATS, _chart, "plan")),
        Operation("simulate", "POST /simulations", "read", computes=True,
                  example={**_COSTED, "means": [0, 0, 0, 1], "runs": 1000, "seed": 1}),
        Operation("table", "POST /tables", "read", computes=True, listed_as="rows", example=_GRID,
                  as_file=AsFile(EXPORT_FORMATS, outputs.table_file, "table")),
    ),
    "Analyses of finished data": (
        Operation("describe", "POST /descriptions", "read", computes=True, example=_DATA),
        Operation("analyze", "POST /analyses", "read", computes=True,
                  example={**_DATA, "test": "welch"}),
        Operation("compare", "POST /comparisons", "read", computes=True,
                  example={**_DATA, "method": "games-howell"}),
        Operation("anom", "POST /anom", "read", computes=True, example={**_DATA, "method": "anom"}),
        Operation("anom", "POST /anom/chart.{format}", "read", computes=True, alias="anom_chart",
                  about="Draw the decision chart of an analysis of means.",
                  example={**_DATA, "method": "anom"},
                  as_file=AsFile(CHART_FORMATS, _chart, "anom")),
    ),
    "Tokens": (
        # A server keeps no secret, so it could not give the first answer a second time.
        Operation("add_token", "POST /tokens", "manage", status=201, repeatable=False,
                  check_with="token list", example={"name": "bench-1", "role": "record"}),
        Operation("tokens", "GET /tokens", "manage", alias="list_tokens", listed_as="tokens"),
        Operation("revoke_token", "POST /revocations", "manage", check_with="token list",
                  example={"name": "bench-1"}),
    ),
}
# fmt: on

OPERATIONS = {each.id: each for operations in TOPICS.values() for each in operations}
BY_METHOD = {each.calls: each for each in reversed(OPERATIONS.values())}
"""Where a method has several operations, the first is its own."""
