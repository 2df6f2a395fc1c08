"""For each message that advises a flag: a small table that draws it, and the ways to follow it."""

import io
import zipfile
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest

N = 48


class Instead(str):
    """Flags that replace the first ones. Plain text is added to them."""


class Case(NamedTuple):
    """`excerpts` has a few words of each message that this case stands for.

    In a way to follow it, braces mark what the user fills in. The rest must be in the message.
    """

    excerpts: str | tuple[str, ...]
    content: object
    flags: str
    ways: list[str]
    # A pair that the graph must then join, and whether the message is still due.
    pair: str = "a b"
    stays: bool = False
    limits: dict[str, int] | None = None

    @property
    def phrases(self):
        return (self.excerpts,) if isinstance(self.excerpts, str) else self.excerpts


def base(n=N):
    """a -> b, and c alone."""
    a, b, c = np.random.default_rng(0).uniform(1, 2, (3, n))
    return pd.DataFrame({"a": a, "b": a * b**0.3, "c": c}).round(4)


def grouped(name, labels, n=72):
    codes = np.arange(n) % len(labels)
    shifted = base(n).mul(np.exp(np.outer(codes, [0.3, 0.3, -0.3])))
    return shifted.assign(**{name: np.array(labels)[codes]}).sample(frac=1, random_state=0)


def text(table, **options):
    return table.to_csv(index=False, **options)


def with_line(line, at=9):
    return "\n".join([*LINES[:at], line, *LINES[at:]])


def sideways(table=None, names="sample {}"):
    table = base() if table is None else table
    return table.T.rename(columns=names.format).rename_axis("gene").reset_index()


def long(table=None):
    table = (base() if table is None else table).rename(index="s{}".format)
    return table.reset_index(names="sample").melt("sample", var_name="analyte")


def series(n=100, lag=1, memory=0.0):
    """a -> b at this lag. Both follow their own value of so many steps ago."""
    logs = np.random.default_rng(0).normal(0, 0.1, (n, 2))
    for t in range(lag, n):
        logs[t] += memory * logs[t - lag] + [0, 0.9 * logs[t - lag, 0]]
    return pd.DataFrame(np.exp(logs), columns=["a", "b"])


def screen(labels=("NT", "a", "b"), back=0.0):
    """The second label lowers a, and the third b."""
    codes, rng = np.arange(120) % 3, np.random.default_rng(0)
    logs = rng.normal(0, 0.2, (120, 3)) - np.eye(3)[codes] @ np.eye(3, k=-1)
    logs[:, :2] = logs[:, :2] @ np.linalg.inv([[1, -0.7], [-back, 1]])
    table = pd.DataFrame(np.exp(logs), columns=list("abc")).assign(guide=np.array(labels)[codes])
    return table.sample(frac=1, random_state=0)


def opposite_slopes():
    table, north = base(120), np.random.default_rng(1).random(120) < 0.5
    return table.assign(b=table.b ** np.where(north, 1, -1) * np.where(north, 1, 2.7)).assign(
        site=np.where(north, "north", "south")
    )


def counts():
    rng = np.random.default_rng(0)
    level = rng.uniform(1, 6, N)
    means = np.column_stack([level * 30, level * 50, np.full((N, 2), 3000)])
    return pd.DataFrame(rng.poisson(means), columns=list("abcd"))


