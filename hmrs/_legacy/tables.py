"""The tables that `AdaptiveHMRS.table` gave before the rows' roles were one object."""

from dataclasses import replace
from typing import Any

from hmrs._data import measured_table
from hmrs._data.row_roles import RowRoles


class Table(measured_table.Table):
    def __setstate__(self, state: dict[str, Any]) -> None:
        groups, labels = state.pop("groups"), tuple(range(state.pop("group_count")))
        given = {"groups": groups, "log_sizes": state.pop("log_sizes"), "labels": labels}
        roles = replace(RowRoles.read(len(groups)), **given)
        vars(self).update(state, roles=roles)
        object.__setattr__(self, "__class__", measured_table.Table)
