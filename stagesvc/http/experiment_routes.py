"""The routes of an experiment's life."""

from typing import Any

from stagesvc import checks
from stagesvc.experiments import outputs
from stagesvc.experiments.archive import Archive
from stagesvc.experiments.outputs import EXPORT_FORMATS, ExportFormat
from stagesvc.experiments.results import (
    AmendmentReceipt,
    ExperimentPage,
    HistoryPage,
    ImportReceipt,
    ObservationPage,
    Outlook,
    Receipt,
    RunSheet,
    Status,
    Verification,
)
from stagesvc.http import decoding, shapes
from stagesvc.http.operations import Call, Download, Routes
from stagesvc.http.protocol import RESTORE_PATH
from stagesvc.stats.question import AnyDecision

SOLVENT_DESIGN = {
    "groups": ["Solvent 1", "Solvent 2", "Solvent 3", "Solvent 4"],
    "n0": 15,
    "delta": 0.5,
    "delta_star": 1,
    "power": 0.85,
}

routes = Routes("Experiments")


def chosen_format(call: Call) -> ExportFormat:
    return checks.choice(call.query.get("format", "json"), "format", EXPORT_FORMATS)


@routes.post(
    "/experiments",
    "manage",
    body=shapes.CreateRequest,
    example={"name": "solvents", **SOLVENT_DESIGN},
    keyed=True,
    status=201,
)
def create(call: Call) -> Status:
    """Plan an experiment and store it. The plan never changes afterwards."""
    return call.service.create(**call.body, idempotency_key=call.key)


@routes.get("/experiments", "read", query=shapes.PageQuery)
def list_experiments(call: Call) -> ExperimentPage:
    """List the experiments, oldest first."""
    return call.service.list(**call.query)


@routes.get("/experiments/{name}", "read", query=shapes.StatusQuery)
def status(call: Call) -> Status:
    """Say what to measure next."""
    return call.service.status(call.name, **call.query)


@routes.post(
    "/experiments/{name}/observations",
    "record",
    body=shapes.LogRequest,
    example={"observations": [{"group": "Solvent 1", "value": 96.44}]},
    keyed=True,
    status=201,
)
def log(call: Call) -> Receipt:
    """Log observations. All are stored, or none."""
    observations = checks.items(call.body["observations"], "observations")
    for observation in observations:
        if isinstance(observation, dict):
            decoding.check_fields(observation, shapes.NewObservation)
    return call.service.record(call.name, call.body["observations"], idempotency_key=call.key)


@routes.get("/experiments/{name}/observations", "read", query=shapes.PageQuery)
def list_observations(call: Call) -> ObservationPage:
    """List the observations in recorded order."""
    return call.service.observations(call.name, **call.query)


@routes.post(
    "/experiments/{name}/imports", "record", query=shapes.ImportQuery, takes_file=True, keyed=True
)
def import_file(call: Call) -> ImportReceipt:
    """Add a file's observations. A file that repeats stored ones needs `sync` or `append`."""
    settings: dict[str, Any] = {"filename": call.received.filename, **call.query}
    content = call.received.content
    return call.service.import_file(call.name, content, **settings, idempotency_key=call.key)


@routes.post(
    "/experiments/{name}/corrections",
    "record",
    body=shapes.CorrectRequest,
    example={"id": 1, "value": 96.54, "reason": "A digit was misread"},
    keyed=True,
    status=201,
)
def correct(call: Call) -> AmendmentReceipt:
    """Give an observation a new value. The old one stays in the history."""
    return call.service.correct(call.name, **call.body, idempotency_key=call.key)


@routes.post(
    "/experiments/{name}/voids",
    "record",
    body=shapes.VoidRequest,
    example={"id": 2, "reason": "The sample was contaminated"},
    keyed=True,
    status=201,
)
def void(call: Call) -> AmendmentReceipt:
    """Take an observation out of the analysis. It stays in the history."""
    return call.service.void(call.name, **call.body, idempotency_key=call.key)


@routes.get("/experiments/{name}/history", "read", query=shapes.PageQuery)
def history(call: Call) -> HistoryPage:
    """Show who did what, when and why, oldest first."""
    return call.service.history(call.name, **call.query)


@routes.get(
    "/experiments/{name}/sheet",
    "read",
    query=shapes.SheetQuery,
    formats=EXPORT_FORMATS,
    in_worker=True,
)
def sheet(call: Call) -> RunSheet | Download:
    """List the measurements still needed, in random order. Fill in a csv or xlsx and import it."""
    format = chosen_format(call)
    runs = call.service.sheet(call.name, seed=call.query.get("seed"))
    if format == "json":
        return runs
    return Download(outputs.sheet_file(runs, format), format, f"{runs.name}-sheet")


@routes.get("/experiments/{name}/outlook", "read")
def outlook(call: Call) -> Outlook:
    """Give the power that a decision now would have. It decides nothing and shows no mean."""
    return call.service.outlook(call.name)


@routes.post(
    "/experiments/{name}/decision",
    "manage",
    body=shapes.FinalizeRequest,
    example={"cut_short": False},
    keyed=True,
)
def finalize(call: Call) -> AnyDecision:
    """Decide, once and for good. Asking again returns the same decision."""
    return call.service.finalize(call.name, **call.body, idempotency_key=call.key)


@routes.get("/experiments/{name}/decision", "read")
def decision(call: Call) -> AnyDecision:
    """Read the stored decision."""
    return call.service.decision(call.name)


@routes.get("/experiments/{name}/verification", "read")
def verify(call: Call) -> Verification:
    """Recompute the stored decision from the stored observations and history."""
    return call.service.verify(call.name)


@routes.get("/experiments/{name}/report", "read", formats=("html",))
def report(call: Call) -> Download:
    """Write the report as one self-contained page. Before the decision it is the protocol."""
    return Download(call.service.report(call.name).encode(), "html", f"{call.name}-report")


@routes.get(
    "/experiments/{name}/export",
    "read",
    query=shapes.FormatQuery,
    formats=EXPORT_FORMATS,
    in_worker=True,
)
def export(call: Call) -> Archive | Download:
    """Export the whole experiment. The json can be restored; csv and xlsx hold the data."""
    format = chosen_format(call)
    archive = call.service.export(call.name)
    return Download(outputs.export_file(archive, format), format, archive.name)


@routes.post(
    RESTORE_PATH, "manage", query=shapes.RestoreQuery, takes_file=True, keyed=True, status=201
)
def restore(call: Call) -> Status:
    """Store an exported experiment. The body is the export's json file."""
    return call.service.restore(call.received.content, **call.query, idempotency_key=call.key)