def zipped(path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("one.csv", text(long()))
        archive.writestr("two.csv", CSV)


def workbook(path):
    with pd.ExcelWriter(buffer := io.BytesIO()) as book:
        base().set_axis(list("xyz"), axis=1).to_excel(book, sheet_name="old", index=False)
        base().to_excel(book, sheet_name="new", index=False)
    path.write_bytes(buffer.getvalue())


def stata(path):
    table = base().assign(hours=[10, 20, 30, 40, 50, 99] * 8)
    table.to_stata(path, write_index=False, value_labels={"hours": {99: "refused"}})


def h5ad(path):
    anndata, table = pytest.importorskip("anndata"), counts().rename(index=str)
    stored = anndata.AnnData(
        np.log1p(table), layers={"counts": table.to_numpy()}, uns={"log1p": {}}
    )
    stored.write_h5ad(path)


def fcs(spillover):
    def write(path):
        flowio = pytest.importorskip("flowio")
        with path.open("wb") as file:
            events, more = base().to_numpy().ravel(), {"spillover": f"2,a,c,{spillover}"}
            flowio.create_fcs(file, events, list("abc"), metadata_dict=more)

    return write


CSV = text(base())
LINES = CSV.splitlines()
BODY = "\n".join(LINES[1:])
SOFT = "^SERIES = GSE1\n" + "".join(
    f"^SAMPLE = GSM{k}\n!Sample_platform_id = GPL{k % 2}\n!sample_table_begin\nID_REF\tVALUE\n"
    + "".join(f"{name}\t{value}\n" for name, value in row.items())
    + "!sample_table_end\n"
    for k, row in base().iterrows()
)
NOISE = base().c[::-1].to_numpy()
FIRST = np.arange(N) < 5
ZERO, GAPS = (
    with_line("1.5,1.7,0"),
    base().assign(d=NOISE).mask(np.outer(range(N), [0, 0, 0, 1]) > 30),
)
WALKS = series(memory=0.8)
PANEL = series().assign(day=np.arange(100) % 25, firm=[f"f{k // 25}" for k in range(100)])
DATED = WALKS.assign(date=pd.date_range("2020", periods=100))
TOTAL = base().rename(index={20: "Total"})
TWO_KINDS = pd.concat(
    [sideways(names="LFQ intensity s{}"), sideways(names="iBAQ s{}").iloc[:, 1:]], axis=1
)
LONG, AS_LONG = long(), "--long sample analyte value"
UNNAMED = screen(["mock", "drug", "other"])
# Beside the table, in every case.
FILES = {
    "targets.csv": "condition,target\ndrug,a\nother,b\n",
    "none.csv": "condition,target\n",
    "prior.yaml": "forbidden: [id -> a]",
}
POSITIONS = "column 1 column 2"

OF_FORMATS = [
    Case("The archive holds several", zipped, "", ["--member {two.csv}"]),
    Case("Read the sheet", workbook, "", ["--sheet {new}"]),
    Case("only some values have a label", stata, "", ["--missing {hours=99}"], stays=True),
    Case(("Read the layer", "is better: use"), h5ad, "", ["--layer counts"]),
    Case("matrix cannot be applied", fcs("1,1,1,1"), "", ["--no-compensation"]),
    Case("were compensated already", fcs("1,0.1,0,1"), "", ["--no-compensation"]),
    Case("Compensation gives such", fcs("1,0.9,0,1"), "--method hmrs", ["--no-compensation"]),
    Case("from several platforms", SOFT, "--transpose", ["--platform {GPL1}"]),
    Case(
        "If these names look wrong",
        CSV.replace("c", "čas", 1).encode("cp1250"),
        "",
        ["--encoding {cp1250}"],
    ),
    Case(
        "which code page it uses",
        CSV.replace("c", "масса", 1).encode("cp1251"),
        "",
        ["--encoding cp1251"],
    ),
    Case("No row of numbers was found", CSV.replace(",", ":"), "", ["--delimiter {:}"]),
    Case(
        "no rows of numbers below",
        text(pd.concat([base(), base().set_axis(list("def"), axis=1)])),
        "--header 0",
        [Instead("--header 1")],
    ),
    Case("are named by position", CSV, "--header 0", [Instead("--header 1")]),
    Case("More than one line could be", f"x,y,z\n{CSV}", "", ["--header 2"]),
    Case("could be the header or data", f"2001,2002,2003\n{BODY}", "", ["--header 1"], "2001 2002"),
    Case("has fewer names than the rows", f"My table\n{BODY}", "", ["--header 0"], POSITIONS),
    Case("Name every column and quote", f"My table\n{CSV}", "--header 1", [Instead("--header 2")]),
    Case(
        "Quote cells that hold",
        text(base(72).assign(note=["x", "x", "x y"] * 24), sep="\t").replace("\t", " \t"),
        "--delimiter space",
        [Instead("--delimiter tab")],
    ),
    Case("Quote a cell that holds", with_line("1,2,3,4,5"), "", ["--skip-lines 10"]),
    Case("cannot be split into cells", f'"My table\n{CSV}', "", ["--header {2}"]),
    Case("There are no rows. Check", stata, "--skip-lines 1-", [Instead("--skip-lines 1")]),
]
OF_CELLS = [
    Case(
        "looks like another header",
        f"{CSV}\nx,y,z\n{BODY}",
        "",
        ["--skip-lines 51-", "--skip-lines 51"],
    ),
    Case("looks like another header", f"x,y,z\n{BODY}\n\n{CSV}", "", ["--header 51"]),
    Case(
        "labelled as a total",
        TOTAL.rename(index=lambda k: k if k == "Total" else f"s{k}").to_csv(),
        "",
        ["--skip-lines {22}"],
    ),
    Case(
        "labelled as a total",
        text(sideways().rename(columns={"sample 20": "Total"})),
        "--transpose",
        ["--exclude {Total}"],
    ),
    Case(
        "labelled as a total",
        text(LONG.replace("s20", "Total")),
        AS_LONG,
        ["--skip-lines {22 70 118}"],
    ),
    Case(
        "thousands or decimals",
        text(base(), sep=";", decimal=",", float_format="%.3f"),
        "",
        ["--decimal ,"],
    ),
    Case("thousands or decimals", text(base(), sep=";", float_format="%.3f"), "", ["--decimal ."]),
    Case(
        "overrides that",
        text(base().assign(c=(base().c * 700).round().map("{:,.0f}".format))),
        "",
        ["--decimal {.}"],
    ),
    Case(
        "rises in every row",
        text(base().assign(tube=np.arange(N) ** 2 + 1)),
        "",
        ["--exclude {tube}"],
    ),
    Case(
        "Put it in one unit",
        text(base().assign(c=[f"{'$€'[k % 2]}{value}" for k, value in enumerate(NOISE)])),
        "",
        ["--exclude {c}"],
    ),
    Case(
        "Correct that, or use",
        with_line("1.5,1.7,high"),
        "",
        ["--text-as-missing", "--exclude {c}"],
    ),
    Case("If it means not detected", with_line("1.5,1.7,ND"), "", ["--below-limit ND"]),
    Case(
        "reads cells below a detection",
        with_line("1.5,1.7,<1"),
        "--method hmrs",
        ["--method hmrs_adaptive"],
    ),
    Case(
        "limit count as text",
        text(base().assign(c=base().c.where(base().c > 1.6, "<1.6"))),
        "--method hmrs",
        ["--method hmrs_adaptive"],
    ),
    Case(
        "takes text with two values",
        text(grouped("arm", ["x", "y"])),
        "--method hmrs --columns a b arm",
        ["--method hmrs_adaptive"],
    ),
    Case(
        ("Text with over two values", "If it labels batches"),
        text(grouped("arm", list("xyz"))),
        "--columns a b arm",
        ["--kind {arm}=categorical", "--condition {arm}"],
    ),
    Case(
        "Text with over two values",
        text(grouped("arm", ["low", "mid", "high"])),
        "--columns a b arm",
        ["--kind {arm}=ordinal"],
    ),
]
OF_LAYOUTS = [
    Case(("looks like long format", "If these choices are right"), text(LONG), "", [AS_LONG]),
    Case(
        "looks like long format",
        text(
            base().assign(
                sample=[f"s{k // 3}" for k in range(N)], analyte=list("xyz") * 16, value=NOISE
            )
        ),
        "",
        ["--columns {a b value}"],
    ),
    Case("seem to be in rows", text(sideways()), "", ["--transpose"]),
    Case(
        "seem to be in rows",
        text(base().set_axis(["sample1", "sample2", "sample3"], axis=1)),
        "",
        ["--no-transpose"],
        "sample1 sample2",
    ),
    Case(
        "If they are variables, use",
        text(
            sideways(
                base(12).join(
                    pd.DataFrame(
                        np.random.default_rng(1).uniform(1, 2, (12, 9)), columns=list("defghijkl")
                    )
                ),
                "20{:02}",
            ).rename(columns={"gene": "country"})
        ),
        "--header 1",
        ["--transpose"],
        "",
    ),
    Case(
        "tells them apart",
        text(LONG.assign(sample=[f"s{k % N // 2}" for k in LONG.index], run=["x", "y"] * 72)),
        AS_LONG,
        ["--long sample,run analyte value"],
    ),
    Case("Average the repeats", text(LONG) + "s0,a,1.5\n", AS_LONG, ["--skip-lines {146}"]),
    Case(
        "differs among the rows of",
        text(LONG.assign(unit=["mg"] * 143 + ["g"])),
        AS_LONG,
        ["--exclude {c}"],
    ),
    Case("given without --transpose", text(LONG), f"{AS_LONG} --transpose", [Instead(AS_LONG)]),
    Case(
        "No column holds a sample's",
        text(sideways().assign(note="x")),
        "--transpose --columns gene note",
        [Instead("--transpose")],
    ),
    Case(
        "the name is unlike the others",
        text(sideways().assign(depth=[7.5, 2.5, 9.5])),
        "--transpose",
        ["--exclude {depth}"],
    ),
    Case(
        "Each sample has several", text(TWO_KINDS), "--transpose", ["--columns 'LFQ intensity *'"]
    ),
    Case("Check --columns, --delimiter", CSV, "--columns a", ["--columns {b}"]),
    Case(
        "or choose fewer --columns",
        text(base().assign(c=-base().c.mask(FIRST, -1))),
        "--nonpositive drop-rows",
        ["--columns {a b}"],
    ),
    Case(
        "too far from 0 to be logarithms",
        text(base().assign(c=base().c * 1000)),
        "--log-values 2",
        [Instead(""), "--exclude {c}"],
    ),
    Case(
        "Keep those that vary most",
        text(base().assign(c=base().c + 9)),
        "",
        ["--most-variable {2}", "--columns {a b}"],
        limits={"hmrs._reading.options.MOST_VARIABLES": 2},
    ),
    Case("is taken as its size", text(counts()), "--most-variable 2", ["--size none"]),
    Case(
        ("takes the table as it is", "  --nonpositive "),
        ZERO,
        "--method hmrs",
        [
            "--method hmrs_adaptive",
            "--columns {a b}",
            *(f"--nonpositive {action}" for action in ("drop-rows", "drop-columns", "floor")),
        ],
    ),
    Case(
        ("uses every cell that exists", "Or --max-missing"),
        text(GAPS),
        "--method hmrs",
        ["--method hmrs_adaptive", "--max-missing 0.05"],
    ),
]
OF_STUDIES = [
    Case(
        "To make it a variable",
        text(grouped("my arm", list("xyz"))),
        "",
        ["--kind 'my arm=categorical'"],
    ),
    Case("To make it a variable", text(grouped("-dose", ["x", "y"])), "", ["--kind=-dose=binary"]),
    Case(
        "To make it a variable", text(grouped("region", ["EU", "NA"])), "", ["--kind region=binary"]
    ),
    Case(
        "To make it a variable",
        text(grouped("sex", ["F", "f", "M", "NA"])),
        "",
        ["--kind sex=categorical"],
    ),
    Case(
        "To use --kind, also add",
        text(grouped("arm", list("xyz"))),
        "--columns a b",
        ["--kind arm=categorical{ }--columns arm"],
    ),
    Case(
        ("If it is a treatment", "If it names a batch"),
        text(grouped("it's", list("xyz"), 240)),
        "--hidden 0",
        ["--condition 'it'\"'\"'s'", "--kind 'it'\"'\"'s=categorical'"],
    ),
    Case("To fit a slope in each group", text(opposite_slopes()), "", ["--condition site"]),
    Case(
        "may be codes, and not amounts",
        text(grouped("arm", [1, 2, 3])),
        "",
        ["--kind arm=categorical", "--kind arm=ordinal"],
    ),
    Case(
        "is a survey weight",
        text(base().assign(**{"Survey weight": NOISE})),
        "",
        ["--weights 'Survey weight'"],
    ),
    Case(
        "look like codes for a missing",
        text(base().assign(**{"c 2": np.where(FIRST, -99, NOISE)})),
        "",
        ["--missing 'c 2=-99'"],
    ),
    Case(
        "follow from others by arithmetic",
        text(base().assign(total=base().a + base().c)),
        "",
        ["--exclude {total}"],
    ),
    Case(
        "or name it in --columns",
        text(base().assign(id=(NOISE * 1000).round())),
        "--prior prior.yaml",
        ["--columns {a b id}"],
    ),
]
OF_TIME = [
    Case("in time, add --time row", text(WALKS), "", ["--time row"]),
    Case(
        "in time, add --time row",
        text(
            grouped("batch", list("xyz"), 240)
            .sort_values("batch")
            .assign(b=lambda t: t.b * np.where(t.batch == "y", 1.3, 1))
        ),
        "--hidden 0",
        ["--condition {batch}"],
    ),
    Case(("If the rows are steps in time, add {}", "Add {}."), text(DATED), "", ["--time date"]),
    Case(
        "If the rows are steps in time, add {}",
        text(PANEL.assign(day=pd.Timestamp("2020") + pd.to_timedelta(PANEL.day, "D"))),
        "",
        ["--time day --unit firm"],
    ),
    Case("resampling them one by one", text(WALKS), "--bootstrap 1", ["--time {row}"]),
    Case("several subjects or runs", text(PANEL), "--time day", ["--unit {firm}"]),
    Case(
        "No unit has rows at two times",
        text(series().assign(id=[f"r{k}" for k in range(100)])),
        "--time row --unit id",
        [Instead("--time row")],
    ),
    Case(
        "No unit has rows at two times",
        text(base().assign(day=1, id=[f"r{k}" for k in range(N)])),
        "--time day --unit id",
        [Instead("")],
    ),
    Case(
        "Rows with no order take",
        text(grouped("firm", list("xyz"))),
        "--unit firm",
        [Instead("--condition firm")],
    ),
    Case(
        "leave some memory out",
        text(series(memory=0.6)),
        "--time row --max-lag 0",
        ["--max-lag {1}"],
    ),
    Case(
        "Too few rows are left at lags",
        text(series()),
        "--time row --max-lag 95",
        ["--max-lag {1}"],
    ),
    Case("cannot bear lags up to", text(series()), "--time row --max-lag 100", ["--max-lag {1}"]),
    Case("counts steps in time. Add", text(series()), "--max-lag 1", ["--time {row}"]),
]
OF_SCREENS = [
    Case(
        "no label names a column",
        text(UNNAMED),
        "--condition guide --control mock",
        ["--targets {targets.csv}"],
    ),
    Case(
        "Give --condition whose labels",
        text(UNNAMED),
        "--condition guide --feedback",
        ["--targets {targets.csv}"],
    ),
    Case(
        "These labels name columns", text(screen()), "--condition guide", ["--targets {none.csv}"]
    ),
    Case(
        "To name controls",
        text(screen(["safe", "a", "b"])),
        "--condition guide",
        ["--control {safe}"],
        stays=True,
    ),
    Case("To allow both", text(screen(back=0.5)), "--condition guide", ["--feedback"]),
    Case("which labels rows", text(UNNAMED), "--targets targets.csv", ["--condition {guide}"]),
    Case("which labels them", text(screen()), "--feedback", ["--condition {guide}"]),
]
OF_METHODS = [
    Case(
        "removed every non-zero",
        text(base() * 100),
        "--method hmrs",
        ["--threshold {0.001}", "--threshold-mode median", "--method hmrs_refined"],
    ),
    Case("squares raw values", text(base() * 1e141), "--method hmrs", ["--method hmrs_refined"]),
    Case(
        "ElasticNet stopped at",
        CSV,
        "--method hmrs",
        ["--enet-alpha {0.02}"],
        stays=True,
        limits={"hmrs._estimators.paper.parents.MAX_ITERATIONS": 1},
    ),
    Case("is the paper's setting", CSV, "--threshold 0.1", ["--method hmrs"]),
    Case(
        "needs the default method",
        CSV,
        "--hidden 0 --method hmrs --threshold 0.1",
        [Instead("--hidden 0")],
    ),
    Case(
        "chooses its own forms",
        CSV,
        "--link auto --method hmrs_adaptive",
        [Instead("--link auto"), Instead("--method hmrs_adaptive")],
    ),
    Case(
        "is semi-log only",
        CSV,
        "--link loglog --method hmrs",
        [Instead("--link loglog"), Instead("--method hmrs")],
    ),
]
CASES = [*OF_FORMATS, *OF_CELLS, *OF_LAYOUTS, *OF_STUDIES, *OF_TIME, *OF_SCREENS, *OF_METHODS]
