"""Turning a file that has its variables in rows, as tables of genes and proteins do."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from hmrs._notices import Option, refusal
from hmrs._reading.cells import headings
from hmrs._reading.cells.data_rows import find_data_rows
from hmrs._reading.cells.parsing import Form, Scan, Scans, scan_columns
from hmrs._reading.grid import Grid, clean_name, is_typed_number, split_columns
from hmrs._reading.numbers import cell_text
from hmrs._reading.options import CELLS_AT_ONCE
from hmrs._reading.questions import Question
from hmrs._reading.reasons import ANNOTATION
from hmrs._reading.selection import Names
from hmrs._wording import counted, some_of

# HTSeq and STAR list the reads that belong to no gene among the genes.
_TALLY = re.compile(r"__[a-z_]+|N_(unmapped|multimapping|noFeature|ambiguous)")
# MaxQuant marks with + the proteins that are not to be analysed.
_DECOY_COLUMNS = {"reverse", "contaminant", "potential contaminant", "only identified by site"}


def transposed(grid: Grid) -> Grid:
    """Return the turned grid, whose options lack the entries that chose samples."""
    scans = scan_columns(grid)
    options, in_file = grid.options, Names(grid.columns)
    spelled_out, passed_over = map(in_file.spelled_out, (options.columns, options.exclude))
    label = _name_column(grid, scans, passed_over, spelled_out)
    rows, unit = grid.rows, grid.rows.name
    labels = grid.text(label).to_pylist() if label else [""] * len(rows)
    columns = Names(name for name in grid.columns if name != label)
    variables = Names(dict.fromkeys(clean_name(name) for name in labels if name != label))
    chosen, wanted = _divide(options.columns, columns, variables, label)
    unwanted, excluded = _divide(options.exclude, columns, variables, label)

    allowed = (chosen or set(grid.columns)) - unwanted - {label}
    candidates = [name for name in grid.columns if name in allowed]
    samples = _samples(grid, scans, candidates, spelled_out, bool(chosen))
    kept = _variable_rows(grid, {name: scans[name] for name in samples}, labels)
    scans.clear()

    names = grid.distinct_names([labels[k] for k in kept], [f"{unit} {k}" for k in rows[kept]])
    grid.note(
        "transposed",
        f"Transposed the table: {counted(len(samples), 'sample')} from {samples[0]!r} to "
        f"{samples[-1]!r}, and {counted(len(names), 'variable')} named by "
        f"{repr(label) if label else 'position'}.",
    )
    lines = dict(zip(names, rows[kept].tolist(), strict=True)) if rows.dtype.kind == "i" else {}
    cells = zip(names, _turn(grid, samples, kept), strict=True)
    turned = grid.reshaped(cells, pd.Index(samples, name="column"), lines)
    turned.options = replace(options, columns=wanted, exclude=excluded)
    for name, values in grid.descriptions.items():
        name = f"{name} (annotation)" if name in turned.columns else name
        turned.columns[name] = pa.chunked_array([[values.get(s, "") for s in samples]])
        turned.not_measured[name] = ANNOTATION
    return turned


def _name_column(grid: Grid, scans: Scans, unwanted: set[str], spelled_out: set[str]) -> str | None:
    """Return the column that names the variables: the first whose cells mostly differ."""
    names = [name for name in grid.columns if name not in unwanted]
    worded = [n for n in names if scans[n].holds_words]
    first = [n for n in names[:1] if n not in worded and _holds_labels(grid, n, scans[n])]
    for name in sorted(first + worded, key=lambda name: name not in spelled_out):
        if name in spelled_out or len(grid.text(name).unique()) > len(grid.rows) / 2:
            return name
    return next(iter(worded), None) if worded[:1] == names[:1] else None


def _holds_labels(grid: Grid, name: str, scan: Scan) -> bool:
    """Recognise numbers that name rows, such as gene numbers and wavelengths."""
    if name == grid.unnamed_first or name in grid.not_measured or headings.names_variables(name):
        return True
    rises = len(scan.values) > 10 and (scan.values[1:] > scan.values[:-1]).all()
    is_axis = rises and name in _odd(grid.columns)
    return bool(is_axis or headings.label_reason(name, scan.finite, False, True))


def _odd(names: Collection[str]) -> list[str]:
    """Return the names that belong to no numbered series."""
    shapes = Counter(map(headings.shape_of, names))
    return [name for name in names if shapes[headings.shape_of(name)] == 1]


def _divide(
    asked: Sequence[str], columns: Names, variables: Names, label: str | None
) -> tuple[set[str], list[str]]:
    """Return the file's columns that an option names, and its entries left for variables."""
    named, left = set(), []
    for given in asked:
        for entry in [given] if variables.find(clean_name(given)) else columns.entries([given]):
            matches, rows = columns.find(entry), variables.find(entry)
            if matches and rows:
                raise ValueError(
                    f"{entry!r} fits both the file's column {matches[0]!r} and the variable "
                    f"{rows[0]!r}. Write a name or a pattern that fits only one of them."
                )
            named.update(matches)
            if not matches and entry.casefold() != (label or "").casefold():
                left.append(entry)
    return named, left


