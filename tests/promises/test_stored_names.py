"""What keeps stored files and pickles apart from the names in the code."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from pydantic import TypeAdapter, ValidationError

import hmrs
from hmrs._legacy.pickles import MOVED
from hmrs._schema import Index, Positive, Vector, from_field, record, row


@dataclass
class Renamed:
    standard_error: float
    slopes: np.ndarray
    lag: int = 0


KEYS = {"error": from_field("standard_error", Positive), "slopes": Vector, "lag": Index}


def test_a_declaration_alone_names_the_keys():
    adapter = TypeAdapter(record(Renamed, **KEYS))
    stored = adapter.dump_python(Renamed(0.5, np.array([1.0, 2.0]), 3), mode="json")
    assert json.dumps(stored) == '{"error": 0.5, "slopes": [1.0, 2.0], "lag": 3}'
    read = adapter.validate_python({"error": 0.5, "slopes": [1, 2]})
    assert (read.standard_error, read.slopes.tolist(), read.lag) == (0.5, [1, 2], 0)


def test_a_row_is_stored_by_position():
    adapter = TypeAdapter(row(Renamed, **KEYS))
    assert adapter.dump_python(adapter.validate_python([2, [1], 0]), mode="json") == [2, [1], 0]


@pytest.mark.parametrize(
    ("stored", "key"),
    [
        ({"slopes": []}, "error"),
        ({"error": 0, "slopes": []}, "error"),
        ({"error": 1, "slopes": [float("nan")]}, "slopes"),
        ({"error": 1, "slopes": [], "standard_error": 1}, "standard_error"),
    ],
)
def test_a_missing_wrong_or_unknown_key_is_named(stored, key):
    with pytest.raises(ValidationError) as refusal:
        TypeAdapter(record(Renamed, **KEYS)).validate_python(stored)
    assert refusal.value.errors()[0]["loc"][0] == key


def test_no_stand_in_for_an_old_module_hides_a_present_one():
    package = Path(hmrs.__file__).parent
    for old, homes in MOVED.items():
        path = package.joinpath(*old.split("."))
        assert not path.with_suffix(".py").exists()
        assert not (path / "__init__.py").exists()
        assert all(package.joinpath(*name.split(".")).with_suffix(".py").exists() for name in homes)
