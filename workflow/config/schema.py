"""The keys of the configuration and the values that they may take."""

from typing import Annotated, Any, Literal, Self, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PrivateAttr,
    ValidationError,
    model_validator,
)

from ..errors import Refusal
from ..planning.plan import FIRST_TUNING_SEED

_MOST_VALUES = 10**9


def _listed(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _distinct(values: list[Any]) -> list[Any]:
    if repeated := [value for index, value in enumerate(values) if value in values[:index]]:
        raise ValueError(f"{repeated[0]!r} is listed twice")
    return values


NAME_PATTERN = r"^[A-Za-z][A-Za-z0-9_]*$"
Name = Annotated[str, Field(pattern=NAME_PATTERN)]
Count = Annotated[int, Field(ge=1)]
_ONE_OR_MORE = (Field(min_length=1), BeforeValidator(_listed), AfterValidator(_distinct))
Names = Annotated[list[str], BeforeValidator(_listed), AfterValidator(_distinct)]
Choices = Annotated[list[Any], *_ONE_OR_MORE]
FigureName = Literal[
    "overview",
    "methods",
    "against_p",
    "against_n",
    "graphs",
    "cost",
    "sweep",
    "precision_recall",
    "ranks",
]
Taken = Literal[
    "zeros", "signed", "gaps", "conditions", "targets", "batches", "sizes", "time", "units", "kinds"
]
Role = Literal["simulated", "development", "test", "own"]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


class Sizes(Section):
    protocols: Names | None = None
    p: Annotated[list[Annotated[int, Field(ge=2, le=10_000)]], *_ONE_OR_MORE]
    d: Annotated[list[Annotated[int, Field(ge=0)]], *_ONE_OR_MORE]
    n: Annotated[list[Annotated[int, Field(ge=3)]], *_ONE_OR_MORE]

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if max(self.d) >= min(self.p):
            raise ValueError(
                f"d={max(self.d)} parents are impossible among p={min(self.p)} nodes; "
                "keep d below p"
            )
        if max(self.p) * max(self.n) > _MOST_VALUES:
            raise ValueError(f"p times n is above {_MOST_VALUES:,}; lower one of them")
        return self


class Grid(Sizes):
    seeds: Count
    first_seed: Annotated[int, Field(ge=0)]

    @model_validator(mode="after")
    def _apart_from_tuning(self) -> Self:
        if self.first_seed + self.seeds > FIRST_TUNING_SEED:
            raise ValueError(f"seeds from {FIRST_TUNING_SEED:,} are kept for tuning; use fewer")
        return self


class RealDataset(Section):
    table: str
    truth: str | None = None
    rows: Count | None = None
    nonpositive: Literal["drop-rows", "floor"] | None = None
    read: dict[str, Any] = {}
    targets: dict[str | int, Names] = {}
    time: str | None = None
    units: str | None = None
    batches: str | None = None
    screen: bool = False
    controls: Annotated[list[str | int], BeforeValidator(_listed)] | None = None

    @model_validator(mode="after")
    def _one_yardstick(self) -> Self:
        if self.screen and (self.truth or self.time):
            raise ValueError("a screen is scored on held-out rows; drop screen, or truth and time")
        if self.controls is not None and not self.screen:
            raise ValueError("controls is for a screen; add screen: true, or drop it")
        return self


class Bench(Section):
    """The `bench` section of a method's file."""

    label: str | None = None
    colour: Annotated[str, Field(pattern=r"^#[0-9A-Fa-f]{6}$")] = "#000000"
    citation: str = ""
    bibtex: str = ""
    search: dict[str, Choices] = {}
    warm_up: bool = False
    oracle: bool = False
    positive_only: bool = False
    takes: list[Taken] = []

    @model_validator(mode="after")
    def _targets_have_conditions(self) -> Self:
        for role in ("targets", "batches"):
            if role in self.takes and "conditions" not in self.takes:
                raise ValueError(
                    f"a method that takes {role} needs conditions too; add that to takes"
                )
        return self


class MethodFile(Section):
    """A method's file. Its other keys are the constructor's arguments."""

    model_config = ConfigDict(extra="allow")
    target: Annotated[str, Field(alias="_target_", pattern=r"^\w+(\.\w+)+$")]
    bench: Bench = Bench()


class Sweep(Section):
    method: str
    setting: str
    values: Choices


class Tuning(Section):
    methods: Names
    seeds: Count


class Limits(Section):
    seconds: Annotated[float, Field(gt=0)]
    memory_mb: Count
    threads: Count


class CaseTable(Section):
    """A table of `study: cases`. Its `measure(seed, **settings)` is taken on each of `cases`."""

    measure: Annotated[str, Field(pattern=r"^\w+(\.\w+)+$")]
    title: str
    heading: str = "Case"
    note: str = ""
    seeds: Count | None = None
    cases: Annotated[dict[str, dict[str, Any]], Field(min_length=1)]


class Config(Section):
    name: Name
    study: Literal["benchmark", "theory", "financial", "cases"]
    out: Annotated[str, Field(min_length=1)]
    protocol: dict[Name, dict[str, Any]] = {}
    grid: Grid
    more_grids: list[Sizes]
    datasets: dict[Name, RealDataset | None]
    roles: Annotated[list[Role], *_ONE_OR_MORE] = list(get_args(Role))
    subsamples: Annotated[int, Field(ge=0)] = 0
    data_dir: str | None
    download: bool | str
    method: dict[Name, dict[str, Any]]
    methods: Annotated[list[str], *_ONE_OR_MORE]
    only_method: str | None = None
    only_on: dict[str, Names | None] = {}
    largest_p: dict[str, Count | None] = {}
    sweep: list[Sweep]
    score: str = "f1"
    tuning: Tuning
    limits: Limits
    compare_with: str
    paper_tables: bool
    figures: list[FigureName]
    bootstrap: Count
    case_tables: dict[Name, CaseTable | None] = {}
    cores: Count | None
    block: Count
    job_minutes: Count
    dry_run: bool
    profile: str | None
    snakemake_args: list[str | int]
    _given_settings: dict[str, list[str]] = PrivateAttr(default_factory=dict)

    @property
    def given_settings(self) -> dict[str, list[str]]:
        """For each method, the keys that an experiment or an override set."""
        return self._given_settings


def validated(model: type[Section], raw: Any, where: str = "") -> Any:
    """Return `raw` as a `model`, or raise a Refusal that names each faulty key."""
    try:
        return model.model_validate(raw)
    except ValidationError as error:
        faults = []
        for fault in error.errors():
            key = where + ".".join(str(part) for part in fault["loc"] if isinstance(part, str))
            if fault["type"] == "extra_forbidden":
                faults.append(f"{key} is not a known key; check its spelling.")
            elif fault["type"] in ("value_error", "missing"):
                faults.append(f"{key}: {fault['msg'].removeprefix('Value error, ')}.")
            else:
                faults.append(f"{key}: {fault['msg']}, but it is {fault['input']!r}.")
        raise Refusal("\n".join(faults)) from None