def _samples(
    grid: Grid, scans: Scans, columns: list[str], named: set[str], chosen: bool
) -> list[str]:
    """Return those of the columns that are samples. The user may have `chosen` the columns."""
    annotation = {*grid.not_measured, *filter(headings.is_annotation, columns)} - named
    samples = [name for name in columns if scans[name].holds_numbers and name not in annotation]
    if not chosen:
        samples = _of_one_measure(samples)
    if not samples:
        raise refusal(
            "No column holds a sample's numbers. Check ",
            Option("columns"),
            " and ",
            Option("transpose"),
            ".",
        )
    taken = set(samples)
    rest = [repr(name) for name in columns if name not in taken]
    if rest:
        grid.note(
            "left_out",
            f"Left out {counted(len(rest), 'column')} of annotation: {some_of(rest, 12)}.",
        )
    odd = _odd(samples)
    if not chosen and 0 < len(odd) <= len(samples) / 3:
        grid.note(
            "odd_sample",
            f"Took {some_of(map(repr, odd))} as a sample, though the name is unlike the others. If "
            "it is annotation, leave it out with ",
            Option("exclude"),
            ".",
        )
    return samples


def _of_one_measure(samples: list[str]) -> list[str]:
    measures = Counter(filter(None, map(headings.measure_pattern, samples)))
    patterns = [pattern for pattern, count in measures.most_common() if count > 2]
    if len(patterns) > 1:
        # Of MaxQuant's measures, this one is made for comparing samples.
        patterns.sort(key=lambda pattern: "lfq" not in pattern.lower())
        raise Question(
            f"Each sample has several columns: {some_of(map(repr, patterns))}. Choose one kind, "
            "as in ",
            Option("columns", patterns[0]),
            ".",
            columns=[patterns[0]],
        )
    if patterns and measures[patterns[0]] > len(samples) / 2:
        return [name for name in samples if headings.measure_pattern(name) == patterns[0]]
    return samples


def _variable_rows(grid: Grid, scans: Scans, labels: list[str]) -> np.ndarray:
    """Return the rows to turn. Those of text stay, since they may label the samples."""
    parsed = {n: scan.parsed("," if scan.counts[Form.COMMA] else ".") for n, scan in scans.items()}
    kept = find_data_rows(grid, parsed, keep_text=True)
    flagged = np.array([bool(_TALLY.fullmatch(text)) for text in labels], dtype=bool)
    for name in grid.columns:
        if name.lower() in _DECOY_COLUMNS:
            flagged |= grid.text(name).to_numpy() == "+"
    grid.note_dropped(flagged, "marked as unassigned reads, decoys or contaminants")
    return np.flatnonzero(kept & ~flagged)


def _turn(grid: Grid, samples: list[str], rows: np.ndarray) -> list[pa.ChunkedArray]:
    columns, cell_type = [grid.columns[name] for name in samples], pa.float64()
    if not all(map(is_typed_number, columns)):
        columns, cell_type = list(map(_exact_text, columns)), pa.large_string()
    cells = pa.concat_arrays(
        [part for c in columns for part in c.cast(cell_type, safe=False).chunks]
    )
    starts = np.arange(len(samples)) * len(grid.rows)
    blocks = np.array_split(rows, 1 + len(rows) * len(samples) // CELLS_AT_ONCE)
    turned = (part for block in blocks for part in split_columns(cells, block[:, None] + starts))
    return [pa.chunked_array([part]) for part in turned]


def _exact_text(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    """Return text in which no number's decimal mark is in doubt."""
    if not is_typed_number(cells):
        return cells
    return pa.chunked_array([list(map(cell_text, cells.to_pylist()))], pa.string())
