"""From the entries of `datasets` to the cells of a plan."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from hmrs._wording import counted, suggest

from ..config.schema import Config, RealDataset, TableOptions
from ..errors import Refusal
from ..planning.fingerprint import code_key
from ..planning.plan import Cell
from .catalogue import KNOWN_GRAPHS, Listing, find_listing, public_tables
from .public_data import MissingFile
from .reading import Edges
from .real_data import content_key, load_dataset
from .user_files import read_edges

# What is known of a table that comes without a manifest.
_UNDESCRIBED: dict[str, Any] = {
    **dict.fromkeys(("credit", "licence", "role", "family", "origin", "notes"), ""),
    **dict.fromkeys(("truth_by", "basis"), ""),
    **dict.fromkeys(("partial", "model_labelled"), False),
}


def role_and_credit(name: str, entry: RealDataset) -> dict[str, Any]:
    """Say whose a table and its truth are, and how it counts in a mean.

    The tables with one `counts_as` count as one, and a table with an empty one not at all.
    """
    if entry.about:
        return _UNDESCRIBED | entry.about
    with _about(name):
        return _description(name, entry, find_listing(entry.table))


def _description(name: str, entry: RealDataset, listing: Listing | None) -> dict[str, Any]:
    if listing is None:
        return _UNDESCRIBED | {"counts_as": name, "screen": entry.screen}
    manifest = listing.manifest
    description = _UNDESCRIBED | {
        **{key: getattr(manifest, key) or "" for key in ("credit", "licence", "role", "origin")},
        "notes": manifest.notes,
        "family": manifest.group or "",
        "counts_as": (manifest.group or name) if manifest.in_means else "",
        "screen": entry.screen or (manifest.screen and not entry.truth),
    }
    if manifest.truth and not (entry.screen or _replaces_truth(entry)):
        description |= {
            "truth_by": manifest.truth.by,
            "basis": manifest.truth.basis,
            "partial": not manifest.truth.complete,
            "model_labelled": manifest.truth.by != "source",
        }
    return description


def _replaces_truth(entry: RealDataset) -> bool:
    return bool(entry.truth) and KNOWN_GRAPHS.get(entry.truth or "") != entry.table


def about_user_manifest(cell: Cell) -> dict[str, Any] | None:
    """Return what a run must store as the entry's `about`, since the manifest may move."""
    if cell.source["table"] in public_tables() or not cell.source.get("origin"):
        return None
    return {key: cell.source[key] for key in (*_UNDESCRIBED, "counts_as", "screen")}


def available(entries: dict[str, RealDataset], config: Config, has_other_data: bool) -> list[str]:
    """Name the entries whose files are all here. Refuse the others, unless `skip_missing`."""
    missing = {}
    for name, entry in entries.items():
        with _about(name):
            listing = find_listing(entry.table)
            # An entry that cannot be followed is refused before anything is downloaded.
            _options(entry, listing)
            _, missing[name] = _find_files(entry, listing, config)
    missing = {name: files for name, files in missing.items() if files}
    complete = [name for name in entries if name not in missing]
    can_go_on = bool(complete) or has_other_data
    if missing and not (config.skip_missing and can_go_on):
        advice = "\nTo go on without those data, set skip_missing=true." if can_go_on else ""
        raise Refusal(_list_missing(missing, config) + advice)
    return complete


def _find_files(
    entry: RealDataset, listing: Listing | None, config: Config
) -> tuple[dict[str, Path], list[str]]:
    """Return the paths of the manifest's files by name, and each file that is missing."""
    by_path = [] if listing else [entry.table]
    if entry.truth and entry.truth not in KNOWN_GRAPHS:
        by_path.append(entry.truth)
    missing = [path for path in by_path if not Path(path).exists()]
    if listing is None:
        return {}, missing
    paths = {}
    for name in listing.manifest.files:
        try:
            paths[name] = listing.locate(name, config.data_dir, config.download)
        except MissingFile as error:
            missing.append(error.wanted)
    return paths, missing


def _list_missing(missing: dict[str, list[str]], config: Config) -> str:
    needed_by: dict[str, list[str]] = {}
    for name, files in missing.items():
        for file in files:
            needed_by.setdefault(file, []).append(name)
    lines, heading = [f"Cannot find {counted(len(needed_by), 'file')}."], ""
    for file, names in needed_by.items():
        if heading != ", ".join(names):
            heading = ", ".join(names)
            lines.append(f"For {heading}:")
        lines.append(f"  {file}")
    if not any(file.startswith("http") for file in needed_by):
        return "\n".join([*lines, "Check each path."])
    fetch = "Try again" if config.download else "Set download=true"
    folder = "" if config.data_dir else ", and set data_dir=DIR"
    return "\n".join([*lines, f"{fetch}, or save each address as the path beside it{folder}."])


