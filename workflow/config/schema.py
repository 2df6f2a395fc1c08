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

# A table of this many floats takes 8 GB.
_MOST_VALUES = 10**9


def _listed(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _distinct(values: list[Any]) -> list[Any]:
    repeated = [value for index, value in enumerate(values) if value in values[:index]]
    if repeated:
        raise ValueError(f"{repeated[0]!r} is listed twice")
    return values


def _as_arguments(command: Any) -> Any:
    if not isinstance(command, list):
        raise ValueError("no shell reads it, so give it as a list, such as [Rscript, learn.R]")
    if any(isinstance(argument, dict) for argument in command):
        raise ValueError('put quotes around an argument that starts with a brace, as in "{data}"')
    return [str(item) if type(item) in (int, float) else item for item in command]


NAME_PATTERN = r"^[A-Za-z][A-Za-z0-9_]*$"
Name = Annotated[str, Field(pattern=NAME_PATTERN)]
Target = Annotated[str, Field(pattern=r"^\w+(\.\w+)+$")]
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


class TableOptions(Section):
    """How a real table is read. A manifest may say, and so may an entry of `datasets`."""

    rows: Count | None = None
    nonpositive: Literal["drop-rows", "floor"] | None = None
    read: dict[str, Any] = {}
    targets: dict[str | int, Names] = {}
    time: str | None = None
    units: str | None = None
    batches: str | None = None
    screen: bool = False
    controls: Annotated[list[str | int], BeforeValidator(_listed)] | None = None


class RealDataset(TableOptions):
    """A run fills in `about` from a user's manifest, which a merge or a replay may not find."""

    table: str
    truth: str | None = None
    about: dict[str, Any] | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_name_alone(cls, entry: Any) -> Any:
        return {"table": entry} if isinstance(entry, str) else entry

    @model_validator(mode="after")
    def _one_yardstick(self) -> Self:
        if self.screen and (self.truth or self.time):
            raise ValueError("a screen is scored on held-out rows; drop screen, or truth and time")
        if self.controls is not None and not self.screen:
            raise ValueError("controls is for a screen; add screen: true, or drop it")
        return self


class Origin(Section):
    """Under `bench` in any file with code behind it: where that lies, and what else it reads."""

    folder: str | None = None
    files: Names = []
    # A run writes this, so that a merge can tell two versions apart.
    code_hash: str = ""


class Bench(Origin):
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
    resamples: Annotated[int, Field(ge=2)] = 20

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
    target: Annotated[Target, Field(alias="_target_")]
    bench: Bench = Bench()


class ProgramFile(Section):
    """The file of a method that is a program. Its other keys fill in the command."""

    model_config = ConfigDict(extra="allow")
    command: Annotated[list[str], Field(min_length=1), BeforeValidator(_as_arguments)]
    bench: Bench = Bench()


class ProtocolFile(Section):
    """A protocol's file. Its other keys are the simulator's settings."""

    model_config = ConfigDict(extra="allow")
    target: Annotated[Target, Field(alias="_target_")] = "hmrs.simulation.draw"
    bench: Origin = Origin()


class MetricBench(Origin):
    label: str | None = None
    higher_is_better: bool | None = None
    digits: Annotated[int, Field(ge=0, le=12)] = 3
    ranking: bool = False


class MetricFile(Section):
    """A metric's file. Its other keys are the function's settings."""

    model_config = ConfigDict(extra="allow")
    target: Annotated[Target, Field(alias="_target_")]
    bench: MetricBench = MetricBench()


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

    measure: Target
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
    most_rows: Annotated[int, Field(ge=3)] | None = None
    skip_missing: bool = False
    data_dir: str | None
    download: bool | str
    method: dict[Name, dict[str, Any]]
    methods: Names
    only_method: str | None = None
    only_on: dict[str, Names | None] = {}
    largest_p: dict[str, Count | None] = {}
    sweep: list[Sweep]
    metric: dict[Name, dict[str, Any]] = {}
    metrics: Names = []
    score: str = "f1"
    replay: str | None = None
    merge: Names = []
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
    _method_overrides: dict[str, dict[str, Any]] = PrivateAttr(default_factory=dict)
    _given_settings: dict[str, list[str]] = PrivateAttr(default_factory=dict)

    @property
    def given_settings(self) -> dict[str, list[str]]:
        """For each method, the keys that an experiment or an override set."""
        return self._given_settings

    @property
    def method_overrides(self) -> dict[str, dict[str, Any]]:
        """For each method, what an experiment or an override laid over its file."""
        return self._method_overrides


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
