"""Noticing a file that does not have a row for each sample and a column for each variable."""

import re
from collections import Counter
from itertools import islice, permutations

import numpy as np
import pandas as pd

from hmrs._data.validation import FEWEST_ROWS as FEWEST_ROWS
from hmrs._notices import Option
from hmrs._reading.cells import headings
from hmrs._reading.cells.parsing import Scan, Scans
from hmrs._reading.grid import Grid
from hmrs._reading.numbers import are_counts
from hmrs._reading.options import SAMPLE_COLUMNS
from hmrs._reading.questions import Question
from hmrs._wording import some_of

from .scales import share_standardised

_VALUE_WORDS = {"value", "values", "result", "concentration", "conc", "measurement", "wert"}
_NAME_WORDS = {"test", "assay", "measure", "target"}
_PERIOD = re.compile(r"(FY ?|Q[1-4] ?)?(19|20)\d\d( ?[QM-]\d\d?)?")
# More than SAMPLE_ROWS, since these are judged as arrays, and a sorted file starts with like rows.
_ROWS = 2_000
# All columns are needed to see that a row is standardised, and few rows rule out chance.
_STANDARDISED_ROWS = 50


def question_layout(grid: Grid, scans: Scans) -> None:
    labels = [name for name in islice(scans, SAMPLE_COLUMNS) if _is_label(grid, name, scans[name])]
    measured = [name for name, scan in scans.items() if scan.holds_numbers and name not in labels]
    roles = None if grid.options.columns else _long_roles(grid, labels, measured)
    if roles:
        sample, name, value = roles
        raise Question(
            f"The table looks like long format: each row has one {value!r}, of one {name!r} in one "
            f"{sample!r}. Use ",
            Option("long", roles),
            ". If it is not, name the variables with ",
            Option("columns"),
            ".",
            long=list(roles),
        )
    sign = _sign_of_rows(grid, scans, labels, measured) if grid.options.transpose is None else ""
    if sign:
        raise Question(
            f"The variables seem to be in rows: {sign}. As it stands, the table would give a graph "
            "of the samples. Use ",
            Option("transpose", True),
            ", or ",
            Option("transpose", False),
            " if each row is a sample.",
            transpose=True,
        )


def _is_label(grid: Grid, name: str, scan: Scan) -> bool:
    if not scan.holds_numbers:
        return scan.holds_words
    reason = headings.label_reason(name, scan.finite[:_ROWS], name == grid.unnamed_first, False)
    return bool(reason) or name in grid.not_measured or name == "ID_REF" == next(iter(grid.columns))


def _long_roles(grid: Grid, labels: list[str], measured: list[str]) -> tuple[str, str, str] | None:
    """Return the columns of samples, names and values, if two labels index one measurement."""
    keys = labels + [name for name in measured[:-1] if headings.names_samples(name)]
    measured = [name for name in measured if name not in keys]
    # "Market value" is a variable like any other.
    values = [name for name in measured if _VALUE_WORDS.intersection(headings.words_of(name)[:1])]
    if len(measured) <= 1:
        values = measured
    if not values or not 2 <= len(keys) <= 20:
        return None
    codes = {name: pd.factorize(grid.text(name).to_numpy())[0] for name in keys}
    counts = {name: int(code.max()) + 1 for name, code in codes.items()}
    rows, candidates = len(grid.rows), []
    for sample, name in permutations(keys, 2):
        is_named = headings.names_variables(name) or bool(_NAME_WORDS & {*headings.words_of(name)})
        # Firms by years, with several measurements, is an ordinary table.
        if headings.names_a_date(name) or not (is_named or len(measured) == 1):
            continue
        pairs = len(np.unique(codes[sample] * counts[name] + codes[name]))
        fewer, more = sorted((counts[sample], counts[name]))
        # Nearly every row is a pair of its own, the pairs fill much of a table, and labels recur.
        if pairs >= 0.9 * rows and fewer * more <= 3 * rows and fewer >= 2 and 1.5 * more <= rows:
            rank = is_named, headings.names_samples(sample), counts[sample]
            candidates.append((rank, (sample, name, values[0])))
    return max(candidates, key=lambda item: item[0])[1] if candidates else None


