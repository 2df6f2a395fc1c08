"""A user's own table and true graph."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hmrs._escaping import from_spreadsheet
from hmrs._reading.formats.text import detect_encoding, text_rows
from hmrs._reading.grid import clean_name
from hmrs._reading.table import read_table
from hmrs._wording import suggest

from .reading import ROW_ORDER, Reading, in_seconds, named_targets, steps_within

_USUAL_CONTROL = "control"
_DEEPEST_LAG = 1000


def read_user_table(source: dict[str, Any]) -> Reading:
    path, options, named = Path(source["paths"][0]), source["options"], source["role_columns"]
    cells = None
    if named:
        cells, in_file = _cells(path, options, named)
        excluded = np.atleast_1d(options.get("exclude") or []).tolist()
        options = options | {"exclude": [*excluded, *in_file]}
    table = read_table(path, **options)
    roles = {} if cells is None else read_roles(cells.reindex(table.lines), named, "line")
    conditions, labels = None, []
    if isinstance(table.conditions, pd.DataFrame):
        raise ValueError("read.condition takes one column here. Name a second one in batches.")
    if table.conditions is not None:
        conditions, distinct = table.conditions.factorize()
        labels = list(distinct)
    elif source["screen"] or "batches" in roles:
        raise ValueError("screen and batches need each row's condition. Set read.condition.")
    for key in ("targets", "controls"):
        for label in set(source[key] or ()) - set(labels):
            remedy = suggest(label, labels) if labels else "Name its column in read.condition."
            raise ValueError(f"{key} names the condition {label!r}, which no row has. {remedy}")
    targets, notices = {}, list(table.notices)
    if source["screen"]:
        controls = [_USUAL_CONTROL] if source["controls"] is None else source["controls"]
        targets = named_targets(labels, table.data.columns, controls)
        if len(targets) == len(labels):
            notices.append("No condition is among `controls`, so all other rows serve as controls.")
    targets |= {labels.index(label): names for label, names in source["targets"].items()}
    sizes = None if table.sizes is None else table.sizes.to_numpy(float)
    return Reading(
        table.data, None, conditions, targets, notices, table.left_out, sizes=sizes, **roles
    )


def _cells(
    path: Path, options: dict[str, Any], named: dict[str, str]
) -> tuple[pd.DataFrame, list[str]]:
    """Return the text of the named columns by line, and those of the names that the file has."""
    lines = _lines(path, options.get("encoding"), options.get("delimiter"))
    header_line = options.get("header") or min(lines, default=0)
    header = lines.get(header_line, [])
    for key, name in named.items():
        if name not in header and (key, name) != ("time", ROW_ORDER):
            raise ValueError(
                f"{key} names {name!r}, which is not in the header of {path}. It must be a column "
                f"of a CSV or TSV file. {suggest(name, header)}"
            )
    rows = {line: dict(zip(header, row, strict=False)) for line, row in lines.items()}
    in_file = [name for name in dict.fromkeys(named.values()) if name in header]
    cells = pd.DataFrame.from_dict(rows, "index").loc[header_line + 1 :, in_file]
    if named.get("time") not in (None, *in_file):
        # Counted before the reader drops any row, so that such a row leaves a gap.
        units = cells[named["units"]].fillna("").to_numpy() if "units" in named else None
        cells[ROW_ORDER] = steps_within(units, len(cells)).astype(str)
    return cells, in_file


def read_roles(cells: pd.DataFrame, named: dict[str, str], row_word: str) -> dict[str, np.ndarray]:
    """Return the time, units or batches that the named columns hold. `row_word` is for errors."""
    roles = {}
    for key, name in named.items():
        blank = cells[name].isna() | (cells[name] == "")
        if blank.any():
            raise ValueError(
                f"{key}: {name!r} is blank in {row_word} {blank.idxmax()}. Fill it in."
            )
        roles[key] = _times(cells[name], row_word) if key == "time" else cells[name].factorize()[0]
    return roles


def _times(cells: pd.Series, row_word: str) -> np.ndarray:
    if pd.api.types.is_datetime64_any_dtype(cells):
        return in_seconds(cells)
    numbers = pd.to_numeric(cells, errors="coerce").to_numpy(float)
    if np.isfinite(numbers).all():
        return numbers
    dates = pd.to_datetime(cells, format="ISO8601", utc=True, errors="coerce")
    if dates.notna().all():
        return in_seconds(dates)
    mostly_numbers = np.isfinite(numbers).mean() > 0.5
    line = cells.index[np.argmax(~np.isfinite(numbers) if mostly_numbers else dates.isna())]
    raise ValueError(
        f"time: {cells.name!r} has {cells[line]!r} in {row_word} {line}. Write every time as a "
        "number, or every one as a date such as 2021-03-31 or 2021-03-31 14:00."
    )


def read_edges(path: Path) -> tuple[list[list[str]], list[int] | None]:
    """Return the pairs of cause and effect and, if there is a column of them, their lags."""
    header, *rows = [*_lines(path).values()] or [[]]
    header = [cell.lower() for cell in header]
    if not {"cause", "effect"} <= set(header):
        raise ValueError(f"{path} must be a CSV file whose first line names cause and effect.")
    ends = header.index("cause"), header.index("effect")
    short = [row for row in rows if len(row) <= max(ends) or not all(row[k] for k in ends)]
    if short:
        raise ValueError(f"{path} has the row {short[0]}. Give each row a cause and an effect.")
    edges = [[clean_name(from_spreadsheet(row[k])) for k in ends] for row in rows]
    if "lag" not in header:
        return edges, None
    lags = [dict(zip(header, row, strict=False)).get("lag", "") for row in rows]
    wrong = [lag for lag in lags if not (lag.isdecimal() and int(lag) <= _DEEPEST_LAG)]
    if wrong:
        raise ValueError(
            f"{path} has the lag {wrong[0]!r}. Give each edge a whole number of steps from 0 to "
            f"{_DEEPEST_LAG}, or drop the column."
        )
    return edges, list(map(int, lags))


def _lines(
    path: Path, encoding: str | None = None, delimiter: str | None = None
) -> dict[int, list[str]]:
    encoding = encoding or detect_encoding(path).name
    with path.open(encoding=encoding, errors="replace") as file:
        delimiter = delimiter or max(",;\t", key=file.readline().count)
    rows = text_rows(path, encoding, delimiter)
    return {line: list(map(clean_name, row)) for line, row in rows if any(row)}
