"""An experiment as one self-contained page: its report, or before the decision its protocol."""

from stagesvc.experiments.archive import Archive, Replay
from stagesvc.experiments.record.history import narrate
from stagesvc.reports import policies
from stagesvc.reports.assets import REPORT_STYLE
from stagesvc.reports.charts.canvas import picture
from stagesvc.reports.questions import report_of
from stagesvc.reports.templating import of_question, render
from stagesvc.settings import flag_words
from stagesvc.stats.question import AnyPlan
from stagesvc.stats.questions import question_of


def render_report(archive: Archive) -> str:
    replay = Replay(archive)
    protocol, decision = archive.protocol, archive.decision
    question = report_of(protocol.plan)
    changes = [narrate(entry) for entry in archive.history if entry.amendment]
    return render(
        of_question(protocol.plan, "report"),
        style=REPORT_STYLE.text,
        policy=policies.self_contained(REPORT_STYLE),
        status=replay.status,
        protocol=protocol,
        plan=protocol.plan,
        decision=decision,
        changes=changes,
        power=picture(question.power_chart(protocol.plan, protocol.unit)),
        command=plan_command(protocol.plan),
        **question.report_context(replay),
    )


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
