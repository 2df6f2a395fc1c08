"""The words in which a stored format is declared. pydantic does the reading and the checking.

A declaration gives each key of a file its type. The class has no say, so renaming it or one of its
fields cannot change a file:

    EDGE = record(Edge, cause=Index, effect=Index, strength=from_field("weight", Number))
"""

from inspect import Parameter, signature
from typing import Annotated, Any, NamedTuple

import numpy as np
from annotated_types import Ge, Gt, Lt


class _Field(NamedTuple):
    attribute: str
    stored_type: Any
    always_written: bool = True


def from_field(attribute: str, stored_type: Any) -> _Field:
    """Declare a key that holds the attribute of another name."""
    return _Field(attribute, stored_type)


def if_present(attribute: str, stored_type: Any) -> _Field:
    """Declare a key that is left out for None, so that earlier releases still read such a file."""
    return _Field(attribute, stored_type, always_written=False)


def record(cls: type, **keys: Any) -> Any:
    """Declare that `cls` is stored as a JSON object. A key may be absent if it has a default."""
    return Annotated[cls, _Record(cls, keys)]


def row(cls: type, **entries: Any) -> Any:
    """Declare that `cls` is stored as a JSON list, with these attributes in this order."""
    return Annotated[cls, _Row(cls, entries)]


def tuple_of(stored_type: Any) -> Any:
    return tuple[stored_type, ...]


class _Declaration:
    """pydantic is imported only when a file is read or written, since it is slow to load."""

    def __init__(self, cls: type, keys: dict[str, Any]) -> None:
        self.cls = cls
        self.fields = {
            key: declared if isinstance(declared, _Field) else _Field(key, declared)
            for key, declared in keys.items()
        }

    def build(self, stored: dict[str, Any]) -> Any:
        return self.cls(**{self.fields[key].attribute: value for key, value in stored.items()})

    def take_apart(self, instance: Any) -> dict[str, Any]:
        return {
            key: getattr(instance, field.attribute)
            for key, field in self.fields.items()
            if field.always_written or getattr(instance, field.attribute) is not None
        }


class _Record(_Declaration):
    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        from pydantic_core import core_schema

        parameters = signature(self.cls).parameters
        keys = {
            key: core_schema.typed_dict_field(
                handler.generate_schema(field.stored_type),
                required=parameters[field.attribute].default is Parameter.empty,
            )
            for key, field in self.fields.items()
        }
        stored = core_schema.typed_dict_schema(keys, extra_behavior="forbid")
        return _converted(stored, self.build, self.take_apart)


class _Row(_Declaration):
    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        from pydantic_core import core_schema

        entries = [handler.generate_schema(field.stored_type) for field in self.fields.values()]
        return _converted(
            core_schema.tuple_schema(entries),
            lambda stored: self.build(dict(zip(self.fields, stored, strict=True))),
            lambda instance: tuple(self.take_apart(instance).values()),
        )


class _NestedLists(NamedTuple):
    stored_type: Any

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        return _converted(handler.generate_schema(self.stored_type), np.array, np.ndarray.tolist)


def _converted(stored: Any, after_reading: Any, before_writing: Any) -> Any:
    from pydantic_core import core_schema

    write = core_schema.plain_serializer_function_ser_schema(before_writing, return_schema=stored)
    return core_schema.no_info_after_validator_function(after_reading, stored, serialization=write)


Number = Annotated[float, Gt(-np.inf), Lt(np.inf)]
Positive = Annotated[float, Gt(0), Lt(np.inf)]
Index = Annotated[int, Ge(0)]
Vector = Annotated[np.ndarray, _NestedLists(list[Number])]
Matrix = Annotated[np.ndarray, _NestedLists(list[list[Number]])]
