"""An average slope, by a finite difference."""

from collections.abc import Callable

import numpy as np

from hmrs._equations.equation import NUDGE

from .scales import Contrast

# In standard deviations, either way. A path through counts or zeros needs a change that moves some
# of them. The size is a judgement: a central difference errs only by its square.
_WIDE_STEP = 0.25


def average_slopes(
    contrast: Contrast,
    values: np.ndarray,
    means_at: Callable[[np.ndarray | float], np.ndarray],
    means_before: Callable[[], np.ndarray],
    through_jumps: bool = False,
) -> np.ndarray:
    """Return the slopes of some means in a cause, which has these `values`.

    `means_at` gives the means with the cause at other values, and `means_before` with it unchanged.
    """
    if contrast.between:
        return means_at(contrast.between[1]) - means_at(contrast.between[0])
    if through_jumps:
        # Beyond one unit of a logarithm, a step is no longer small whatever the deviation.
        step = _WIDE_STEP * (
            contrast.spread if contrast.scale == "raw" else min(contrast.spread, 1)
        )
        up, down = contrast.moved(values, step), contrast.moved(values, -step)
        return (means_at(up) - means_at(down)) / (2 * step)
    step = NUDGE * contrast.spread
    return (means_at(contrast.moved(values, step)) - means_before()) / step
