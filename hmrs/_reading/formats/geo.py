"""The files of the Gene Expression Omnibus: series matrices, and SOFT data sets and families.

Their tables stand between lines such as `!series_matrix_table_begin` and `..._end`. All other lines
start with one of `^!#`, and some of them describe the samples.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from hmrs._reading.grid import Grid, clean_name
from hmrs._reading.options import check_file_size
from hmrs._wording import counted

from .in_memory import numbered
from .rows import read_rows
from .text import Row, text_lines

_BEGIN = re.compile(r"!(series_matrix|dataset|sample|platform)_table_begin", re.IGNORECASE)
_END = re.compile(r"!\w*table_end", re.IGNORECASE)
_FIRST = re.compile(r"!Series_\w+\t|\^(DATABASE|DATASET|SERIES|PLATFORM|SAMPLE) ?=", re.IGNORECASE)
_NO_VALUES = (
    "This GEO file describes samples but holds no values, as is usual for sequencing. Use the "
    "table among the series' supplementary files."
)


def is_geo(path: Path, encoding: str) -> bool:
    lines = text_lines(path, encoding)
    begins = (_BEGIN.fullmatch(line.strip()) for line in lines)
    return bool(_FIRST.match(next(lines, ""))) and any(begins)


def read_geo(grid: Grid, text: Iterator[str]) -> None:
    lines = enumerate((line.rstrip("\r\n") for line in text), start=1)
    notes: list[str] = []
    samples: dict[str, pa.Table] = {}
    for number, line in lines:
        if not (begin := _BEGIN.fullmatch(line.strip())):
            notes += [line] if line.startswith(("^", "!")) else []
        elif (kind := begin[1].lower()) == "sample":
            name = next((note for note in reversed(notes) if note.startswith("^")), "")
            samples[name.partition("=")[2].strip()] = _sample_table(_table_rows(lines), number)
            check_file_size(len(next(iter(samples.values()))), len(samples))
        elif kind != "platform":
            _read_matrix(grid, _table_rows(lines), number + 1)
            break
    else:
        _join_samples(grid, samples)
    grid.descriptions = _describe(notes)


def _table_rows(lines: Iterator[tuple[int, str]]) -> Iterator[Row]:
    for number, line in lines:
        if line.startswith("!") and _END.match(line):
            return
        yield number, _cells(line)
    raise ValueError("The GEO table has no closing line, so the file is cut short. Fetch it again.")


def _cells(line: str) -> list[str]:
    """GEO escapes no quote, so only tabs can be trusted."""
    return line.replace('"', "").split("\t")


def _read_matrix(grid: Grid, rows: Iterator[Row], header: int) -> None:
    if len(first := list(islice(rows, 2))) < 2:
        raise ValueError(_NO_VALUES)
    grid.note(f"Read the GEO table whose header is line {header}.")
    grid.options = replace(grid.options, header=grid.options.header or header)
    read_rows(grid, chain(first, rows), "line")


def _sample_table(rows: Iterator[Row], begin: int) -> pa.Table:
    header = [name.strip().upper() for name in next(rows, (0, []))[1]]
    if "VALUE" not in header:
        raise ValueError(f"The GEO sample below line {begin} has no VALUE column. {_NO_VALUES}")
    at = header.index("VALUE")
    pairs = [(cells[0].strip(), "".join(cells[at : at + 1]).strip()) for _, cells in rows]
    columns = [pa.array([pair[k] for pair in pairs], pa.string()) for k in (0, 1)]
    return pa.table(columns, ["id", "value"])


def _join_samples(grid: Grid, samples: dict[str, pa.Table]) -> None:
    if not samples:
        raise ValueError(_NO_VALUES)
    grid.note(f"Joined the VALUE columns of {counted(len(samples), 'GEO sample')}.")
    ids = pc.unique(pa.concat_tables(samples.values())["id"])
    check_file_size(len(ids), len(samples))
    values = [s["value"].take(pc.index_in(ids, s["id"].combine_chunks())) for s in samples.values()]
    grid.fill(["ID_REF", *samples], [pa.chunked_array([ids]), *values], numbered(len(ids), "probe"))


def _describe(notes: list[str]) -> dict[str, dict[str, str]]:
    """Collect the samples' characteristics, such as "treatment: drug", and a data set's subsets."""
    found: dict[str, dict[str, str]] = defaultdict(dict)
    entity = ""
    subset: dict[str, str] = {}
    columns = next((_cells(n)[1:] for n in notes if n.startswith("!Sample_geo_accession\t")), [])
    for note in notes:
        key, _, value = (part.strip() for part in note.partition("="))
        if note.startswith("^"):
            entity, subset = value, {}
        elif re.match(r"!Sample_characteristics\w*[\t ]", note, re.IGNORECASE):
            texts = zip(columns, _cells(note)[1:], strict=False) if columns else [(entity, value)]
            for sample, text in texts:
                name, colon, level = text.partition(":")
                if colon:
                    found[clean_name(name)][sample] = level.strip()
        elif key.startswith("!subset_"):
            subset[key.removeprefix("!subset_")] = value
            if {"type", "description", "sample_id"} <= subset.keys():
                members = map(str.strip, subset["sample_id"].split(","))
                found[clean_name(subset["type"])] |= dict.fromkeys(members, subset["description"])
    return dict(found)
