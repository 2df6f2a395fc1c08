#!/usr/bin/env bash
# Install hmrs as a user would, and run both commands from an empty folder outside the checkout.
#   scripts/check_install.sh PYTHON [wheel|git]
# "wheel" builds the source distribution and then the wheel from it. "git" installs the last commit.
# Set GUIDE=1 to run the guide to the benchmark there too.
# Set PINNED=1 to use constraints.txt, and not the newest versions that pip resolves.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
environment="$work/an environment"
bin="$environment/bin"

build() {
  "$root/.venv/bin/python" -m build --outdir "$work/dist" "$@" "$root" >"$work/build.log" 2>&1
}

# Set-up left the pinned packages in uv's cache, from where they are linked in seconds.
install_from_cache() {
  uv="$root/.venv/bin/uv"
  "$uv" venv --quiet --python "$1" "$environment" &&
    "$uv" pip install --quiet --python "$bin/python" -c "$root/constraints.txt" "$source"
}

if [ "${2:-wheel}" = git ]; then
  source="git+file://$root"
else
  PATH="$root/.venv/bin:$PATH" build --installer uv || build || { cat "$work/build.log"; exit 1; }
  source=$(echo "$work"/dist/*.whl)
fi
if [ -z "${PINNED:-}" ] || ! install_from_cache "$1"; then
  "$1" -m venv --clear "$environment"
  "$bin/python" -m pip install --quiet --no-compile ${PINNED:+-c "$root/constraints.txt"} "$source"
fi

mkdir "$work/an empty folder"
cd "$work/an empty folder"
unset PYTHONDONTWRITEBYTECODE
export XDG_CACHE_HOME="$work/cache"
package=$("$bin/python" -c 'import hmrs; print(hmrs.__path__[0])')
if ! compgen -G "$package/_compiled/prebuilt/*.kernel" >/dev/null; then
  echo "The build compiled no kernels. Does build-system.requires cover what they import?" >&2
  exit 1
fi
# Compiling every dependency takes a minute. This much keeps bytecode out of the check below.
"$bin/python" -m compileall -q "$package"
touch "$work/installed"
"$bin/hmrs-bench" experiment=smoke
"$bin/hmrs" simulate --out table
"$bin/hmrs" fit table/data.csv --out graph --bootstrap 2
"$bin/python" - <<'PYTHON'
from importlib.metadata import files
from pathlib import Path
from hmrs import open_run

run = open_run("results/smoke")
assert (run.scores.status == "ok").all(), run.scores.reason
assert Path("graph/report.html").stat().st_size
names = {file.parts[0] for file in files("hmrs") if file.suffix == ".py"}
assert names == {"hmrs"}, names
print("Python", run.versions["python"], "with DirectLiNGAM from", *run.fits.implementation.dropna()[:1])
PYTHON
if [ -n "${GUIDE:-}" ]; then
  mkdir "$work/the guide"
  cd "$work/the guide"
  PATH="$bin:$PATH" HMRS="$root" "$bin/python" "$root/tests/guide_tools.py"
fi
written=$(find "$package" -newer "$work/installed")
if [ -n "$written" ]; then
  printf 'These were written into the installed package:\n%s\n' "$written" >&2
  exit 1
fi
echo "The installation works."
