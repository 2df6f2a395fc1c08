"""The types of a model's numbers, with the bounds that a loaded file is held to."""

from typing import Annotated, Any

import numpy as np
from annotated_types import Ge, Gt


class _AsLists:
    """Tells pydantic to keep an array as nested lists of finite numbers."""

    def __init__(self, nested: Any) -> None:
        self.nested = nested

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        from pydantic_core import core_schema

        write = core_schema.plain_serializer_function_ser_schema(np.ndarray.tolist)
        lists = handler.generate_schema(self.nested)
        return core_schema.no_info_after_validator_function(np.array, lists, serialization=write)


Vector = Annotated[np.ndarray, _AsLists(list[float])]
Matrix = Annotated[np.ndarray, _AsLists(list[list[float]])]
Positive = Annotated[float, Gt(0)]
Index = Annotated[int, Ge(0)]
