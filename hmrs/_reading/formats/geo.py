"""The files of the Gene Expression Omnibus: series matrices, and SOFT data sets and families.

Their tables stand between lines such as `!series_matrix_table_begin` and `..._end`. All other lines
start with one of `^!#`, and some of them describe the samples.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, groupby, islice
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from hmrs._notices import Option, refusal
from hmrs._reading.grid import Grid, clean_name
from hmrs._reading.options import check_file_size
from hmrs._reading.questions import Question
from hmrs._wording import counted, some_of, suggest

from .in_memory import numbered
from .rows import read_rows
from .text import Row, text_lines

Samples = dict[str, pa.Table]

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
    samples: Samples = {}
    for number, line in lines:
        begin = _BEGIN.fullmatch(line.strip())
        if not begin:
            if line.startswith(("^", "!")):
                notes.append(line)
        elif begin[1].lower() == "sample":
            name = next((note for note in reversed(notes) if note.startswith("^")), "")
            samples[name.partition("=")[2].strip()] = _sample_table(_table_rows(lines), number)
            check_file_size(len(next(iter(samples.values()))), len(samples))
        elif begin[1].lower() != "platform":
            _read_matrix(grid, _table_rows(lines), number + 1)
            break
    else:
        _join_samples(grid, _of_one_platform(grid, samples, notes))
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
    first = list(islice(rows, 2))
    if len(first) < 2:
        raise ValueError(_NO_VALUES)
    grid.note("geo_table", f"Read the GEO table whose header is line {header}.")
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


def _of_one_platform(grid: Grid, samples: Samples, notes: list[str]) -> Samples:
    """A probe's ID means something only within its platform."""
    platforms = {
        sample: value
        for sample, key, value in _keyed(notes)
        if key.lower() == "!sample_platform_id"
    }
    counts, wanted = (
        Counter(platforms[sample] for sample in samples if sample in platforms),
        grid.options.platform,
    )
    grid.used.add("platform")
    if wanted is None and len(counts) > 1:
        listed = some_of(f"{name} ({counted(n, 'sample')})" for name, n in counts.items())
        raise Question(
            f"The samples are from several platforms, whose probes cannot be matched: {listed}. "
            "Choose one with ",
            Option("platform"),
            ".",
            platform=counts.most_common(1)[0][0],
        )
    if wanted is not None and wanted not in counts:
        advice = suggest(wanted, counts) if counts else "The file names none, so drop the option."
        raise refusal(Option("platform"), f": no sample is from {wanted!r}. {advice}")
    return {name: table for name, table in samples.items() if wanted in (None, platforms.get(name))}


def _join_samples(grid: Grid, samples: Samples) -> None:
    if not samples:
        raise ValueError(_NO_VALUES)
    grid.note("geo_table", f"Joined the VALUE columns of {counted(len(samples), 'GEO sample')}.")
    ids = pc.unique(pa.concat_tables(samples.values())["id"])
    check_file_size(len(ids), len(samples))
    values = [s["value"].take(pc.index_in(ids, s["id"].combine_chunks())) for s in samples.values()]
    grid.fill(["ID_REF", *samples], [pa.chunked_array([ids]), *values], numbered(len(ids), "probe"))


def _describe(notes: list[str]) -> dict[str, dict[str, str]]:
    """Collect the samples' characteristics, such as "treatment: drug", and a data set's subsets."""
    categories: dict[tuple[int, str], dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for channel, name, sample, category in chain(_characteristics(notes), _subsets(notes)):
        categories[channel, clean_name(name)][sample].append(category.strip())
    descriptions: dict[str, dict[str, str]] = {}
    for channel, name in sorted(categories, key=lambda key: key[0]):
        heading = f"{name} (channel {channel})" if name in descriptions else name
        descriptions[heading] = {
            s: "; ".join(dict.fromkeys(v)) for s, v in categories[channel, name].items()
        }
    return descriptions


def _keyed(notes: list[str]) -> Iterator[tuple[str, str, str]]:
    """Yield each "key = value" of a SOFT file, after the name of what it describes."""
    entity = ""
    for note in notes:
        key, _, value = (part.strip() for part in note.partition("="))
        entity = value if note.startswith("^") else entity
        yield entity, key, value


def _characteristics(notes: list[str]) -> Iterator[tuple[int, str, str, str]]:
    columns = next((_cells(n)[1:] for n in notes if n.startswith("!Sample_geo_accession\t")), [])
    for note, (entity, _, value) in zip(notes, _keyed(notes), strict=True):
        match = re.match(r"!Sample_characteristics(?:_ch(\d))?\w*[\t ]", note, re.IGNORECASE)
        if match:
            texts = zip(columns, _cells(note)[1:], strict=False) if columns else [(entity, value)]
            for sample, text in texts:
                name, colon, category = text.partition(":")
                if colon:
                    yield int(match[1] or 1), name, sample, category


def _subsets(notes: list[str]) -> Iterator[tuple[int, str, str, str]]:
    for _, lines in groupby(_keyed(notes), key=lambda line: line[0]):
        subset = {key: value for _, key, value in lines}
        if {"!subset_type", "!subset_description", "!subset_sample_id"} <= subset.keys():
            for sample in subset["!subset_sample_id"].split(","):
                yield 1, subset["!subset_type"], sample.strip(), subset["!subset_description"]
