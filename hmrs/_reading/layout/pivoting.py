"""Widening a file in long format, which has a row for each measurement."""

from itertools import chain

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hmrs._notices import Message, Notice, Option, refusal
from hmrs._reading.cells.headings import words_of
from hmrs._reading.grid import Grid, split_columns
from hmrs._reading.options import check_file_size
from hmrs._reading.questions import Question
from hmrs._reading.reasons import ANNOTATION
from hmrs._reading.selection import Names
from hmrs._wording import counted, some_of


def widened(grid: Grid) -> Grid:
    long, in_file = grid.options.long, Names(grid.columns)
    keys = in_file.matching(long[:1], "long")
    name_column, value_column = (in_file.one(entry, "long") for entry in long[1:])
    if len({*keys, name_column, value_column}) < len(keys) + 2:
        raise refusal(
            Option("long"), " names a column twice. Give the sample, the name and the value."
        )
    parts = [grid.labels(key) for key in keys]
    labels = parts[0].str.cat(parts[1:], sep=" / ") if parts[1:] else parts[0]
    names = grid.labels(name_column)
    # A repeated header is no measurement either.
    has_sample = (pd.concat(parts, axis=1) != "").any(axis=1)
    placed = (has_sample & ~names.isin(["", name_column])).to_numpy()
    grid.note_dropped(~placed, "without a sample or a name")
    rows = np.flatnonzero(placed)
    sample_of, samples = pd.factorize(labels[placed])
    name_of, variables = pd.factorize(names[placed])
    check_file_size(len(samples), len(variables))

    # Each cell's row in the file, or -1.
    sources = np.full((len(variables), len(samples)), -1)
    filled, earliest = np.unique(name_of * len(samples) + sample_of, return_index=True)
    sources.flat[filled] = rows[earliest]
    _refuse_repeats(grid, rows, sources[name_of, sample_of], labels, names)
    others = [name for name in grid.columns if name not in (*keys, name_column, value_column)]
    _refuse_mixed_units(grid, others, rows, names)

    lines = grid.rows.to_numpy()
    cell_lines = (
        np.where(sources >= 0, lines[sources], 0) if lines.dtype.kind == "i" else np.empty(0)
    )
    columns = zip(variables, _spread(grid.columns[value_column], sources), strict=True)
    index = pd.Index(samples, name=" / ".join(keys))
    wide = grid.reshaped(columns, index, dict(zip(variables, cell_lines, strict=False)))
    first = rows[np.unique(sample_of, return_index=True)[1]]
    for name in [*(keys if keys[1:] else []), *others]:
        cells = grid.text(name)
        if name not in wide.columns and cells.take(rows).equals(cells.take(first[sample_of])):
            wide.columns[name], wide.not_measured[name] = grid.columns[name].take(first), ANNOTATION
        elif name not in wide.columns:
            wide.unread[name] = Notice("varies", "it varies within a sample")
    varying = some_of(map(repr, wide.unread))
    grid.note(
        "widened",
        f"Widened the table to {counted(len(samples), 'sample')} of "
        f"{counted(len(variables), 'variable')}."
        + (f" Left out what varies within a sample: {varying}." if varying else ""),
    )
    return wide


def _spread(values: pa.ChunkedArray, sources: np.ndarray) -> list[pa.ChunkedArray]:
    # The last cell stands for every measurement that the file does not have.
    gap = pa.array(["" if values.type == pa.string() else None], values.type)
    cells = pa.concat_arrays([*values.chunks, gap])
    return [pa.chunked_array([part]) for part in split_columns(cells, sources % len(cells))]


def _refuse_repeats(
    grid: Grid, rows: np.ndarray, first: np.ndarray, samples: pd.Series, names: pd.Series
) -> None:
    repeats = np.flatnonzero(first != rows)
    if not len(repeats):
        return
    long, pair = grid.options.long, np.array([first[repeats[0]], rows[repeats[0]]])
    account = Message(
        Option("long"),
        f": {names[pair[0]]!r} stands twice for {samples[pair[0]]!r} "
        f"({grid.locations.of_rows(pair)}), and {counted(len(repeats), 'row')} in all repeat "
        "another. ",
    )
    for other in grid.columns:
        keys = pd.DataFrame({0: samples, 1: names, 2: grid.text(other).to_numpy()}).iloc[rows]
        # A column that tells repeats apart has far fewer values than there are samples and names.
        is_coarse = keys[2].nunique() <= len(rows) / names.nunique()
        if is_coarse and not keys.duplicated().any() and other not in long:
            both = f"{long[0]},{other}"
            raise Question(
                account,
                f"{other!r} tells them apart, so a sample can be named by both: ",
                Option("long", (both, *long[1:])),
                ".",
                long=(both, *long[1:]),
            )
    raise refusal(account, "Average the repeats, or drop them with ", Option("skip_lines"), ".")


def _refuse_mixed_units(grid: Grid, others: list[str], rows: np.ndarray, names: pd.Series) -> None:
    excluded = set(chain(*map(Names(names.unique()).find, grid.options.exclude)))
    for other in others:
        if words_of(other)[-1:] in (["unit"], ["units"], ["einheit"]):
            units = pd.Series(pc.utf8_lower(grid.text(other)).to_numpy()).iloc[rows]
            counts = units[units != ""].groupby(names).nunique()
            mixed = [name for name in counts.index[counts > 1] if name not in excluded]
            if mixed:
                raise Question(
                    f"{other!r} differs among the rows of {some_of(map(repr, mixed))}. Put each "
                    "variable in one unit, or leave it out with ",
                    Option("exclude"),
                    ".",
                    exclude=mixed,
                )
