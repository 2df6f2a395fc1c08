"""From the names in `methods` and `sweep` to checked methods."""

import inspect
import re
import sys
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

import yaml
from omegaconf import OmegaConf

from hmrs._data.knowledge import matching_names
from hmrs._wording import suggest

from ..config.compose import shipped_methods
from ..config.schema import NAME_PATTERN, Config, MethodFile, Sweep, validated
from ..errors import Refusal
from .fingerprint import code_key
from .plan import Method, digest

_VARIANTS = re.compile(
    r"(_log1p|_log)?(_dropped)?(_centred)?(_detrended)?(_pooled|_untargeted)?(_untimed)?"
    r"(_feedback)?"
)
_VARIANT_LABELS = {"dropped": "rows dropped", "untargeted": "no targets", "untimed": "no time"}
_PREPARATION = "hmrs.workflow.running.preparation"
_OWN = "A method of your own is listed by the path of its YAML file."


def resolve_methods(config: Config) -> list[Method]:
    """Return the run's methods."""
    catalogue = _Catalogue(config)
    names = [catalogue.add_file(Path(e)) if _is_file(e) else e for e in config.methods]
    for name, settings in config.method.items():
        if "_target_" not in settings and name not in names:
            raise Refusal(f"method.{name} sets no method of this run. {suggest(name, names)}")
    methods = [catalogue.method(name) for name in names]
    for name in [*config.tuning.methods, config.compare_with, *config.only_on, *config.largest_p]:
        catalogue.base_name(name)
    for sweep in config.sweep:
        methods += _variants(catalogue.method(sweep.method), sweep)
    names = [method.name for method in methods]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise Refusal(f"The method {repeated[0]!r} is listed twice. Remove one.")
    if not config.only_method:
        return methods
    bases = [method.base_name for method in methods]
    chosen = {config.only_method, *matching_names(config.only_method, bases)}
    if chosen.isdisjoint(bases):
        hint = suggest(config.only_method, bases)
        raise Refusal(f"only_method: {config.only_method!r} is no method of this run. {hint}")
    return [method for method in methods if method.base_name in chosen]


def _is_file(entry: str) -> bool:
    return entry.endswith((".yaml", ".yml"))


@contextmanager
def _importable(folder: str | None) -> Iterator[None]:
    """Offer a method's own modules for a while, since two folders may use the same names."""
    if folder is None:
        yield
        return
    loaded = set(sys.modules)
    sys.path.append(folder)
    try:
        with chdir(folder):
            yield
    finally:
        sys.path.remove(folder)
        for name in set(sys.modules) - loaded:
            top = Path(folder, name.partition(".")[0])
            if top.is_dir() or top.with_suffix(".py").is_file():
                del sys.modules[name]


class _Catalogue:
    """The shipped methods as overridden, and the user's own."""

    def __init__(self, config: Config) -> None:
        self._files = dict(config.method)
        self._shipped = shipped_methods()
        self._import_paths: dict[str, str] = {}
        self._tuned = config.tuning.methods
        self._given = config.given_settings
        self._only_on, self._largest_p = config.only_on, config.largest_p

    def add_file(self, path: Path) -> str:
        name = path.stem
        if not re.match(NAME_PATTERN, name) or name in self._shipped:
            raise Refusal(
                f"{path} gives a method the name {name!r}, which is taken or is not made of "
                "letters, digits and underscores. Rename the file."
            )
        try:
            loaded = OmegaConf.merge(OmegaConf.load(path), self._files.get(name, {}))
            self._files[name] = OmegaConf.to_container(loaded, resolve=True)  # type: ignore[assignment]
        except (OSError, ValueError, TypeError, yaml.YAMLError) as error:
            raise Refusal(f"Cannot read the method file {path}: {error}") from None
        self._import_paths[name] = str(path.resolve().parent)
        return name

    def base_name(self, name: str) -> str:
        """Return the name without the suffixes of its variants."""
        for base in sorted(self._files, key=len, reverse=True):
            if name.startswith(base) and _VARIANTS.fullmatch(name, len(base)):
                return base
        raise Refusal(f"Unknown method {name!r}. {suggest(name, self._files)} {_OWN}")

    def method(self, name: str) -> Method:
        base = self.base_name(name)
        file = validated(MethodFile, self._files[base], f"method.{base}.")
        settings, bench = dict(file.model_extra), file.bench
        tuned = base in self._tuned or name in self._tuned
        # Tuning must not overwrite a value that the user chose.
        fixed = self._given.get(base, [])
        search = {key: values for key, values in bench.search.items() if tuned and key not in fixed}
        with _importable(self._import_paths.get(base)):
            if self._files[base] != self._shipped.get(base):
                _try_settings(base, file.target, settings, search)
            code = digest(code_key(file.target), code_key(_PREPARATION))
        variants = name.removeprefix(base).split("_")[1:]
        if bench.positive_only and {"log", "log1p"} & {*variants}:
            raise Refusal(f"{name}: {base} takes positive values, not logarithms. Use {base}.")
        if "feedback" in variants:
            if "feedback" not in settings:
                raise Refusal(f"{name}: {base} has no setting feedback. Use {base}.")
            settings["feedback"] = True
        label = bench.label or base
        if bench.oracle and not ("oracle" in base and "oracle" in label.lower()):
            raise Refusal(f"{base} is given the true order. Put 'oracle' in its name and label.")
        return Method(
            name=name,
            target=file.target,
            settings=settings,
            search=search,
            code=code,
            label=variant_label(label, variants),
            colour=bench.colour,
            citation=bench.citation,
            bibtex=bench.bibtex,
            takes=sorted(bench.takes),
            variants=variants,
            only_on=self._only_on.get(name),
            largest_p=self._largest_p.get(name),
            oracle=bench.oracle,
            # The tiny table has no experiments, which feedback needs.
            warm_up=bench.warm_up and not settings.get("feedback"),
            import_path=self._import_paths.get(base),
        )


def variant_label(label: str, variants: list[str]) -> str:
    remark = ", ".join(_VARIANT_LABELS.get(variant, variant) for variant in variants)
    if not remark:
        return label
    return f"{label[:-1]}, {remark})" if label.endswith(")") else f"{label} ({remark})"


def _variants(base: Method, sweep: Sweep) -> list[Method]:
    with _importable(base.import_path):
        _try_settings(base.name, base.target, base.settings, {sweep.setting: sweep.values})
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


def _try_settings(
    name: str, target: str, settings: dict[str, Any], search: dict[str, list[Any]]
) -> None:
    """Refuse a class that cannot be imported, and settings that it would reject in every fit."""
    module, _, attribute = target.rpartition(".")
    try:
        factory = getattr(import_module(module), attribute)
    except Exception as error:  # noqa: BLE001 - the user's module may raise anything
        raise Refusal(
            f"method.{name}._target_: cannot import {target} ({error!r}). "
            "Install its package, or put its module beside the method's YAML file."
        ) from None
    trials = [{**settings, key: value} for key, values in search.items() for value in values]
    for trial in trials or [settings]:
        try:
            inspect.signature(factory).bind(**trial)
            if hasattr(factory, "_check_settings"):
                factory(**trial)._check_settings()
        except (TypeError, ValueError) as error:
            raise Refusal(f"method.{name}: {error}") from None
