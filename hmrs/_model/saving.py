"""A model as JSON. Loading fills fixed classes with numbers and text, and runs no code."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import TypeAdapter, ValidationError

from hmrs._storage.files import read_record, write_record

from .dynamics.base import require
from .schema import MODEL
from .structure import Structure

_RECORD = TypeAdapter(dict[str, MODEL])


def save(model: Structure, path: Path) -> None:
    stored = _with_plain_names(model.dynamics.as_stored())
    write_record(path, _RECORD.dump_python({"model": stored}, mode="json"))


def load(path: Path) -> Structure:
    record = read_record(path)
    try:
        model = _RECORD.validate_python({"model": record.get("model")})["model"]
        model = _with_plain_names(model)
        _verify(model)
    except ValidationError as error:
        first = error.errors()[0]
        raise _damaged(path, f"{'.'.join(map(str, first['loc']))}: {first['msg']}") from error
    except (ValueError, IndexError, TypeError) as error:
        raise _damaged(path, str(error)) from error
    return model


def _damaged(path: Path, fault: str) -> ValueError:
    return ValueError(f"{path} is damaged or is no model of hmrs ({fault}). Fit and save it again.")


def _with_plain_names(model: Structure) -> Structure:
    variables = tuple(replace(v, name=_plain(v.name)) for v in model.variables)
    conditions = tuple(replace(c, label=_plain(c.label)) for c in model.conditions)
    batches = tuple(replace(b, labels=_plain(b.labels)) for b in model.batches)
    return replace(model, variables=variables, conditions=conditions, batches=batches)


def _plain(name: Any) -> Any:
    """Return a name that JSON can hold and that can be hashed. A date, say, becomes its text."""
    if isinstance(name, list | tuple):
        return tuple(map(_plain, name))
    name = name.item() if isinstance(name, np.number | np.bool_) else name
    return name if isinstance(name, str | int | float) else str(name)


def _verify(model: Structure) -> None:
    """Raise an error if the parts do not fit together."""
    p, hidden = len(model.variables), model.hidden
    by_variable = (hidden.loadings, hidden.exposures, hidden.leverage) if hidden else ()
    require(
        {
            "the names must differ": len(set(model.names)) == p > 0,
            "it must have been fitted to rows": model.rows > 0,
            "a label needs its category": all(
                variable.categories == tuple(range(1, len(variable.labels) + 1))
                for variable in model.variables
                if variable.labels
            ),
            "a range must run from low to high": all(
                variable.low < variable.high for variable in model.variables
            ),
            "the order must have each variable": sorted(model.order) == list(range(p)),
            "each variable needs its loadings": all(len(part) == p for part in by_variable),
        }
    )
    model.dynamics.verify()
