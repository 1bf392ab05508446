"""Runs the benchmarks, or those whose names contain one of the words given, and prints a table."""

import os
import sys

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # for both sides of every ratio

from benchmarks import calculations, commands, isolation, serving, small_first_stage, within

BENCHMARKS = (
    calculations.exact_plan,
    calculations.many_groups,
    within.within_plan,
    within.within_measurements,
    small_first_stage.first_stage_of_two,
    commands.start_up,
    commands.plan_process,
    serving.http_logging,
    isolation.isolation,
    commands.large_experiment,
    commands.large_import,
    calculations.games_howell,
    calculations.permutation_welch,
)

print("| Work | Baseline | Measured | Ratio | Target | Met |\n|---|---|---|---|---|---|")
for benchmark in BENCHMARKS:
    if not sys.argv[1:] or any(word in benchmark.__name__ for word in sys.argv[1:]):
        for figure in benchmark():
            print(figure.row(), flush=True)
