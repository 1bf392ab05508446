#!/usr/bin/env bash
# Builds the wheel and uses it outside the checkout, where a file left out of it would be missed.
set -euo pipefail
bin=$1
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

mkdir "$work/source"
cp -R stagesvc cli migrations pyproject.toml README.md LICENSE "$work/source"
"$bin/python" -m build --outdir "$work/dist" "$work/source" >"$work/build.log" 2>&1 ||
  { cat "$work/build.log"; exit 1; }
"$bin/python" -m venv "$work/venv"
"$work/venv/bin/pip" install --quiet --disable-pip-version-check "$work"/dist/*.whl

installed=$(echo "$work"/venv/lib/python*/site-packages/stagesvc)
find stagesvc cli migrations -type f -not -path '*/__pycache__/*' | while read -r file; do
  [ -f "$installed/${file#stagesvc/}" ] || { echo "The wheel lacks $file." >&2; exit 1; }
done

cd "$work"
export PATH=$work/venv/bin:$PATH STAGESVC_DB=$work/lab.db
unset STAGESVC_SERVER
stagesvc --version
stagesvc demo >demo.txt
grep 'Verdict: different' demo.txt
stagesvc create check --groups 'Solvent 1,Solvent 2,Solvent 3,Solvent 4' --n0 15 \
  --delta 0.5 --delta-star 1 --power 0.85 --method table >/dev/null
stagesvc sheet check -o sheet.xlsx
stagesvc import check "$installed/data/solvents-stage-one.csv" >/dev/null
stagesvc finalize check --cut-short >/dev/null
stagesvc report check -o report.html
stagesvc anom --experiment check --plot chart.png >/dev/null
stagesvc compare "$installed/data/solvents-stage-one.csv" --report analysis.html >/dev/null
stagesvc demo probes >demo.txt
grep 'Verdict: equivalent' demo.txt
# Every module, so that a dependency that only the tests install is missed here.
python - <<'END'
import importlib, pkgutil, stagesvc
for module in pkgutil.walk_packages(stagesvc.__path__, "stagesvc."):
    if not module.name.startswith("stagesvc.migrations"):
        importlib.import_module(module.name)
END
echo "The wheel works."
