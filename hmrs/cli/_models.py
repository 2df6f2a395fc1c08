"""From the flags of `hmrs fit` to its estimator."""

from typing import Any

from hmrs._hmrs.estimator import HMRS

from ._arguments import PAPER_SETTINGS


def make_model(method: str, given: dict[str, Any], prior: dict[str, Any]) -> Any:
    settings = {key: given[key] for key in PAPER_SETTINGS if key in given}
    if method == "hmrs":
        if given.get("link") == "loglog":
            raise ValueError("The paper's method is semi-log only. Drop --link or --method hmrs.")
        if settings.get("max_parents") == 0:
            settings["max_parents"] = None
        model = HMRS(**settings, prior_knowledge=prior)
        model._check_settings()
        return model
    for key in settings:
        raise ValueError(f"--{key.replace('_', '-')} is the paper's setting. Add --method hmrs.")
    # Imported here, since loading numba takes a second.
    from hmrs._refined.estimator import RefinedHMRS

    return RefinedHMRS(given.get("link", "auto"), prior_knowledge=prior)
