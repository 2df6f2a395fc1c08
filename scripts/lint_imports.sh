#!/usr/bin/env bash
# Check the direction of imports against the contracts in pyproject.toml.
# import-linter follows folders, so it is shown the packages as they lie once installed.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp -R "$root/hmrs" "$root/pyproject.toml" "$work"
cp -R "$root/baselines" "$root/workflow" "$work/hmrs"
cd "$work"
"$root/.venv/bin/lint-imports" --no-cache --no-logo
