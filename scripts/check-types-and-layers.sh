#!/usr/bin/env bash
# mypy and import-linter do not know that cli/ and migrations/ install inside stagesvc/,
# so they check a copy in the installed layout.
set -euo pipefail
bin=$1
copy=$(mktemp -d)
trap 'rm -rf "$copy"' EXIT

cp -R stagesvc pyproject.toml "$copy"
cp -R cli migrations "$copy/stagesvc"
cache=$PWD/.mypy_cache
cd "$copy"
"$bin/mypy" --strict --cache-dir "$cache" stagesvc
"$bin/lint-imports" --no-cache
