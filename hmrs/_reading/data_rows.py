"""Telling rows of data from notes, repeated headers and summaries."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hmrs._wording import counted, some_of

from .grid import Grid, clean_name
from .numbers import Parsed

_TOTALS = ("total", "totals", "grand total", "subtotal", "sum", "summe", "gesamt")
_AVERAGES = ("mean", "average", "avg", "median", "mittelwert")
# These could be a name or a state, so they count only beside one of the above.
_OTHER_SUMMARIES = (
    *("sd", "std", "stdev", "std dev", "standard deviation", "sem", "se", "cv", "cv%", "%cv"),
    *("var", "variance", "min", "minimum", "max", "maximum", "range", "n", "count"),
    *("25%", "50%", "75%", "q1", "q3", "iqr"),
)
_RARE = 0.2


def find_data_rows(
    grid: Grid, parsed: dict[str, Parsed], texts: dict[str, pa.ChunkedArray], notices: list[str]
) -> np.ndarray:
    is_data = np.zeros(len(grid.lines), dtype=bool)
    for column in parsed.values():
        is_data |= ~np.isnan(column.values)
    if parsed and not is_data.all():
        _refuse_second_header(grid, parsed, np.flatnonzero(~is_data))
        count = counted(np.count_nonzero(~is_data), "row")
        notices.append(f"Dropped {count} without a number: {grid.where(~is_data)}.")

    rows = np.flatnonzero(is_data)
    summary, is_total = np.zeros((2, len(is_data)), dtype=bool)
    for name, cells in texts.items():
        if len(rows) and (name not in parsed or parsed[name].stray.any()):
            at_the_ends, totals = _labelled_summaries(cells.take(rows))
            summary[rows] |= at_the_ends
            is_total[rows] |= totals
    # Within the table a label is not enough, since Total is also a company.
    rows = np.flatnonzero(is_data & ~summary)
    for group in np.split(rows, np.flatnonzero(is_total[rows]) + 1):
        if len(group) > 2 and is_total[group[-1]]:
            summary[group[-1]] = _is_sum(group[-1], group[:-1], parsed)
    if len(rows := np.flatnonzero(is_data & ~summary)) > 3:
        summary[rows[-1]] = _is_sum(rows[-1], rows[:-1], parsed)
    if (doubtful := is_total & ~summary).any():
        notices.append(
            f"Kept {grid.where(doubtful)}, labelled as a total but not the sum of the rows above. "
            "--skip-lines drops it."
        )
    if summary.any():
        count = counted(np.count_nonzero(summary), "row")
        notices.append(f"Dropped {count} of totals or other summaries: {grid.where(summary)}.")
    return is_data & ~summary


def _refuse_second_header(grid: Grid, parsed: dict[str, Parsed], rows: np.ndarray) -> None:
    worded = np.sum([column.stray[rows] for column in parsed.values()], axis=0)
    for row in rows[worded > max(len(parsed) / 2, 1)]:
        cells = {name: clean_name(str(grid.columns[name][row].as_py())) for name in parsed}
        repeats = all(cell.casefold() in name.casefold() for name, cell in cells.items())
        # A sample that failed has the same word in every cell.
        if not repeats and len(set(cells.values()) - {""}) > max(len(parsed) / 2, 1):
            line = grid.lines[row]
            raise ValueError(
                f"{grid.unit.capitalize()} {line} ({some_of(cells.values(), 4)}) looks like "
                f"another header. Save each table as its own file, or use --header {line} to start "
                f"there, or --skip-lines {line} if the columns are the same below it."
            )


def _labelled_summaries(cells: pa.ChunkedArray) -> tuple[np.ndarray, np.ndarray]:
    """Mark the runs of summary labels at either end, and every label of a total."""
    labels = pc.utf8_rtrim(pc.utf8_lower(cells), ":.")
    totals, averages, others = (
        pc.is_in(labels, pa.array(words)).to_numpy()
        for words in (_TOTALS, _AVERAGES, _OTHER_SUMMARIES)
    )
    # A label that recurs, as a grade does, is a category.
    clear = totals & (totals.mean() < _RARE) | averages & (averages.sum() <= 2)
    found = np.zeros(len(cells), dtype=bool)
    for step in (1, -1):
        run = np.logical_and.accumulate((totals | averages | others)[::step])[::step]
        found |= run & (clear & run).any()
    return found, totals


def _is_sum(row: int, above: np.ndarray, parsed: dict[str, Parsed]) -> bool:
    filled = [column.values for column in parsed.values() if np.isfinite(column.values[row])]
    with np.errstate(over="ignore", invalid="ignore"):
        sums = sum(np.isclose(v[row], np.nansum(v[above]), rtol=1e-3, atol=0) for v in filled)
    return sums > max(len(filled) / 2, 1)
