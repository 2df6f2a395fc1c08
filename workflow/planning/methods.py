"""From the names in `methods` and `sweep` to checked methods."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from hmrs._data.knowledge import matching_names
from hmrs._wording import suggest

from ..config.registry import shipped_methods
from ..config.schema import Config, MethodFile, ProgramFile, Sweep, validated
from ..config.stored import is_definition
from ..config.user_files import is_file_entry, read_user_file
from ..errors import Refusal
from ..importing import importable
from .fingerprint import code_key
from .plan import PROGRAM, Method, Plan, digest
from .programs import program_sources
from .sources import check_call, folder_of, imported, python_sources

# A name has at most one suffix of each group, in this order.
_VARIANTS = re.compile(
    r"(_log1p|_log)?(_dropped)?(_centred)?(_detrended)?(_pooled|_untargeted)?(_untimed)?"
    r"(_feedback)?"
)
# These mean the same wherever they stand.
_FREE_SUFFIXES = ("normalised", "bagged")
_VARIANT_LABELS = {"dropped": "rows dropped", "untargeted": "no targets", "untimed": "no time"}
# What stands between a data set and a method's stored graph.
_AROUND_A_FIT = ("hmrs.workflow.running.preparation", "hmrs.workflow.running.answers")
_BAGGING = "hmrs.workflow.running.bagging"


def resolve_methods(config: Config, plan: Plan) -> list[Method]:
    """Return the methods that the run fits, and put their definitions in the plan's config."""
    catalogue = Catalogue(config)
    names = [catalogue.add(entry, plan.notices) for entry in config.methods]
    for name, settings in config.method.items():
        if not is_definition(settings) and name not in names:
            raise Refusal(f"method.{name} sets no method of this run. {suggest(name, names)}")
    methods = [catalogue.checked(name, plan) for name in names]
    for name in [*config.tuning.methods, config.compare_with, *config.only_on, *config.largest_p]:
        # In a merge, these may name methods of the other runs.
        if not config.merge:
            catalogue.base_name(name)
    for sweep in config.sweep:
        base = catalogue.checked(sweep.method, plan)
        catalogue.try_values(base, sweep)
        methods += sweep_variants(base, sweep)
    names = [method.name for method in methods]
    repeated = [name for name in names if names.count(name) > 1]
    if repeated:
        raise Refusal(f"The method {repeated[0]!r} is listed twice. Remove one.")
    return methods


def only_chosen(methods: list[Method], pattern: str | None) -> list[Method]:
    """Apply `only_method`."""
    if not pattern:
        return methods
    bases = [method.base_name for method in methods]
    chosen = {pattern, *matching_names(pattern, bases)}
    if chosen.isdisjoint(bases):
        hint = suggest(pattern, bases)
        raise Refusal(f"only_method: {pattern!r} is no method of this run. {hint}")
    return [method for method in methods if method.base_name in chosen]


