"""The tables that `AdaptiveHMRS.table` gave before the rows' roles were one object."""

from typing import Any

import numpy as np

from hmrs._data import table
from hmrs._data.roles import RowRoles


class Measured(table.Measured):
    def __setstate__(self, state: dict[str, Any]) -> None:
        groups, labels = state.pop("groups"), tuple(range(state.pop("group_count")))
        roles = RowRoles(np.arange(len(groups)), groups, state.pop("log_sizes"), labels)
        vars(self).update(state, roles=roles)
        object.__setattr__(self, "__class__", table.Measured)
