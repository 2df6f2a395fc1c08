"""What a `LoadedTable` needs if an earlier release pickled it."""

from typing import Any

from hmrs._reading.grid import Locations

Places = Locations


def with_later_fields(state: dict[str, Any]) -> dict[str, Any]:
    """Release 0.1 had only the first three fields, and 0.2 called `_locations` `_places`."""
    renamed = {"_locations" if name == "_places" else name: part for name, part in state.items()}
    return {"limits": {}, "words": {}, "labels": state["data"].iloc[:, :0], **renamed}
