"""Compositions: columns that are parts of one total. Later stages find the amounts behind them."""

from dataclasses import replace

from hmrs._data.composition import find_composition
from hmrs._pipeline.combinations import limit_notice
from hmrs._pipeline.design import Design
from hmrs._search.factors import FEWEST_FOR_A_SIZE


def find_total(design: Design) -> Design:
    """The total is a hidden factor, so a fit that allows none takes the parts as they are."""
    composition = find_composition(design.table)
    if not composition:
        return design
    if composition.parts.sum() >= FEWEST_FOR_A_SIZE:
        if design.options.hidden == 0:
            return design.with_notices(limit_notice("total_off"))
        return replace(design, composition=composition)
    # Among few columns, sums stay below 1 or 100 by chance too often.
    exact = composition.is_complete
    return design.with_notices(limit_notice("few_parts")) if exact else design