def _sign_of_rows(grid: Grid, scans: Scans, labels: list[str], measured: list[str]) -> str:
    """Say what shows that the columns are samples, if anything does. A weak sign gets a notice."""
    columns = [name for name in measured if not headings.is_annotation(name)]
    if len(columns) < 3:
        return ""
    sample_names = [name for name in columns if headings.is_sample_name(name)]
    if len(sample_names) > len(columns) / 2 or len(sample_names) >= FEWEST_ROWS:
        return f"the columns are named like samples ({some_of(map(repr, sample_names[:3]))})"
    first_rows = np.stack([scans[name].values[:_STANDARDISED_ROWS] for name in columns], axis=1)
    if share_standardised(first_rows) > 0.9:
        return "each row has mean 0 and standard deviation 1"
    lists = [name for name in labels if _lists_things(grid, name)]
    if not lists:
        return ""

    rows, examples = len(grid.rows), some_of(map(repr, columns[:3]))
    shapes = Counter(headings.measure_pattern(name) or headings.shape_of(name) for name in columns)
    in_series = sum(count for count in shapes.values() if count > 1) > len(columns) / 2
    are_periods = all(_PERIOD.fullmatch(name) or headings.DATE.match(name) for name in columns)
    values = np.stack([scans[name].values[:_ROWS] for name in columns[:SAMPLE_COLUMNS]])
    values = np.nan_to_num(values, posinf=0, neginf=0)
    levels_differ = _rows_differ_most(values)
    for label in lists:
        is_accession = headings.is_accession(grid.cell(rows // 2, label))
        if (is_accession or headings.names_variables(label)) and (in_series or levels_differ):
            return f"{label!r} names each row, and the columns ({examples}) are alike"
    if rows < FEWEST_ROWS <= len(columns):
        return f"{lists[0]!r} names {rows} rows, and there are {len(columns):,} columns"
    if scans[lists[0]].holds_numbers or _is_one_series(grid, lists[0]):
        return ""
    sign = f"the rows differ in level far more than the columns ({examples}) do"
    counted_sparsely = (values == 0).any() and are_counts(values).all()
    # Years may be the variables, and firms differ in size as genes do.
    if levels_differ and (in_series or counted_sparsely) and not are_periods:
        return sign
    if levels_differ or are_periods:
        sign = f"the columns are periods ({examples})" if are_periods else sign
        grid.note(
            "maybe_transposed",
            f"Took each row as a sample, though {sign}. If they are variables, use ",
            Option("transpose", True),
            ".",
        )
    return ""


def _lists_things(grid: Grid, name: str) -> bool:
    """Say whether a column gives each row a name of its own, which is no date and no sample."""
    cells = grid.text(name)[:_ROWS].to_pylist()
    if headings.names_a_date(name) or headings.names_samples(name) or headings.DATE.match(cells[0]):
        return False
    return len(set(cells)) > 0.8 * len(cells) and not headings.is_sample_name(cells[0])


def _is_one_series(grid: Grid, name: str) -> bool:
    """Recognise S1, S2, S3. Accessions such as ENSG00000000003 have longer numbers."""
    cells = grid.text(name)[:_ROWS].to_pylist()
    return len(set(map(headings.shape_of, cells))) == 1 and not re.search(r"\d{5}", cells[0])


def _rows_differ_most(values: np.ndarray) -> bool:
    """Genes differ a thousandfold and samples little. Ordinary variables differ in their units."""
    if not (values > 0).any() or np.mean(values < 0) > 0.1:
        return False
    logs = np.log(np.maximum(values, np.percentile(values[values > 0], 1) / 2))
    by_row, by_column = logs.mean(axis=0).var(), logs.mean(axis=1).var()
    return bool(by_row > 0.7 * logs.var() and by_row > 10 * by_column)
