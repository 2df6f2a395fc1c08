"""The estimators of the financial study."""

from typing import Any

from hmrs._estimators.adaptive.estimator import AdaptiveHMRS
from hmrs._estimators.paper.estimator import HMRS
from hmrs._estimators.refined.estimator import RefinedHMRS

# With the demo's threshold the graph is empty. This one gives the paper's count of edges.
THRESHOLD = 1e-5

MODELS: dict[str, tuple[str, Any]] = {
    "hmrs": ("H-MRS (Algorithm 1)", HMRS(threshold=THRESHOLD)),
    "hmrs_largest": (
        "Largest-ratio order (sensitivity check)",
        HMRS(threshold=THRESHOLD, select="largest"),
    ),
    "hmrs_refined": ("Refined H-MRS", RefinedHMRS()),
    "hmrs_adaptive": ("Adaptive H-MRS, nothing hidden", AdaptiveHMRS(hidden=0)),
    "hmrs_adaptive_size": ("Adaptive H-MRS, with a size", AdaptiveHMRS(hidden=1)),
}
