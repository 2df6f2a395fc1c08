"""A model as JSON. Loading fills fixed classes with numbers and text, and runs no code."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import TypeAdapter, ValidationError

from hmrs._data.row_roles import RowRoles
from hmrs._storage.files import read_record, write_record

from .equilibrium.system import Equilibrium
from .sampling import draw_rows, with_conditions
from .schema import MODEL
from .series.paths import draw_series
from .structure import Structure

_RECORD = TypeAdapter(dict[str, MODEL])


def save(model: Structure, path: Path) -> None:
    write_record(path, _RECORD.dump_python({"model": _with_plain_names(model)}, mode="json"))


def load(path: Path) -> Structure:
    record = read_record(path)
    try:
        model = _RECORD.validate_python({"model": record.get("model")})["model"]
        _verify(model := _with_plain_names(model))
    except ValidationError as error:
        first = error.errors()[0]
        raise _damaged(path, f"{'.'.join(map(str, first['loc']))}: {first['msg']}") from error
    except (ValueError, IndexError, TypeError) as error:
        raise _damaged(path, str(error)) from error
    return model


def _damaged(path: Path, fault: str) -> ValueError:
    return ValueError(f"{path} is damaged or is no model of hmrs ({fault}). Fit and save it again.")


def _with_plain_names(model: Structure) -> Structure:
    variables = tuple(replace(own, name=_plain(own.name)) for own in model.variables)
    conditions = tuple(replace(own, label=_plain(own.label)) for own in model.conditions)
    batches = tuple(replace(own, labels=_plain(own.labels)) for own in model.batches)
    return replace(model, variables=variables, conditions=conditions, batches=batches)


def _plain(name: Any) -> Any:
    """Return a name that JSON can hold and that can be hashed. A date, say, becomes its text."""
    if isinstance(name, list | tuple):
        return tuple(map(_plain, name))
    name = name.item() if isinstance(name, np.number | np.bool_) else name
    return name if isinstance(name, str | int | float) else str(name)


def _verify(model: Structure) -> None:
    """Raise an error if the parts do not fit together."""
    if model.equilibrium:
        return _verify_equilibrium(model, model.equilibrium)
    p, place = len(model.variables), np.argsort(model.order)
    pairs = sorted((k, own.column) for own in model.equations for k in own.specification.parents)
    depth = model.timing.depth if model.timing else 0
    needs = {
        "the names must differ": len(set(model.names)) == p > 0 and model.rows > 0,
        "each variable needs an equation of its kind": [
            (own.column, own.kind) for own in model.equations
        ]
        == [(j, own.kind) for j, own in enumerate(model.variables)],
        "a label needs its level": all(
            own.categories == tuple(range(1, len(own.labels) + 1))
            for own in model.variables
            if own.labels
        ),
        "a range must run from low to high": all(own.low < own.high for own in model.variables),
        "the order must have each variable, causes first": sorted(model.order) == list(range(p))
        and all(place[cause] < place[effect] for cause, effect in pairs if cause < p),
        "no lag may pass the depth": all(cause < p * (depth + 1) for cause, _ in pairs),
        "the edges must be the equations'": sorted(
            (model.parent_of(e), e.effect) for e in model.edge_list
        )
        == pairs,
    }
    if hidden := model.hidden:
        sizes = {len(own) for own in (hidden.loadings, hidden.exposures, hidden.leverage)}
        needs["each variable needs its loadings"] = sizes == {p}
    if timing := model.timing:
        # Bounds on the work that a file can ask for.
        needs["the terms of time must be fewer than the rows"] = (
            max(timing.depth, timing.trend, timing.harmonics) < model.rows
        )
    _require(needs)
    # Using every equation in every condition shows any array of the wrong size.
    rng = np.random.default_rng(0)
    model = replace(model, equations=tuple(own.with_drawn_slopes(rng) for own in model.equations))
    labelled = RowRoles.read(len(model.labels), model.labels) if model.labels else None
    for roles in filter(None, (RowRoles.read(1), labelled)):
        if model.timing:
            draw_series(model, roles, {}, rng)
        else:
            draw_rows(model, roles, {}, rng, within_range=True)


def _verify_equilibrium(model: Structure, system: Equilibrium) -> None:
    p, equations = len(model.variables), system.equations
    pairs = {(k, j) for j, own in enumerate(equations) for k in own.parents}
    pairs |= {(own.cause, own.variable) for own in system.pushes if own.cause is not None}
    rng = np.random.default_rng(0)
    terms = with_conditions(model, RowRoles.read(1), rng).exogenous.shape[1]
    _require(
        {
            "the names must differ": len(set(model.names)) == p > 0 and model.rows > 0,
            "each variable needs one equation": len(equations) == p and not model.equations,
            "the order must have each variable": sorted(model.order) == list(range(p)),
            "the edges must be the equations'": [(e.cause, e.effect) for e in model.edge_list]
            == sorted(pairs)
            and all(p > cause != effect for cause, effect in pairs),
            "each parent needs a slope": all(
                len(own.slopes) == len(own.parents) for own in equations
            ),
            "each variable needs a baseline": system.baseline.shape == system.present.shape == (p,)
            and bool(np.all((system.present > 0) & (system.present <= 1))),
            "each variable needs its covariances": system.covariance.shape == (p, p),
            "each batch needs its slopes": system.batch_slopes.shape == (p, terms),
            "each variable needs its loadings": len(model.loadings) == p,
            "an equilibrium needs conditions, and has no time": bool(model.conditions)
            and not model.timing,
        }
    )
    # Using the parts shows any index or matrix that is not valid.
    system.drawn_slopes(rng)
    system.shifts(len(model.conditions))
    np.linalg.cholesky(system.covariance)


def _require(needs: dict[str, bool]) -> None:
    for need, met in needs.items():
        if not met:
            raise ValueError(need)
