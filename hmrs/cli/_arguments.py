"""The flags of the `hmrs` command."""

from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any

# The settings of HMRS that have a flag.
PAPER_SETTINGS = (
    *("ridge_alpha", "enet_alpha", "l1_ratio"),
    *("threshold", "threshold_mode", "max_parents"),
)


def make_parser() -> ArgumentParser:
    parser = ArgumentParser("hmrs", description="Causal discovery for positive-valued data.")
    parser.add_argument("--version", action="version", version=f"hmrs {version('hmrs')}")
    commands = parser.add_subparsers(dest="command", required=True)
    # Without abbreviations, a new flag can never break a script.
    fit = commands.add_parser(
        "fit",
        allow_abbrev=False,
        usage="hmrs fit FILE [options]",
        help="learn a graph from a table",
        description="Learn a graph from a table with a row for each sample. The edges go to "
        "standard output as CSV, and notices to standard error.",
    )
    _add_fitting(fit)
    _add_selection(fit.add_argument_group("rows and columns").add_argument)
    _add_format(fit.add_argument_group("file format (worked out unless given)").add_argument)
    _add_paper_settings(fit.add_argument_group("settings of --method hmrs").add_argument)
    simulate = commands.add_parser(
        "simulate", allow_abbrev=False, help="write a simulated table and its true graph"
    )
    _add_simulation(simulate.add_argument)
    return parser


def _at_least(least: int) -> Callable[[str], int]:
    def whole_number(text: str) -> int:
        if int(text) < least:
            raise ArgumentTypeError(f"must be {least} or more")
        return int(text)

    return whole_number


def _add_fitting(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, help="a CSV, TSV, xlsx or Parquet file")
    add("--out", type=Path, metavar="DIR", help="also write the picture, exports and report.html")
    add(
        "--method",
        choices=["hmrs_refined", "hmrs"],
        default="hmrs_refined",
        help="hmrs_refined (the default) needs no tuning; hmrs is the paper's Algorithm 1",
    )
    add("--link", choices=["auto", "semilog", "loglog"], help="the model (default: auto)")
    add("--prior", type=Path, metavar="FILE", help="YAML with tiers, forbidden and required edges")
    add("--bootstrap", type=_at_least(0), default=0, metavar="N", help="refit N resamples")
    add("--seed", type=_at_least(0), default=0, help="the seed of the resamples (default: 0)")
    add("--jobs", type=_at_least(1), metavar="N", help="processes for them (default: every core)")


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
    add("--skip-lines", **several, type=_at_least(1), metavar="N", help="ignore these lines")


def _add_format(add: Callable[..., Any]) -> None:
    add("--encoding", help="such as utf-8, cp1252 or gbk")
    add("--delimiter", help="one character, 'tab' or 'space'")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
    add("--header", type=_at_least(0), metavar="N", help="the header's line number, or 0 for none")
    add("--sheet", help="the name of the worksheet")


def _add_paper_settings(add: Callable[..., Any]) -> None:
    def number_or_cv(text: str) -> float | str:
        return text if text == "cv" else float(text)

    add("--ridge-alpha", type=number_or_cv, metavar="A", help="a number or cv (default: 0.1)")
    add("--enet-alpha", type=float, metavar="A", help="default: 0.01")
    add("--l1-ratio", type=float, metavar="R", help="default: 0.9")
    add("--threshold", type=float, metavar="T", help="default: 0.05")
    add("--threshold-mode", choices=["absolute", "median"], help="default: absolute")
    add("--max-parents", type=_at_least(0), metavar="N", help="0 for no cap (default: 2)")


def _add_simulation(add: Callable[..., Any]) -> None:
    add("--out", type=Path, required=True, metavar="DIR", help="gets data.csv and true_edges.csv")
    add("-p", "--p", type=_at_least(2), default=10, help="variables (default: 10)")
    add("-d", "--d", type=_at_least(0), default=2, help="most parents of a variable (default: 2)")
    add("-n", "--n", type=_at_least(1), default=500, help="rows (default: 500)")
    add("--seed", type=_at_least(0), default=0, help="default: 0")
    add("--protocol", choices=["paper", "released"], default="paper", help="default: paper")