class Catalogue:
    """The shipped methods as overridden, and the user's."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self._files = dict(config.method)

    def add(self, entry: str, notices: list[str]) -> str:
        """Return the name of an entry of `methods`. A file wins over a method of its name."""
        if not is_file_entry(entry):
            return entry
        name = Path(entry).stem
        overrides = self._config.method_overrides.get(name)
        self._files[name] = read_user_file(Path(entry), "method", overrides)
        if name in shipped_methods():
            notices.append(f"In this run, {name} is {entry} and not the built-in method.")
        return name

    def base_name(self, name: str) -> str:
        """Return the name without the suffixes of its variants."""
        for base in sorted(self._files, key=len, reverse=True):
            if name == base or (name.startswith(f"{base}_") and _are_variants(name, base)):
                return base
        raise Refusal(
            f"Unknown method {name!r}. {suggest(name, self._files)} A method of your own is "
            "listed by the path of its YAML file."
        )

    def described(self, name: str) -> Method:
        """Return a method as a report shows it, without touching its code."""
        base = self.base_name(name)
        file = self._file(base)
        settings, bench = dict(file.model_extra or {}), file.bench
        variants = _suffixes(name, base)
        if bench.positive_only and {"log", "log1p"} & {*variants}:
            raise Refusal(f"{name}: {base} takes positive values, not logarithms. Use {base}.")
        if "feedback" in variants:
            if "feedback" not in settings:
                raise Refusal(f"{name}: {base} has no setting feedback. Use {base}.")
            settings["feedback"] = True
        label = bench.label or base
        if bench.oracle and not ("oracle" in base and "oracle" in label.lower()):
            raise Refusal(f"{base} is given the true order. Put 'oracle' in its name and label.")
        is_tuned = base in self._config.tuning.methods or name in self._config.tuning.methods
        is_program = isinstance(file, ProgramFile)
        return Method(
            name=name,
            target=getattr(file, "target", PROGRAM),
            settings=settings,
            search=self._search(base) if is_tuned else {},
            code="",
            label=variant_label(label, variants),
            colour=bench.colour,
            citation=bench.citation,
            bibtex=bench.bibtex,
            takes=sorted(bench.takes),
            variants=variants,
            only_on=self._config.only_on.get(name),
            largest_p=self._config.largest_p.get(name),
            oracle=bench.oracle,
            # The tiny table has no experiments, which feedback needs.
            warm_up=bench.warm_up and not settings.get("feedback") and not is_program,
            command=file.command if isinstance(file, ProgramFile) else None,
            resamples=bench.resamples if "bagged" in variants else 0,
        )

    def checked(self, name: str, plan: Plan) -> Method:
        """Return a method that is ready to run, and have the plan keep its definition."""
        method = self.described(name)
        base, where = method.base_name, f"method.{method.base_name}"
        file, definition = self._file(base), dict(self._files[base])
        if isinstance(file, ProgramFile):
            sources, method.command = program_sources(file, where)
            definition["command"] = method.command
        else:
            folder = folder_of(file.bench, where)
            with importable(folder):
                if definition != shipped_methods().get(base):
                    _try_settings(method, method.search, folder)
                sources = python_sources(method.target, file.bench, folder, where)
        if file.bench.search:
            definition["bench"] = definition["bench"] | {"search": self._search(base)}
        sources.keep(plan, "method", base, definition)
        around = [*_AROUND_A_FIT, _BAGGING] if method.resamples else _AROUND_A_FIT
        method.code = digest(sources.code, code_key(*around))
        method.import_path, method.sources = sources.folder, sources.code_hash
        return method

    def try_values(self, method: Method, sweep: Sweep) -> None:
        if method.command is None:
            with importable(method.import_path):
                _try_settings(method, {sweep.setting: sweep.values}, method.import_path)
        elif sweep.setting not in method.settings:
            raise Refusal(f"sweep: {method.name} has no setting {sweep.setting}.")

    def _file(self, base: str) -> MethodFile | ProgramFile:
        raw = self._files[base]
        is_program = "command" in raw and "_target_" not in raw
        return validated(ProgramFile if is_program else MethodFile, raw, f"method.{base}.")

    def _search(self, base: str) -> dict[str, list[Any]]:
        """Tuning must not overwrite a value that the user chose."""
        fixed = self._config.given_settings.get(base, [])
        search = self._file(base).bench.search
        return {key: values for key, values in search.items() if key not in fixed}


def _suffixes(name: str, base: str) -> list[str]:
    return name.removeprefix(base).split("_")[1:]


def _are_variants(name: str, base: str) -> bool:
    suffixes = _suffixes(name, base)
    ordered = "".join(f"_{suffix}" for suffix in suffixes if suffix not in _FREE_SUFFIXES)
    return len(set(suffixes)) == len(suffixes) and _VARIANTS.fullmatch(ordered) is not None


def variant_label(label: str, variants: list[str]) -> str:
    remark = ", ".join(_VARIANT_LABELS.get(variant, variant) for variant in variants)
    if not remark:
        return label
    return f"{label[:-1]}, {remark})" if label.endswith(")") else f"{label} ({remark})"


def sweep_variants(base: Method, sweep: Sweep) -> list[Method]:
    return [
        replace(
            base,
            name=f"{base.name}[{sweep.setting}={value}]",
            label=f"{base.label}, {sweep.setting}={value}",
            settings={**base.settings, sweep.setting: value},
            search={},
            varies=[base.name, sweep.setting],
        )
        for value in sweep.values
    ]


def _try_settings(method: Method, search: dict[str, list[Any]], folder: str | None) -> None:
    """Refuse a class that cannot be imported, and settings that it would reject in every fit."""
    where = f"method.{method.base_name}"
    factory = imported(method.target, folder, where)
    trials = [method.settings | {key: value} for key, values in search.items() for value in values]
    for trial in trials or [method.settings]:
        check_call(factory, (), trial, where)
        try:
            if hasattr(factory, "_check_settings"):
                factory(**trial)._check_settings()
        except (TypeError, ValueError) as error:
            raise Refusal(f"{where}: {error}") from None
