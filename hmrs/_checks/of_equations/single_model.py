"""The check that a vote fails by being one."""

from hmrs._checks.check import CheckDefinition, Finding

_DETAIL = (
    "Neither one link nor a form for each variable describes the table, so the graph is a vote. "
    "The other checks are of equations that were fitted to that graph afterwards."
)

CHECK = CheckDefinition(
    "A single model fits",
    applies=lambda fit: fit.model.step == "vote",
    run=lambda fit: Finding(False, _DETAIL),
)
