"""The check that the other link does not fit the same graph clearly better."""

from hmrs._checks.check import CheckDefinition, Finding
from hmrs._model.link import LINK_NAMES

# In log likelihood. Less is within what the choice of a few edges could change.
_BETTER_LINK = 10.0


def link_choice_check(loglog_gain: float, link: str | None) -> Finding:
    if abs(loglog_gain) < _BETTER_LINK:
        return Finding(True, "On this graph the two links fit about equally well.")
    better, worse = ("loglog", "semilog") if loglog_gain > 0 else ("semilog", "loglog")
    detail = (
        f"On this graph the {LINK_NAMES[better]} model beats the {LINK_NAMES[worse]} model by "
        f"{abs(loglog_gain):,.0f} in Gaussian log likelihood."
    )
    return Finding(better == link, detail)


CHECK = CheckDefinition(
    "Choice of link",
    applies=lambda fit: fit.model.link is not None,
    run=lambda fit: link_choice_check(fit.variables.loglog_gain.sum(), fit.model.link),
)
