"""The flags of the `hmrs` command."""

import sys
from argparse import Action, ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ._loading_flags import add_loading_flags, at_least

ADAPTIVE = "hmrs_adaptive"
# The settings of HMRS that have a flag.
PAPER_SETTINGS = (
    *("ridge_alpha", "enet_alpha", "l1_ratio"),
    *("threshold", "threshold_mode", "max_parents"),
)
# Those of hmrs.simulation, which cannot be imported without numpy.
PROTOCOLS = (
    *("paper", "released", "saturating", "additive", "spreading", "mixed", "counts", "hurdle"),
    *("censored", "missing", "outliers", "batches", "interventions"),
    *("lagged", "curved_lags", "count_series", "seasonal", "growth", "panel"),
    *("size", "factors", "shares", "knockdown", "screen", "feedback_screen"),
    *("unrelated_series", "unrelated_size", "unrelated_counts", "study"),
)


class _LastOne(Action):
    """Store a value, and say so if that replaces another. Scripts may rely on the last winning."""

    def __call__(self, parser: Any, parsed: Namespace, value: Any, name: str | None = None) -> None:
        earlier = getattr(parsed, self.dest)
        if earlier not in (self.default, value):
            warning = f"{name} takes one value, so {value} is used, and not {earlier}."
            print(f"warning: {warning}", file=sys.stderr)
        setattr(parsed, self.dest, value)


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
    fit.register("action", None, _LastOne)
    _add_fitting(fit)
    add_loading_flags(fit)
    _add_paper_settings(fit.add_argument_group("settings of --method hmrs").add_argument)
    what_if = commands.add_parser(
        "what-if",
        allow_abbrev=False,
        help="ask a fitted model what a change would do",
        description="Print each variable's mean before and after a change, with a 95% interval.",
    )
    what_if.register("action", None, _LastOne)
    _add_changes(what_if.add_argument)
    simulate = commands.add_parser(
        "simulate", allow_abbrev=False, help="write a simulated table and its true graph"
    )
    simulate.register("action", None, _LastOne)
    _add_simulation(simulate.add_argument)
    return parser


def _add_fitting(parser: ArgumentParser) -> None:
    def auto_or_number(text: str) -> int | str:
        return text if text == "auto" else at_least(0)(text)

    def steps(text: str) -> float | str:
        if text not in ("auto", "none") and not 2 <= float(text) < float("inf"):
            raise ArgumentTypeError("must be auto, none, or 2 or more")
        return text if text in ("auto", "none") else float(text)

    add = parser.add_argument
    add("--out", type=Path, metavar="DIR", help="also write the picture, exports and report.html")
    add(
        "--method",
        choices=[ADAPTIVE, "hmrs_refined", "hmrs"],
        help=f"{ADAPTIVE} (the default) takes any table; hmrs_refined is faster, for positive "
        "tables that follow one link; hmrs is the paper's Algorithm 1",
    )
    add("--link", choices=["auto", "semilog", "loglog"], help="use hmrs_refined, with this link")
    add(
        "--targets",
        type=Path,
        metavar="FILE",
        help="what each experiment acted on: a CSV file with the header condition,target",
    )
    add(
        "--control",
        nargs="+",
        action="extend",
        metavar="LABEL",
        help="labels of the first --condition to compare with, beside usual ones such as NT",
    )
    add(
        "--feedback",
        action="store_true",
        help="allow cycles at equilibrium, which experiments can show",
    )
    add(
        "--hidden",
        type=auto_or_number,
        metavar="{auto,N}",
        help="the number of hidden factors, such as a size, to fit with the graph (default: auto)",
    )
    add(
        "--max-lag",
        type=auto_or_number,
        metavar="N",
        help="with --time, the deepest lag in steps (default: auto)",
    )
    add(
        "--period",
        type=steps,
        metavar="N",
        help="with --time, a season's length in steps, or none (default: auto)",
    )
    add("--prior", type=Path, metavar="FILE", help="YAML with tiers, forbidden and required edges")
    add(
        "--effects-of",
        nargs="+",
        action="extend",
        metavar="NAME",
        help="with --out, give the total effects of these causes only",
    )
    add(
        "--reference",
        nargs="+",
        action="extend",
        metavar="NAME=LEVEL",
        help="with --out, the level that a cause's other levels are compared with",
    )
    add("--bootstrap", type=at_least(0), default=0, metavar="N", help="refit N resamples")
    add("--seed", type=at_least(0), default=0, help="the seed of the resamples (default: 0)")
    add("--jobs", type=at_least(1), metavar="N", help="cores to use (default: every core)")


def _add_changes(add: Callable[..., Any]) -> None:
    def change(text: str) -> tuple[str, float]:
        name, _, number = text.rpartition("=")
        try:
            return name, float(number)
        except ValueError:
            raise ArgumentTypeError(f"{text!r} must be a name and a number, as in dose=2") from None

    several: dict[str, Any] = {"nargs": "+", "action": "extend", "type": change, "default": []}
    add("folder", type=Path, help="what hmrs fit --out wrote, or its model.json")
    add(
        "--set",
        **several | {"type": str},
        metavar="NAME=VALUE",
        help="give a variable this value in every row",
    )
    add("--scale", **several, metavar="NAME=FACTOR", help="multiply a variable by this factor")
    add("--steps", type=at_least(0), metavar="N", help="in a series, also give steps 0 to N")


def _add_paper_settings(add: Callable[..., Any]) -> None:
    def number_or_cv(text: str) -> float | str:
        return text if text == "cv" else float(text)

    add("--ridge-alpha", type=number_or_cv, metavar="A", help="a number or cv (default: 0.1)")
    add("--enet-alpha", type=float, metavar="A", help="default: 0.01")
    add("--l1-ratio", type=float, metavar="R", help="default: 0.9")
    add("--threshold", type=float, metavar="T", help="default: 0.05")
    add("--threshold-mode", choices=["absolute", "median"], help="default: absolute")
    add("--max-parents", type=at_least(0), metavar="N", help="0 for no cap (default: 2)")


def _add_simulation(add: Callable[..., Any]) -> None:
    add("--out", type=Path, required=True, metavar="DIR", help="gets data.csv and true_edges.csv")
    add("-p", "--p", type=at_least(2), default=10, help="variables (default: 10)")
    add("-d", "--d", type=at_least(0), default=2, help="most parents of a variable (default: 2)")
    add("-n", "--n", type=at_least(1), default=500, help="rows (default: 500)")
    add("--seed", type=at_least(0), default=0, help="default: 0")
    add("--protocol", choices=PROTOCOLS, default="paper", help="default: paper")
