"""From the flags of `hmrs fit` to its estimator, and what that is given beside the table."""

from argparse import Namespace
from collections.abc import Iterable
from typing import Any

from hmrs._reading.options import ReadOptions
from hmrs._reading.reasons import is_kept_if_named
from hmrs._reading.selection import Names
from hmrs._reading.table import LoadedTable

from ._arguments import ADAPTIVE, PAPER_SETTINGS
from ._conflicts import ADAPTIVE_OPTIONS, given_flags, of_other_methods


def choose_method(arguments: Namespace) -> str:
    """Return the method that the flags ask for, and refuse those that it would ignore."""
    method = arguments.method or ("hmrs_refined" if arguments.link else ADAPTIVE)
    of_paper = given_flags(arguments, *PAPER_SETTINGS)
    if of_paper and method != "hmrs":
        raise ValueError(f"{of_paper[0]} is the paper's setting. Add --method hmrs.")
    of_default = given_flags(arguments, *ADAPTIVE_OPTIONS)
    if of_default and method != ADAPTIVE:
        others = " and ".join(of_other_methods(arguments))
        raise ValueError(f"{of_default[0]} needs the default method. Drop {others}.")
    if arguments.link and method == ADAPTIVE:
        raise ValueError(f"{ADAPTIVE} chooses its own forms. Drop --link or --method {ADAPTIVE}.")
    if arguments.link == "loglog" and method == "hmrs":
        raise ValueError("The paper's method is semi-log only. Drop --link or --method hmrs.")
    of_time = given_flags(arguments, "max_lag", "period")
    if of_time and arguments.time is None:
        raise ValueError(f"{of_time[0]} counts steps in time. Add --time COLUMN.")
    of_conditions = given_flags(arguments, "targets", "controls")
    if of_conditions and not arguments.condition:
        raise ValueError(
            f"{of_conditions[0]} names conditions. Add --condition COLUMN, which labels rows."
        )
    if arguments.feedback and not arguments.condition:
        raise ValueError(
            "Only experiments can show --feedback. Add --condition COLUMN, which labels them."
        )
    return method


def make_estimator(method: str, arguments: Namespace, prior: dict[str, Any]) -> Any:
    # Each is imported where it is chosen, since the others' libraries take a while to load.
    if method == "hmrs":
        from hmrs._estimators.paper.estimator import HMRS

        given = vars(arguments)
        settings = {key: given[key] for key in PAPER_SETTINGS if given[key] is not None}
        if settings.get("max_parents") == 0:
            settings["max_parents"] = None
        estimator = HMRS(**settings, prior_knowledge=prior)
        estimator._check_settings()
        return estimator
    from hmrs._estimators.adaptive.estimator import AdaptiveHMRS
    from hmrs._estimators.refined.estimator import RefinedHMRS

    jobs = arguments.jobs or -1
    if method == ADAPTIVE:
        flags = {key: getattr(arguments, key) for key in ("hidden", "max_lag", "period")}
        chosen: dict[str, Any] = {
            key: None if value == "none" else value
            for key, value in flags.items()
            if value is not None
        }
        return AdaptiveHMRS(
            prior_knowledge=prior, n_jobs=jobs, feedback=arguments.feedback, **chosen
        )
    return RefinedHMRS(arguments.link or "auto", prior_knowledge=prior, n_jobs=jobs)


def column_kinds(arguments: Namespace, table: LoadedTable) -> dict[str, str]:
    """Cells such as `<0.05` make a column censored, unless --kind says otherwise."""
    kinds = dict.fromkeys(table.limits, "censored")
    columns = Names([*table.data, *table.left_out])
    for entry, kind in ReadOptions(kind=arguments.kind).kinds.items():
        named = columns.matching([entry], "kind")
        used = [name for name in named if name not in table.left_out]
        if not used:
            refuse_left_out("--kind", named, table)
        kinds |= dict.fromkeys(used, kind)
    return kinds


def refuse_left_out(flag: str, names: Iterable[str], table: LoadedTable) -> None:
    for name in names:
        reason = table.left_out.get(name)
        if reason:
            keep = ", or name it in --columns with the other variables, and not in --exclude"
            raise ValueError(
                f"{flag} names {name!r}, which is left out ({reason}). "
                f"Remove it there{keep if is_kept_if_named(reason) else ''}."
            )
