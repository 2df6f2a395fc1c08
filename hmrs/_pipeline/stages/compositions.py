"""Compositions: columns that are parts of one total. The stage for factors then divides by it."""

from dataclasses import replace

from hmrs._data.factors import composition_total
from hmrs._pipeline.design import Design
from hmrs._search.factors import FEWEST_FOR_A_SIZE


def find_total(design: Design) -> Design:
    table = design.table
    if table.p < FEWEST_FOR_A_SIZE or not all(family.is_amount for family in table.families):
        return design
    return replace(design, total=composition_total(table.recorded))
