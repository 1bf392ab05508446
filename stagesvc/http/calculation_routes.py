"""The routes that store nothing: planning, analyses of finished data, and their charts."""

from typing import Any

from stagesvc import checks
from stagesvc.companions.results import Anom, Comparison, Description, TestResult
from stagesvc.errors import InputError
from stagesvc.experiments import keywords, outputs
from stagesvc.experiments.keywords import for_a_chart
from stagesvc.files.options import ReadKeywords
from stagesvc.http import shapes
from stagesvc.http.experiment_routes import SOLVENT_DESIGN, chosen_format
from stagesvc.http.operations import Call, Download, Routes
from stagesvc.http.protocol import CriticalValues
from stagesvc.reports.charts.files import chart_file
from stagesvc.stats.forecasts import Simulation
from stagesvc.stats.question import AnyDecision, AnyPlan
from stagesvc.stats.spread.design import TableKeywords

_COSTED_DESIGN = {**SOLVENT_DESIGN, "sd": [1.5, 1.8, 2.4, 0.9]}
_SIMULATED_DATA = {
    "A": [9.8, 10.4, 10.1, 9.6, 10.3],
    "B": [10.9, 11.6, 10.2, 11.1, 12.0],
    "C": [10.0, 9.1, 10.8, 9.4, 10.5],
}

planning = Routes("Planning")
analyses = Routes("Analyses of finished data")


@planning.post("/plans", "read", body=shapes.PlanRequest, example=_COSTED_DESIGN)
def plan(call: Call) -> AnyPlan:
    """Plan a study. With `sd` or `pilot`, also forecast its size and cost."""
    return call.service.plan(**call.body)


@planning.post(
    "/plans/chart.{format}",
    "read",
    body=shapes.PlanRequest,
    example=_COSTED_DESIGN,
    formats=outputs.CHART_FORMATS,
    in_worker=True,
)
def plan_chart(call: Call) -> Download:
    """Draw a plan's power against the spread, and with `sd` its cost against n0."""
    format = checks.choice(call.received.path["format"], "format", outputs.CHART_FORMATS)
    plan = call.service.plan(**for_a_chart(call.body))
    return Download(chart_file(plan, format), format, "plan")


@planning.post(
    "/simulations",
    "read",
    body=shapes.SimulateRequest,
    example={**_COSTED_DESIGN, "means": [0, 0, 0, 1], "runs": 1000, "seed": 1},
)
def simulate(call: Call) -> Simulation:
    """Run the whole procedure many times on simulated data. `runs` counts the studies."""
    return call.service.simulate(**call.body)


@planning.post(
    "/tables",
    "read",
    query=shapes.FormatQuery,
    body=TableKeywords,
    example={"groups": [4], "n0": [15], "margin_ratio": [0.5], "effect_size": [3], "alpha": [0.05]},
    formats=outputs.EXPORT_FORMATS,
    in_worker=True,
)
def table(call: Call) -> CriticalValues | Download:
    """Tabulate critical values and powers on a grid."""
    format = chosen_format(call)
    rows = call.service.table(**call.body)
    if format == "json":
        return CriticalValues(rows)
    return Download(outputs.table_file(rows, format), format, "table")


@analyses.post(
    "/descriptions",
    "read",
    query=ReadKeywords,
    body=shapes.DescribeRequest,
    example={"data": _SIMULATED_DATA},
    takes_file=True,
)
def describe(call: Call) -> Description:
    """Summarise each group, and say which test suits the data."""
    return call.service.describe(**_data_and_settings(call))


@analyses.post(
    "/analyses",
    "read",
    query=keywords.AnalyzeFileKeywords,
    body=shapes.AnalyzeRequest,
    example={"data": _SIMULATED_DATA, "test": "welch"},
    takes_file=True,
)
def analyze(call: Call) -> TestResult | AnyDecision:
    """Test whether the means differ. The test `single-stage` gives a decision."""
    return call.service.analyze(**_data_and_settings(call))


@analyses.post(
    "/comparisons",
    "read",
    query=keywords.CompareFileKeywords,
    body=shapes.CompareRequest,
    example={"data": _SIMULATED_DATA, "method": "games-howell"},
    takes_file=True,
)
def compare(call: Call) -> Comparison:
    """Find which pairs of groups differ."""
    return call.service.compare(**_data_and_settings(call))


_ANOM: dict[str, Any] = {
    "query": keywords.AnomFileKeywords,
    "body": shapes.AnomRequest,
    "example": {"data": _SIMULATED_DATA, "method": "anom"},
    "takes_file": True,
}


@analyses.post("/anom", "read", **_ANOM)
def anom(call: Call) -> Anom:
    """Find the groups that stand apart from the overall mean."""
    return call.service.anom(**_data_and_settings(call))


@analyses.post(
    "/anom/chart.{format}", "read", **_ANOM, formats=outputs.CHART_FORMATS, in_worker=True
)
def anom_chart(call: Call) -> Download:
    """Draw the decision chart of an analysis of means."""
    format = checks.choice(call.received.path["format"], "format", outputs.CHART_FORMATS)
    result = call.service.anom(**_data_and_settings(call))
    return Download(chart_file(result, format), format, "anom")


def _data_and_settings(call: Call) -> dict[str, Any]:
    if call.received.is_file:
        return {"data": call.received.content, **call.query}
    if twice := sorted(call.query.keys() & call.body.keys()):
        raise InputError(f"{twice[0]} is in both the query and the body. Keep one.", field=twice[0])
    return call.query | call.body
