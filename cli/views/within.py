"""Plans and decisions of a limit on pairs as text: the verdict in words first, then the figures."""

from stagesvc.cli.terminal import in_flags, say, show_table, show_warnings
from stagesvc.cli.views import on_the_record
from stagesvc.cli.views.plans import rate
from stagesvc.common.names import listing
from stagesvc.common.number_formatting import figure, percent, size
from stagesvc.experiments.results import Outlook
from stagesvc.stats.forecasts import Simulation
from stagesvc.stats.within import wording
from stagesvc.stats.within.results import WithinDecision, WithinPlan

MOST_COMPARISONS_SHOWN = 21


def show_design(plan: WithinPlan, unit: str | None = None) -> None:
    say(wording.promise(plan, unit))
    say(wording.procedure(plan))
    settings = {
        "n0": f"n0 = {plan.n0}",
        "alpha": f"α = {plan.alpha:g}",
        "power": f"power {plan.power:g}",
        "assume": f"assume {plan.assume:.6g}",
        "looks": f"looks {plan.looks}",
    }
    parts = [text + " (default)" * (key in plan.defaults) for key, text in settings.items()]
    say()
    say(f"z = {plan.z:.8g}, c = {plan.constant:.7g}; {', '.join(parts)}.")


def show_conclusion(decision: WithinDecision) -> None:
    say(f"Verdict: {decision.verdict}. {decision.conclusions[0]}", indent="  ")
    show_warnings(decision.warnings)
    shown = wording.worst(decision, MOST_COMPARISONS_SHOWN)
    show_table(
        ["Comparison", decision.scale.capitalize(), wording.interval_name(decision), "p", "Result"],
        (
            [wording.label(decision, each), *wording.figures(decision, each), wording.result(each)]
            for each in shown
        ),
    )
    say()
    say(wording.key_to_results(decision, len(shown)))
    geometric = "Geometric " * decision.on_log_scale
    show_table(
        ["Group", "Used", "Surplus", f"{geometric}mean".capitalize(), f"{geometric}SD"],
        (
            [
                group.name,
                size(group.count),
                size(group.surplus) if group.surplus else "",
                *wording.mean_and_sd(decision, group),
            ]
            for group in decision.groups
        ),
    )
    say()
    say(_provenance(decision))


def _provenance(decision: WithinDecision) -> str:
    if decision.procedure == "finished_data":
        tests = "paired t tests" if decision.paired else "Welch's tests"
        return (
            f"Two one-sided {tests} for each comparison, on all values, at α = {decision.alpha:g}."
        )
    parts = [
        f"Two-stage procedure{' on paired samples' * decision.paired} with n0 = {decision.n0} and "
        f"c = {decision.comparisons[0].constant:.7g}."
    ]
    if decision.looks > 1:
        parts.append(wording.ending(decision))
    return " ".join([*parts, *on_the_record(decision)])


def show_outlook(outlook: Outlook) -> None:
    (effect,) = outlook.effects
    planned = percent(effect.planned_power)
    if outlook.procedure != "two_stage":
        finding = in_flags(
            f"A decision now needs `cut_short`. It would use n0 = {outlook.n0} and have "
            f"{wording.power_left(effect.power, effect.planned_power)}."
        )
    elif effect.power:
        finding = f"The study is complete, so a decision now has the planned power of {planned}."
    else:
        finding = "The study is complete, but a comparison shows no scatter and so cannot pass."
    say(f"Dry run: nothing is decided. {finding}")


def show_simulated_verdicts(simulation: Simulation) -> None:
    verdicts = simulation.verdicts
    assert verdicts is not None
    rates = (verdicts.equivalent, verdicts.different, verdicts.inconclusive)
    show_table(
        ["equivalent", "different", "inconclusive"], [list(map(rate, rates))], text_columns=0
    )
    say()
    scale = "difference" if simulation.groups[0].cv is None else "ratio"
    say(
        f"The worst true {scale}, {figure(verdicts.worst)}, is {'not ' * (not verdicts.is_within)}"
        f"inside the limits, so '{'different' if verdicts.is_within else 'equivalent'}' is wrong."
    )
    if len(verdicts.looks) > 1:
        shares = [f"{percent(e.rate)} at look {look}" for look, e in enumerate(verdicts.looks, 1)]
        say(f"The studies stopped: {listing(shares, len(shares))}.")
