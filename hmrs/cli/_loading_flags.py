"""The flags of `hmrs fit` that say which file to read, and how."""

from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Callable
from pathlib import Path
from typing import Any


def add_loading_flags(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, help="a CSV, TSV, xlsx or Parquet file")
    _add_selection(parser.add_argument_group("rows and columns").add_argument)
    _add_format(parser.add_argument_group("file format (worked out unless given)").add_argument)


def at_least(least: int) -> Callable[[str], int]:
    def whole_number(text: str) -> int:
        if int(text) < least:
            raise ArgumentTypeError(f"must be {least} or more")
        return int(text)

    return whole_number


def _add_selection(add: Callable[..., Any]) -> None:
    several: dict[str, Any] = {"nargs": "+", "action": "extend"}
    add(
        "--columns", **several, metavar="NAME", help="use only these, even if they look like labels"
    )
    add("--exclude", **several, metavar="NAME", help="leave these columns out")
    add(
        "--nonpositive",
        choices=["drop-rows", "drop-columns", "floor"],
        help="what to do with zeros and negative values; floor raises them to 1e-10",
    )
    add("--missing", **several, metavar="TEXT", help="more spellings of a missing value")
    add("--text-as-missing", action="store_true", help="take stray text among numbers as missing")
    add(
        "--max-missing",
        type=float,
        metavar="SHARE",
        help="leave out columns with more than this share missing (default: 0.5)",
    )
    add("--skip-lines", **several, type=at_least(1), metavar="N", help="ignore these lines")


def _add_format(add: Callable[..., Any]) -> None:
    add("--encoding", help="such as utf-8, cp1252 or gbk")
    add("--delimiter", help="one character, 'tab' or 'space'")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
    add("--header", type=at_least(0), metavar="N", help="the header's line number, or 0 for none")
    add("--sheet", help="the name of the worksheet")
