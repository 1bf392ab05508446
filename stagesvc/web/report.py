"""An experiment as one self-contained page: its report, or before the decision its protocol."""

import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass

from stagesvc.companions.results import AnomGroup
from stagesvc.experiments.archive import Archive, Replay
from stagesvc.experiments.history import narrate
from stagesvc.experiments.results import Conclusion
from stagesvc.stats.results import MeansChart, Pair
from stagesvc.web import data_charts, decision_charts, policies
from stagesvc.web.assets import REPORT_STYLE
from stagesvc.web.canvas import Picture, picture
from stagesvc.web.methods import methods_paragraph, plan_command
from stagesvc.web.plan_charts import MOST_CURVES, power_chart
from stagesvc.web.templating import render

_MOST_PAIRS = 21


@dataclass(frozen=True)
class _Family:
    """Simultaneous intervals: all of them, or those of the largest differences."""

    total: int
    differing: int
    shown: Sequence[Pair]
    picture: Picture


def render_report(archive: Archive) -> str:
    replay = Replay(archive)
    protocol, decision = archive.protocol, archive.decision
    changes = [narrate(entry) for entry in archive.history if entry.amendment]
    return render(
        "report/protocol.html" if decision is None else "report/report.html",
        style=REPORT_STYLE.text,
        policy=policies.self_contained(REPORT_STYLE),
        status=replay.status,
        protocol=protocol,
        plan=protocol.plan,
        decision=decision,
        changes=changes,
        power=picture(power_chart(protocol.plan, protocol.unit)),
        most_curves=MOST_CURVES,
        methods=methods_paragraph(protocol, decision),
        command=plan_command(protocol.plan),
        **({} if decision is None else _findings(decision, replay)),
    )


def _findings(decision: Conclusion, replay: Replay) -> dict[str, object]:
    layout, unit = replay.archive.protocol.plan.layout, decision.unit
    interactions = data_charts.interaction_charts(decision, layout, unit)
    return {
        "scale": 10 * math.sqrt(decision.z),
        "spread": picture(decision_charts.spread_chart(decision, unit, named=layout.is_factorial)),
        "most_spreads": decision_charts.MOST_SPREADS,
        "data": picture(data_charts.data_chart(decision, replay.samples, unit)),
        "shows_each_value": data_charts.shows_each_value(replay.samples),
        "interactions": [picture(chart) for chart in interactions],
        "pairs": _family(decision.pairs, layout.cells, unit),
        "control_pairs": _family(decision.control_pairs, layout.cells, unit),
        "means": decision.anom and _means_picture(decision, decision.anom),
    }


def _family(pairs: Sequence[Pair], groups: Sequence[str], unit: str | None) -> _Family | None:
    if not pairs:
        return None
    shown = pairs
    if len(pairs) > _MOST_PAIRS:
        shown = heapq.nlargest(_MOST_PAIRS, pairs, key=lambda pair: abs(pair.difference))
    chart = decision_charts.pairs_chart(shown, groups, unit)
    return _Family(len(pairs), sum(pair.different for pair in pairs), shown, picture(chart))


def _means_picture(decision: Conclusion, lines: MeansChart) -> Picture:
    groups = [
        AnomGroup(
            name=group.name,
            count=group.count,
            value=group.weighted_mean,
            lower=lines.lower,
            upper=lines.upper,
            outside=group.name in lines.outside,
        )
        for group in decision.groups
    ]
    title, unit = "Analysis of means", decision.unit
    return picture(decision_charts.means_chart(title, groups, lines.center, "weighted mean", unit))
