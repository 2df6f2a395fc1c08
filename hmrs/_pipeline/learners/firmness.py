"""The scale from 0.5 to 1 on which `support` and `agreement` give a gain in log likelihood."""

import numpy as np
from scipy.special import expit, logit

from hmrs._model.structure import DECISIVE_MARGIN

# Odds of 20 to 1 within the model count as 3 to 1, since no model is exactly right.
DECISIVE_AGREEMENT = 0.75


def firmness(gain: np.ndarray | float) -> np.ndarray:
    return expit(logit(DECISIVE_AGREEMENT) / DECISIVE_MARGIN * np.maximum(gain, 0))
