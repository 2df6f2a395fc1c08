"""The flags of `hmrs fit` that say which file to read, and how."""

from argparse import ArgumentParser, ArgumentTypeError, BooleanOptionalAction
from collections.abc import Callable
from pathlib import Path
from typing import Any

from hmrs._families import KINDS


def add_loading_flags(parser: ArgumentParser) -> None:
    formats = "CSV, TSV, Excel, Parquet, Stata, h5ad or FCS, packed or not; - for standard input"
    parser.add_argument("file", type=Path, help=formats)
    _add_layout(parser.add_argument_group("what the table holds").add_argument)
    _add_selection(parser.add_argument_group("rows and columns").add_argument)
    _add_format(parser.add_argument_group("file format (worked out unless given)").add_argument)


def at_least(least: int) -> Callable[[str], int]:
    def whole_number(text: str) -> int:
        if int(text) < least:
            raise ArgumentTypeError(f"must be {least} or more")
        return int(text)

    return whole_number


def _kind(text: str) -> str:
    name, _, kind = text.rpartition("=")
    if not name or kind not in KINDS:
        raise ArgumentTypeError(f"{text!r} must be NAME=KIND, with one of: {', '.join(KINDS)}")
    return text


def _lines(text: str) -> int | str:
    return text if "-" in text[1:] else at_least(1)(text)


def _add_layout(add: Callable[..., Any]) -> None:
    add("--transpose", action=BooleanOptionalAction, help="whether the variables are in rows")
    add(
        "--long",
        nargs=3,
        metavar=("SAMPLE", "NAME", "VALUE"),
        help="each row is one measurement, described by these three columns",
    )
    add("--log-values", choices=["2", "e", "10"], help="the values are logarithms to this base")
    add(
        "--kind",
        nargs="+",
        action="extend",
        type=_kind,
        metavar="NAME=KIND",
        help=f"a column's kind, which is otherwise worked out: {', '.join(KINDS)}",
    )
    add(
        "--condition",
        action="append",
        metavar="COLUMN",
        help="labels each row's batch, site or experiment; repeat it for further batches",
    )
    add("--time", metavar="COLUMN", help="each row's date or number; or 'row' for the file's order")
    add("--weights", metavar="COLUMN", help="each row's survey weight, on any scale")
    add("--unit", metavar="COLUMN", help="with --time, each row's subject, firm or run")
    add(
        "--size",
        metavar="COLUMN",
        help="each row's size, such as a library's depth, for counts; or 'total' or 'none'",
    )


def _add_selection(add: Callable[..., Any]) -> None:
    several: dict[str, Any] = {"nargs": "+", "action": "extend"}
    add(
        "--columns",
        **several,
        metavar="NAME",
        help="use only these; patterns such as 'LFQ*' work too",
    )
    add("--exclude", **several, metavar="NAME", help="leave these columns out")
    add("--most-variable", type=at_least(2), metavar="N", help="keep the N that vary most")
    add(
        "--nonpositive",
        choices=["drop-rows", "drop-columns", "floor"],
        help="what to do with zeros and negative values; floor raises them to 1e-10",
    )
    add(
        "--missing",
        **several,
        metavar="[NAME=]TEXT",
        help="more spellings of a missing value, in all columns or, as in sleep=99, in one",
    )
    add("--below-limit", **several, metavar="TEXT", help="more spellings of <LOD, such as ND")
    add("--text-as-missing", action="store_true", help="take stray text among numbers as missing")
    add(
        "--max-missing",
        type=float,
        metavar="SHARE",
        help="leave out columns with more than this share missing (default: 0.5)",
    )
    add(
        "--skip-lines", **several, type=_lines, metavar="N", help="ignore these lines: 7, 7-9 or 7-"
    )


def _add_format(add: Callable[..., Any]) -> None:
    add("--encoding", help="such as utf-8, cp1252 or gbk")
    add("--delimiter", help="one character, 'tab' or 'space'")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
    add("--header", type=at_least(0), metavar="N", help="the header's line number, or 0 for none")
    add("--sheet", help="the name of the worksheet")
    add("--member", metavar="NAME", help="the file to read in a zip or tar archive")
    add("--layer", metavar="NAME", help="the matrix to read in an h5ad file, or 'raw' (default: X)")
    add("--platform", metavar="ID", help="the platform to read in a GEO family file")
    add("--no-compensation", action="store_true", help="ignore an FCS file's spillover matrix")
