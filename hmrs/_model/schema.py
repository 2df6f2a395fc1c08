"""Version 1 of model.json: every key, and the attribute that it holds.

The keys are a promise to users. When a class or a field is renamed, only its side changes here.
Each family declares the keys of its distribution.
"""

from functools import cache
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, PlainSerializer, PlainValidator, TypeAdapter

from hmrs._data.batches import Batches
from hmrs._data.factors import HiddenFactors
from hmrs._data.timeline import Clock
from hmrs._data.variables import Variable
from hmrs._equations.equation import Equation
from hmrs._equations.single_index import SingleIndex
from hmrs._equations.specification import ConditionEffects, Specification
from hmrs._equations.terms import Basis, Term
from hmrs._families import family_of
from hmrs._families.distribution import NoiseOptions
from hmrs._schema import (
    Index,
    Matrix,
    Number,
    Positive,
    Vector,
    from_field,
    if_present,
    record,
    row,
    tuple_of,
)

from .equilibrium.linear_system import DirectShift, Equilibrium, LatentEquation
from .series.time_terms import FactorProxy, Timing
from .series.total import Total
from .structure import Condition, Edge, Structure

_KIND = Annotated[str, AfterValidator(lambda kind: family_of(kind).kind)]

_VARIABLE = record(
    Variable,
    name=Any,
    kind=_KIND,
    low=Number,
    high=Number,
    limit=Number | None,
    levels=from_field("categories", tuple_of(Number)),
    labels=tuple_of(str),
    words=tuple[str, str] | None,
)
_BASIS = record(
    Basis,
    kind=_KIND,
    unit=Positive,
    pseudo=from_field("offset", Number),
    centre=Number,
    spread=Positive,
    raw_spread=Positive,
    knots=tuple_of(Number),
)
_SPECIFICATION = row(
    Specification,
    terms=tuple_of(tuple[Index, Term]),
    scale=str,
    joint=bool,
    varying=tuple_of(tuple[Index, int]),
)
_CONDITION_EFFECTS = row(ConditionEffects, shifted=bool, hard=tuple_of(int), soft=tuple_of(int))
_NOISE = record(
    NoiseOptions, scale=str, shapes=bool, spread=bool, tied_share=from_field("tie_fraction", Number)
)
_SINGLE_INDEX = record(SingleIndex, weights=Vector, basis=_BASIS, tangents=bool)


@cache
def _equation_of(kind: str) -> TypeAdapter[Equation]:
    distribution: Any = family_of(kind).stored
    return TypeAdapter(
        record(
            Equation,
            column=Index,
            kind=str,
            recipe=from_field("specification", _SPECIFICATION),
            setting=from_field("conditions", _CONDITION_EFFECTS),
            noise=_NOISE,
            bases=tuple_of(_BASIS),
            law=from_field("distribution", distribution),
            apart=from_field("under_intervention", dict[int, distribution]),
            total=from_field("single_index", _SINGLE_INDEX | None),
            seed=Index,
        )
    )


def _read_equation(stored: Any) -> Equation:
    kind = stored.get("kind") if isinstance(stored, dict) else None
    return _equation_of(str(kind)).validate_python(stored)


def _write_equation(equation: Equation) -> Any:
    return _equation_of(equation.kind).dump_python(equation, mode="json")


_EQUATION = Annotated[Any, PlainValidator(_read_equation), PlainSerializer(_write_equation)]
_EDGE = record(
    Edge,
    cause=Index,
    effect=Index,
    weight=Number,
    margin=Number | None,
    evidence=Literal["prior", "time", "experiment", "collider", "shape", "none"],
    support=Number | None,
    agreement=Number | None,
    lag=Index,
)
_CONDITION = record(Condition, label=Any, share=Positive, targets=tuple_of(Index), control=bool)
_BATCHES = record(
    Batches, labels=tuple_of(Any), shares=tuple_of(Positive), with_terms=tuple_of(Index)
)
_HIDDEN = record(
    HiddenFactors, loadings=Matrix, exposures=Vector, leverage=Vector, total=Positive | None
)
_FACTOR_PROXY = record(FactorProxy, bases=tuple_of(_BASIS), weights=Matrix)
_TIMING = record(
    Timing,
    clock=record(Clock, dated=bool, origin=Number, step=Positive, open_days=tuple_of(Index)),
    span=Positive,
    length=Index,
    typical=Vector,
    depth=Index,
    growth=tuple_of(Index),
    trend=Index,
    period=Positive | None,
    harmonics=Index,
    visits=tuple_of(int),
    units=tuple_of(str),
    echo=from_field("factor_proxy", _FACTOR_PROXY | None),
    total=if_present(
        "total",
        record(Total, parts=tuple_of(Index), whole=Positive, whitening=Matrix, centres=Vector),
    ),
)
_DIRECT_SHIFT = record(
    DirectShift, condition=Index, variable=Index, size=Number, error=Number, cause=Index | None
)
_EQUILIBRIUM = record(
    Equilibrium,
    equations=tuple_of(
        record(LatentEquation, parents=tuple_of(Index), slopes=Vector, errors=Matrix, form=str)
    ),
    pushes=from_field("direct_shifts", tuple_of(_DIRECT_SHIFT)),
    baseline=Vector,
    present=Vector,
    covariance=Matrix,
    batch_slopes=Matrix,
    linear_probabilities=if_present("linear_probabilities", bool),
)
MODEL = record(
    Structure,
    variables=tuple_of(_VARIABLE),
    equations=tuple_of(_EQUATION),
    edge_list=tuple_of(_EDGE),
    order=tuple_of(Index),
    rows=Index,
    step=Literal["link", "forms", "vote", "experiments"],
    link=Literal["semilog", "loglog"] | None,
    conditions=tuple_of(_CONDITION),
    typical_size=Positive | None,
    hidden=_HIDDEN | None,
    timing=_TIMING | None,
    notices=tuple_of(str),
    cautions=tuple_of(str),
    doubts=tuple_of(str),
    weighs_pairs=bool,
    log_moment_ratios=tuple_of(Number),
    batches=tuple_of(_BATCHES),
    equilibrium=_EQUILIBRIUM | None,
)
