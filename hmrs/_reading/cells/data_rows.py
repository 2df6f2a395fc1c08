"""Telling rows of data from notes, repeated headers and summaries."""

from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hmrs._notices import Option
from hmrs._reading.grid import Grid, as_text, clean_name, is_typed_number
from hmrs._reading.options import SAMPLE_COLUMNS
from hmrs._reading.questions import Question
from hmrs._wording import some_of

from .parsing import Parsed

_TOTALS = ("total", "totals", "grand total", "subtotal", "sum", "summe", "gesamt")
_AVERAGES = ("mean", "average", "avg", "median", "mittelwert")
# These could be a name or a state, so they count only beside one of the above.
_OTHER_SUMMARIES = (
    *("sd", "std", "stdev", "std dev", "standard deviation", "sem", "se", "cv", "cv%", "%cv"),
    *("var", "variance", "min", "minimum", "max", "maximum", "range", "n", "count"),
    *("25%", "50%", "75%", "q1", "q3", "iqr"),
)
# A label that more than this share of the rows have is a category.
_RARE = 0.2


def find_data_rows(grid: Grid, parsed: dict[str, Parsed], keep_text: bool = False) -> np.ndarray:
    """Mark the rows that are no summaries and, unless `keep_text`, hold a number."""
    filled = np.zeros(len(grid.rows), dtype=bool)
    for column in parsed.values():
        filled = filled | column.filled
        if filled.all():
            break
    if parsed and not filled.all():
        if not grid.is_reshaped and grid.rows.dtype.kind == "i":
            _refuse_second_table(grid, parsed, filled)
        if not keep_text:
            grid.note_dropped(~filled, "without a number")
    return (filled | keep_text) & ~_find_summaries(grid, parsed, filled)


def _find_summaries(grid: Grid, parsed: dict[str, Parsed], filled: np.ndarray) -> np.ndarray:
    rows = np.flatnonzero(filled)
    summary, is_total = np.zeros((2, len(filled)), dtype=bool)
    for cells in _label_columns(grid, parsed) if len(rows) else ():
        at_the_ends, totals = _labelled_summaries(cells.take(rows))
        summary[rows] |= at_the_ends
        is_total[rows] |= totals
    # Within the table a label is not enough, since Total is also a company.
    rows = np.flatnonzero(filled & ~summary)
    for group in np.split(rows, np.flatnonzero(is_total[rows]) + 1):
        if len(group) > 2 and is_total[group[-1]]:
            summary[group[-1]] = _is_sum(group[-1], group[:-1], parsed)
    rows = np.flatnonzero(filled & ~summary)
    if len(rows) > 3:
        summary[rows[-1]] = _is_sum(rows[-1], rows[:-1], parsed)
    doubtful = is_total & ~summary
    if doubtful.any():
        # Only the samples of a transposed file are columns of it.
        remedy = Option("exclude") if grid.rows.name == "column" else Option("skip_lines")
        grid.note(
            "doubtful_total",
            f"Kept {grid.locations.of_rows(doubtful)}, labelled as a total but not the sum of the "
            "rows above. ",
            remedy,
            " drops it.",
        )
    grid.note_dropped(summary, "of totals or other summaries")
    return summary


def _label_columns(grid: Grid, parsed: dict[str, Parsed]) -> list[pa.ChunkedArray]:
    if grid.is_reshaped:
        return [pa.chunked_array([grid.rows.astype(str).tolist()])]
    # The first, since a row's label stands on its left.
    return [
        cells
        for name, cells in list(grid.columns.items())[:SAMPLE_COLUMNS]
        if not is_typed_number(cells) and (name not in parsed or parsed[name].stray.any())
    ]


def _refuse_second_table(grid: Grid, parsed: dict[str, Parsed], filled: np.ndarray) -> None:
    """Refuse another header, or the same one under a title of its own."""
    parsed = dict(list(parsed.items())[:SAMPLE_COLUMNS])
    rows, most = np.flatnonzero(~filled), max(len(parsed) / 2, 1)
    worded = np.sum([column.stray[rows] for column in parsed.values()], axis=0)
    lines, unit = grid.rows.to_numpy(), grid.rows.name
    titles = np.union1d(grid.titles, lines[rows[(worded <= most) & _one_cell(grid, rows)]])
    for row in rows[worded > most]:
        cells = {name: clean_name(grid.cell(row, name)) for name in parsed}
        repeats = all(cell.casefold() in name.casefold() for name, cell in cells.items())
        line, above = lines[row], lines[:row][filled[:row]]
        if not len(above):
            continue
        title = titles[(above.max() < titles) & (titles < line)]
        # A sample that failed has the same word in every cell.
        if len(title) if repeats else len(set(cells.values()) - {""}) > most:
            start = int(title[0]) if len(title) else line
            examples = some_of(filter(None, cells.values()), 4)
            raise Question(
                f"{unit.capitalize()} {line} ({examples}) looks like another header. Use ",
                Option("skip_lines", f"{start}-"),
                " to stop above it, ",
                Option("header", int(line)),
                " to start there, or ",
                Option("skip_lines", int(line)),
                " if the same table goes on below it.",
                skip_lines=[f"{start}-"],
            )


def _one_cell(grid: Grid, rows: np.ndarray) -> np.ndarray:
    columns = islice(grid.columns.values(), SAMPLE_COLUMNS)
    lengths = [pc.binary_length(as_text(cells.take(rows))).to_numpy() for cells in columns]
    return np.count_nonzero(lengths, axis=0) == 1


def _labelled_summaries(cells: pa.ChunkedArray) -> tuple[np.ndarray, np.ndarray]:
    """Mark the runs of summary labels at either end, and every label of a total."""
    labels = pc.utf8_rtrim(pc.utf8_lower(cells), ":.")
    totals, averages, others = (
        pc.is_in(labels, pa.array(words)).to_numpy()
        for words in (_TOTALS, _AVERAGES, _OTHER_SUMMARIES)
    )
    # A label that recurs, as a grade does, is a category.
    clear = totals & (totals.mean() < _RARE) | averages & (averages.sum() <= 2)
    at_the_ends = np.zeros(len(cells), dtype=bool)
    for step in (1, -1):
        run = np.logical_and.accumulate((totals | averages | others)[::step])[::step]
        at_the_ends |= run & (clear & run).any()
    return at_the_ends, totals


def _is_sum(row: int, above: np.ndarray, parsed: dict[str, Parsed]) -> bool:
    agree = differ = 0
    for column in list(parsed.values())[:SAMPLE_COLUMNS]:
        total, parts = column.values[row], column.values[above]
        with np.errstate(over="ignore", invalid="ignore"):
            is_sum = abs(np.nansum(parts) - total) <= 1e-3 * abs(total)
        # Among sparse counts, 0 is the sum of zeros, and 1 of a single 1, by chance.
        agree += is_sum and np.count_nonzero(np.nan_to_num(parts)) > 1
        differ += np.isfinite(total) and not is_sum
    return agree > max(differ, 1)
