#!/usr/bin/env bash
# Install the lowest version that pyproject.toml allows of each dependency, then run `smoke` and
# the baselines' tests there. Further arguments name other tests to run.
#   scripts/check_floors.sh PYTHON [TESTS...]
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
uv="$root/.venv/bin/uv"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
bin="$work/environment/bin"
unset PYTHONDONTWRITEBYTECODE

"$uv" venv --quiet --python "$1" "$work/environment"
shift
"$uv" pip compile --quiet --python "$bin/python" --resolution lowest-direct --extra formats \
  --no-header --no-annotate "$root/pyproject.toml" -o "$work/floors.txt"
"$uv" pip install --quiet --python "$bin/python" -c "$work/floors.txt" \
  -e "$root[formats]" pytest statsmodels

cd "$work"
"$bin/hmrs-bench" experiment=smoke
"$bin/python" - <<'PYTHON'
from hmrs import open_run

run = open_run("results/smoke")
print(*(f"{name}=={version}" for name, version in run.versions.items()))
assert (run.scores.status == "ok").all(), run.scores.reason
PYTHON
cd "$root"
"$bin/pytest" -q -p no:cacheprovider tests/baselines "$@"
echo "The lowest allowed versions work."
