"""Replacing some of a reference's rows, when only some methods have changed."""

from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from hmrs._escaping import write_csv
from hmrs._reporting.exhibits import plot_style
from hmrs.runs import open_run

from ..config.stored import read_config
from ..planning.stored_runs import SCORE_FILES, read_scores
from ..report.collect import as_stored
from ..report.run_tables import failure_table
from ..scoring.columns import DATA_SET, ROW
from ..studies.benchmark.report import pictures, score_tables
from .stored import stored_results


def update(run: Path, reference: Path) -> int:
    """Put the run's rows into the reference, redraw what shows them, and count them.

    The run may have new methods, but no new data.
    """
    config, opened = read_config(reference), open_run(run)
    fresh_config = opened.config
    kept, fresh = (read_scores(folder).set_index(ROW) for folder in (reference, run))
    data_sets = kept.index.droplevel("method").unique()
    unknown = fresh.index.droplevel("method").difference(data_sets)
    if len(unknown):
        raise ValueError(
            f"{reference} has no row {unknown[0]}. Run the same experiment at the same sizes, or "
            "run all of it and save that."
        )
    for key in ("protocol", "datasets"):
        for name in set(fresh.index.get_level_values("protocol")) & set(config[key]):
            given = fresh_config[key].get(name) or {}
            if any(given.get(field) != value for field, value in config[key][name].items()):
                raise ValueError(
                    f"{key}.{name} is not as in {reference}, so the rows would not be of the same "
                    "data. Run all of the experiment, and save that."
                )
    if "data_hash" in kept and "data_hash" in fresh:
        hashes = pd.concat([kept.data_hash, fresh.data_hash]).groupby(DATA_SET).nunique()
        if (hashes > 1).any():
            raise ValueError(
                f"The table {hashes.idxmax()} is not as in {reference}. Run all of the "
                "experiment, and save that."
            )
    order = kept.index.union(fresh.index, sort=False)
    order = order[data_sets.get_indexer(order.droplevel("method")).argsort(kind="stable")]
    rows = pd.concat([kept.drop(fresh.index, errors="ignore"), fresh]).loc[order].reset_index()
    ran = set(fresh.index.get_level_values("method"))
    config = _with_methods(config, fresh_config, ran)
    results = stored_results(config, rows)
    tables = [*score_tables(results), failure_table(results)]
    with plot_style():
        # A reference keeps no graphs to draw.
        drawn = pictures(results, [name for name in config["figures"] if name != "graphs"])

    parts = results.rows, results.seed42, results.subsamples
    for name, part in zip(SCORE_FILES, parts, strict=True):
        if len(part):
            write_csv(as_stored(part), reference / name)
    text = yaml.safe_dump(config, sort_keys=False, default_flow_style=None, allow_unicode=True)
    (reference / "config.yaml").write_text(text, encoding="utf-8")
    for table in tables:
        file = reference / "tables" / f"{table.name}.md"
        file.unlink(missing_ok=True)
        if len(table.display):
            file.write_text(table.markdown(), encoding="utf-8")
    for picture in drawn:
        (reference / "figures" / f"{picture.name}.png").write_bytes(picture.files["png"])
    _note_renewal(reference / "versions.txt", ran, opened.versions.get("hmrs"))
    return len(fresh)


def _note_renewal(file: Path, methods: set[str], version: str | None) -> None:
    note = f"# hmrs=={version} renewed rows of {', '.join(sorted(methods))}"
    lines = dict.fromkeys([*file.read_text("utf-8").splitlines(), note])
    file.write_text("\n".join([*lines, ""]), "utf-8")


def _with_methods(config: dict[str, Any], fresh: dict[str, Any], ran: set[str]) -> dict[str, Any]:
    """Return the reference's configuration, with the run's account of the methods that ran."""
    added = [name for name in fresh["methods"] if name in ran and name not in config["methods"]]
    merged = {"methods": config["methods"] + added, "method": config["method"] | fresh["method"]}
    for key in ("only_on", "largest_p"):
        limits = {name: limit for name, limit in fresh[key].items() if name in added}
        merged[key] = config[key] | limits
    return config | merged
