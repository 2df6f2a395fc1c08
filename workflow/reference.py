"""The committed results: `python -m hmrs.workflow.reference {save,compare,update,leaderboard}`."""

import re
import shutil
import sys
from argparse import ArgumentParser
from pathlib import Path

import pandas as pd

from hmrs.runs import open_run

from .config.stored import HIDDEN_DATA_DIR
from .references.leaderboard import write_leaderboard
from .references.renewal import update
from .scoring.columns import CELL, ROW

# How far a mean over seeds may move. Another BLAS or library version can tip a close decision.
TOLERANCES = {"f1": 0.02, "precision": 0.02, "recall": 0.02, "shd": 0.5}
# Each table is kept in the one form that people read. Its numbers follow from the scores.
_KEPT = (
    *("scores.csv", "config.yaml", "versions.txt"),
    *("tables/*_scores.csv", "tables/*.md", "figures/*.png", "store/sources/**/*"),
)


def save(run: Path, reference: Path) -> None:
    """Replace `reference` with the run's scores, tables and figures."""
    open_run(run)
    if reference.exists() and any(reference.iterdir()):
        if (reference / "run.json").exists() or not (reference / "versions.txt").exists():
            raise ValueError(f"{reference} holds something other than a reference. Name another.")
        shutil.rmtree(reference)
    for file in (file for pattern in _KEPT for file in run.glob(pattern) if file.is_file()):
        target = reference / file.relative_to(run)
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(file, target)
    # A reference is shared, and where the data lay means nothing on another machine.
    config = reference / "config.yaml"
    text = re.sub(
        r"(?m)^data_dir: (?!null).*", f"data_dir: {HIDDEN_DATA_DIR}", config.read_text("utf-8")
    )
    config.write_text(text, "utf-8")


def compare(run: Path, reference: Path) -> list[str]:
    """Print how close the run is to the reference, and return each disagreement."""
    fresh = open_run(run).scores.set_index(ROW).sort_index()
    kept = pd.read_csv(reference / "scores.csv").set_index(ROW).sort_index()
    if fresh.empty or not fresh.index.equals(kept.index):
        return ["The two do not hold scores of the same data sets and methods."]
    faults = [f"{row} has another status." for row in fresh.index[fresh.status != kept.status]]
    if "data_hash" in fresh and "data_hash" in kept:
        differs = (fresh.data_hash != kept.data_hash) & kept.data_hash.notna()
        tables = fresh.index[differs].droplevel("method").unique()
        faults += [f"{table} is another table." for table in tables]
    change = (fresh[list(TOLERANCES)] - kept[list(TOLERANCES)]).astype(float)
    same = (change.abs().fillna(0) < 1e-9).all(axis=1) & (fresh.status == kept.status)
    print(f"{same.sum():,} of {len(same):,} rows have the same scores.")
    means = change.groupby([*CELL, "method"]).mean().abs()
    for metric, tolerance in TOLERANCES.items():
        print(f"Mean {metric} differs by at most {means[metric].max():.4f} (allowed: {tolerance}).")
        beyond = means[metric][means[metric] > tolerance]
        faults += [f"{cell}: mean {metric} differs by {gap:.3f}." for cell, gap in beyond.items()]
    return faults


def main() -> None:
    parser = ArgumentParser(description="Keep the committed results, and check a run against them.")
    actions = parser.add_subparsers(dest="action", required=True)
    for name, meaning in (
        ("save", "make the run the reference"),
        ("compare", "check that the run agrees with the reference"),
        ("update", "replace only those rows of the reference that the run has"),
    ):
        action = actions.add_parser(name, help=meaning)
        action.add_argument("run", type=Path)
        action.add_argument("reference", type=Path)
    action = actions.add_parser(
        "leaderboard", aliases=["standings"], help="set our default beside the best baseline"
    )
    action.add_argument("references", type=Path, help="holds a folder for each experiment")
    action.add_argument("page", type=Path, nargs="?", help="a Markdown file that shows the table")
    arguments = parser.parse_args()
    try:
        if arguments.action in ("leaderboard", "standings"):
            print(write_leaderboard(arguments.references, arguments.page).markdown())
        elif arguments.action == "update":
            print(f"Renewed {update(arguments.run, arguments.reference):,} rows.")
        elif arguments.action == "save":
            save(arguments.run, arguments.reference)
        else:
            faults = compare(arguments.run, arguments.reference)
            if faults:
                sys.exit("\n".join(["The run disagrees with the reference:", *faults]))
    except (ValueError, OSError) as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