def describe_dataset(name: str, entry: RealDataset, config: Config) -> Cell:
    """Read the table once, to refuse it early and to learn its size."""
    with _about(name):
        listing = find_listing(entry.table)
        options = _options(entry, listing)
        files, missing = _find_files(entry, listing, config)
        if missing:
            raise ValueError(_list_missing({name: missing}, config))
        source = _source(entry, listing, options, files) | _description(name, entry, listing)
        source["most_rows"] = config.most_rows
        data, columns, notices = load_dataset(source)
    source |= {"columns": columns, "notices": notices}
    n, p = data.X.shape
    most_parents = int(np.count_nonzero(data.adjacency, axis=0).max())
    seeds, code = list(range(config.subsamples + 1)), code_key(f"{__package__}.subsamples")
    return Cell("real", name, p, most_parents, n, seeds, content_key(data), code, source)


@contextmanager
def _about(name: str) -> Iterator[None]:
    """Say which entry an error is about."""
    try:
        yield
    except (ValueError, TypeError, OSError) as error:
        hint = f"\nHere a flag such as --max-missing 0.1 is +datasets.{name}.read.max_missing=0.1"
        raise Refusal(f"datasets.{name}: {error}{hint if ' --' in str(error) else ''}") from None


def _options(entry: RealDataset, listing: Listing | None) -> TableOptions:
    """Lay what the entry says of reading over what the manifest says."""
    if listing is None:
        if not (Path(entry.table).suffix or Path(entry.table).exists()):
            hint = suggest(entry.table, public_tables())
            raise ValueError(f"{entry.table!r} is neither a file nor a public table. {hint}")
        if not (entry.truth or entry.screen):
            raise ValueError(
                "truth is missing. Name a CSV file with the columns cause and effect, or set "
                "screen: true to score on held-out rows."
            )
        return entry
    manifest = listing.manifest
    given = {key: getattr(entry, key) for key in TableOptions.model_fields if getattr(entry, key)}
    if manifest.target and given.keys() - {"rows"}:
        raise ValueError(f"{entry.table} has a reader of its own. Give it only `rows` and `truth`.")
    return manifest.model_copy(update=given | {"read": manifest.read | entry.read})


def _source(
    entry: RealDataset, listing: Listing | None, options: TableOptions, files: dict[str, Path]
) -> dict[str, Any]:
    """Return all that a job needs to read the table again."""
    manifest = listing.manifest if listing else None
    paths = [files[name] for name in manifest.table_files] if manifest else [Path(entry.table)]
    read = {key.replace("-", "_"): value for key, value in options.read.items()}
    if options.nonpositive:
        read.setdefault("nonpositive", options.nonpositive)
    graph_table = KNOWN_GRAPHS.get(entry.truth, "") if entry.truth else entry.table
    if graph_table in KNOWN_GRAPHS.values():
        # These files have further columns, of which the graph says nothing.
        graph = _stated_graph(public_tables()[graph_table])
        read.setdefault("columns", sorted({*graph}.union(*graph.values())))
    named = {key: getattr(options, key) for key in ("time", "units", "batches")}
    return {
        "table": entry.table,
        "paths": [str(path.resolve()) for path in paths],
        "function": listing.function if listing else None,
        "settings": manifest.settings if manifest else {},
        "labels": manifest.labels if manifest else [],
        "where": manifest.where if manifest else {},
        "options": read,
        "rows": options.rows,
        **_truth(entry, listing, files),
        "role_columns": {key: name for key, name in named.items() if name},
        "controls": None if options.controls is None else list(map(str, options.controls)),
        "targets": {str(label): names for label, names in options.targets.items()},
    }


def _truth(entry: RealDataset, listing: Listing | None, files: dict[str, Path]) -> dict[str, Any]:
    """`edges` is None where the function gives them, or none are known."""
    edges: Edges | None = None
    lags, tiers = None, []
    if entry.truth in KNOWN_GRAPHS:
        edges = _pairs(_stated_graph(public_tables()[KNOWN_GRAPHS[entry.truth]]))
    elif entry.truth:
        edges, lags = read_edges(Path(entry.truth))
    elif listing and listing.manifest.truth:
        truth = listing.manifest.truth
        tiers = [] if entry.screen else truth.tiers
        if truth.file:
            edges, lags = read_edges(files[truth.file])
        elif truth.edges is not None:
            edges = _pairs(truth.edges)
    return {"edges": edges, "lags": lags, "tiers": tiers}


def _stated_graph(listing: Listing) -> dict[str, list[str]]:
    truth = listing.manifest.truth
    assert truth is not None, "only for a table whose manifest states its edges"
    return truth.edges or {}


def _pairs(graph: dict[str, list[str]]) -> Edges:
    return [[cause, effect] for cause, effects in graph.items() for effect in effects]
