"""From the protocols and the grids to the cells of simulated data."""

from dataclasses import asdict, fields, replace
from itertools import product
from pathlib import Path
from typing import Any

from hmrs._wording import suggest
from hmrs.simulation import Protocol, StandardProtocol
from hmrs.simulation._standard import listed_graph

from ..config.registry import shipped_names
from ..config.schema import Config, ProtocolFile, validated
from ..errors import Refusal
from ..importing import importable
from .plan import Cell, Plan, digest
from .sources import check_call, folder_of, imported, python_sources

# The built-in simulators' settings can be checked before anything is drawn.
_SETTINGS: dict[str, Any] = {
    "hmrs.simulation.draw": Protocol,
    "hmrs.simulation.draw_standard": StandardProtocol,
}


def simulated_cells(config: Config, plan: Plan) -> list[Cell]:
    seeds = list(range(config.grid.first_seed, config.grid.first_seed + config.grid.seeds))
    templates = {name: _template(name, raw, plan) for name, raw in config.protocol.items()}
    cells = {}
    for grid in [config.grid, *config.more_grids]:
        wanted = grid.protocols or list(templates)
        unknown = set(wanted) - {*templates, *shipped_names("protocol")}
        if unknown:
            raise Refusal(f"A grid names the unknown protocol {min(unknown)!r}.")
        for name, d, p, n in product(wanted, grid.d, grid.p, grid.n):
            if name in templates:
                template = templates[name]
                if template.p:
                    p, d = template.p, template.d
                cells[name, p, d, n] = replace(template, p=p, d=d, n=n, seeds=seeds)
    return list(cells.values())


def _template(name: str, raw: dict[str, Any], plan: Plan) -> Cell:
    """Return the protocol as a cell without sizes, unless a given graph sets its p and d."""
    where = f"protocol.{name}"
    file = validated(ProtocolFile, raw, f"{where}.")
    folder, settings = folder_of(file.bench, where), dict(file.model_extra)
    kind = _SETTINGS.get(file.target)
    p = d = 0
    graph = settings.get("graph", "er")
    if kind is StandardProtocol and isinstance(graph, str) and graph not in ("er", "sf"):
        # The edges themselves go into the configuration, so a replay needs no file.
        settings["graph"] = _read_graph(graph, folder, where)
        raw = raw | {"graph": settings["graph"]}
    with importable(folder):
        if kind is None:
            check_call(
                imported(file.target, folder, where), ("p", "d", "n", "seed"), settings, where
            )
        else:
            settings = _checked(kind, settings, where)
        sources = python_sources(file.target, file.bench, folder, where)
    if kind is StandardProtocol and not isinstance(settings["graph"], str):
        edges = listed_graph(settings["graph"])
        p, d = len(edges), round(int(edges.sum()) / len(edges))
    sources.keep(plan, "protocol", name, raw)
    code = digest(file.target, sources.code)
    return Cell("simulated", name, p, d, 0, [], settings, code, {}, file.target, folder)


def _checked(kind: Any, settings: dict[str, Any], where: str) -> dict[str, Any]:
    keys = [field.name for field in fields(kind)]
    for key in settings.keys() - set(keys):
        raise Refusal(f"{where}.{key} is not a known key. {suggest(key, keys)}")
    try:
        return asdict(kind(**settings))
    except ValueError as error:
        raise Refusal(f"{where}.{error}") from None


def _read_graph(graph: str, folder: str | None, where: str) -> list[list[str]]:
    # Reading a file loads pandas, which other protocols need not wait for.
    from ..datasets.user_files import read_edges

    paths = [path for path in (Path(folder or "", graph), Path(graph)) if path.is_file()]
    if not paths:
        raise Refusal(
            f"{where}.graph must be 'er', 'sf' or a CSV file of cause and effect, and there is no "
            f"file {graph!r}."
        )
    try:
        edges, lags = read_edges(paths[0])
    except (ValueError, OSError) as error:
        raise Refusal(f"{where}.graph: {error}") from None
    if not edges or any(lags or ()) or not all(map(all, edges)):
        raise Refusal(
            f"{where}.graph: {paths[0]} must have edges, each with a cause and an effect, and no "
            "lag above 0."
        )
    return edges
