"""An experiment as one self-contained page: its report, or before the decision its protocol."""

from dataclasses import dataclass
from itertools import groupby

from stagesvc.common.limits import MOST_PRINTED_ROWS
from stagesvc.common.settings import flag_words
from stagesvc.experiments.archive import Archive, Replay
from stagesvc.experiments.record.arrival import arrived_at_once, finished_data_advice
from stagesvc.experiments.record.history import ids_of, narrate
from stagesvc.experiments.record.screening import as_warnings
from stagesvc.experiments.results import Observation
from stagesvc.reports.charts.canvas import picture
from stagesvc.reports.document import render_document
from stagesvc.reports.questions import report_of
from stagesvc.reports.templating import of_question
from stagesvc.stats.question import AnyPlan
from stagesvc.stats.questions import question_of

_NOTED = ("noted", "confirmed", "renamed", "restored")


@dataclass(frozen=True)
class _Batch:
    """A run of observations that one person recorded on one day, from one file or by hand."""

    day: str
    by: str
    filename: str | None
    observations: list[Observation]


def render_report(archive: Archive) -> str:
    replay = Replay(archive)
    protocol, decision = archive.protocol, archive.decision
    question = report_of(protocol.plan)
    changes = [narrate(entry) for entry in archive.history if entry.amendment]
    recordings = [entry for entry in archive.history if ids_of(entry)]
    is_over = replay.status.state in ("ready", "finalized")
    at_once = is_over and arrived_at_once(
        recordings[: protocol.plan.layout.size], replay.settled.counted
    )
    advice = finished_data_advice(protocol.plan, replay.status.groups)
    return render_document(
        of_question(protocol.plan, "report"),
        archive.name,
        "Report" if decision else "Protocol",
        objective=protocol.objective,
        status=replay.status,
        protocol=protocol,
        plan=protocol.plan,
        decision=decision,
        changes=changes,
        suspects=as_warnings(replay.status.suspects),
        recordings=recordings,
        arrived_at_once=at_once,
        advice=tuple(advice) if at_once and decision and not decision.cut_short else (),
        notes=[narrate(entry) for entry in archive.history if entry.kind in _NOTED],
        batches=_batches(replay) if decision else [],
        power=picture(question.power_chart(protocol.plan, protocol.unit)),
        command=plan_command(protocol.plan),
        methods=question.methods(protocol.plan, protocol.unit, decision),
        **(question.findings(decision, replay.samples, protocol.plan) if decision else {}),
    )


def _batches(replay: Replay) -> list[_Batch]:
    if len(replay.archive.observations) > MOST_PRINTED_ROWS:
        return []
    by_id = {each.id: each for each in replay.observations()}
    runs = groupby(filter(ids_of, replay.archive.history), lambda e: (e.at[:10], e.by, e.filename))
    return [
        _Batch(*origin, [by_id[id] for entry in entries for id in ids_of(entry)])
        for origin, entries in runs
    ]


def plan_command(plan: AnyPlan) -> list[str]:
    """In the parts between which a line may break."""
    settings = question_of(plan).settings_of(plan)
    # Names play no part in a plan, so numbers stand in for the groups and levels.
    if "groups" in settings:
        settings["groups"] = plan.layout.size
        if control := settings.get("control"):
            settings["control"] = plan.layout.cells.index(control) + 1
    else:
        settings["factors"] = {f.name: range(1, len(f.levels) + 1) for f in plan.factors}
    return ["stagesvc plan", *(word for each in settings.items() for word in flag_words(*each))]
