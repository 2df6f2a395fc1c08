"""What a column's heading and values say that it is: a date, an identifier, a sample, a gene."""

import re

import numpy as np

from hmrs._notices import Notice
from hmrs._reading.reasons import DATES, IDENTIFIER, INDEX

DATE = re.compile(r"\d{1,4}[-/. ](\d{1,2}|[A-Za-z]{3,9})[-/. ]\d{1,4}|\d{1,2}:\d\d")

_DATE_WORDS = {"date", "datetime", "timestamp", "datum"}
_PERIOD_NAMES = {"year", "fyear", "jahr", "yyyymm", "yyyymmdd", "monat", "month", "quarter"}
_ID_WORDS = {
    *("id", "code", "key", "zip", "postcode", "uuid"),
    # The keys of NHANES, CRSP, Compustat and the SEC.
    *("seqn", "permno", "permco", "gvkey", "cik"),
}
# These are identifiers only if no value repeats. "NO" is also nitric oxide.
_LABEL_WORDS = {"index", "idx", "row", "no", "nr", "number", "sample", "subject", "patient"}
# Fewer whole numbers are a run by chance too often.
_SHORTEST_RUN = 5
_VARIABLES = {
    *("gene", "genes", "geneid", "symbol", "probe", "probes", "probeset", "transcript", "feature"),
    *("ensembl", "entrez", "entrezid", "protein", "proteins", "peptide", "uniprot", "mirna"),
    *("otu", "otuid", "asv", "taxon", "taxa", "clade", "metabolite", "lipid", "compound"),
    *("analyte", "marker", "variable", "parameter", "indicator", "metric", "wavelength", "mz"),
}
_AFTER_A_NAME = {"id", "ids", "name", "names", "symbol", "ref", "code", "group", "set"}
_SAMPLES = {"sample", "subject", "patient", "participant", "mouse", "animal", "donor", "cell"}
_ANNOTATION = re.compile(
    r"(gene |transcript |exon |tx |chrom |effective |eff |sequence |seq |feature )?"
    r"(start|end|stop|length|width|strand|position|pos)( bp| position)?"
    r"|chr|chrom|chromosome|seqnames?|gc|gc content|entrez.*|.* ids?|ids?|gi|.*taxid"
    r"|base mean|log ?2? ?(fc|fold change)|log ?cpm|lfc se|stat|ave expr"
    r"|fdr|padj|(adj )?[pq] ?val(ue)?"
    r"|score|mol weight.*|number of proteins|(razor )?(unique )?peptides|intensity|i ?baq"
    r"|ms ms count|.*sequence coverage|m z|mz|mass|rt|retention time.*|row (m z|retention time)"
)
_MEASURE = re.compile(
    r"(?<![a-z])(intensity|ibaq|peptides|coverage|counts?|reads|tpm|[fr]pkm|cpm|abundances?|area"
    r"|signal|detection[ ._]?p[ ._-]?val(ue)?|abs_call)(?![a-z])",
    re.IGNORECASE,
)
_SAMPLE_NAME = re.compile(
    rf"(?<![a-z])({'|'.join(sorted(_SAMPLES - {'cell'}))})[ ._-]?\d+"
    r"|^(GSM|[SED]R[RSX]|SAM[NE]A?)\d{3}"
    r"|^(TCGA|GTEX)[-.]|\.(bam|cel|raw|mzml)(\.gz)?$|^[ACGT]{12}|^LFQ[ ._]intensity[ ._]",
    re.IGNORECASE,
)
_ACCESSION = re.compile(
    r"ENS[A-Z]*[GTP]\d{6}|[NX][MPR]_\d{4}|ILMN_\d|cg\d{8}|HMDB\d|(FBgn|WBGene)\d|AT[1-5]G\d{5}"
    r"|(OTU|ASV|Zotu)_?\d|[a-z]{3}-(miR|let)-|.*\d_([a-z]_)?at$|[kd]__[A-Z]",
    re.IGNORECASE,
)


def words_of(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name).lower())


def names_a_date(name: str) -> bool:
    words = words_of(name)
    # "Sales to date" is an amount.
    dated = {*words[:1], *words[-1:]} & _DATE_WORDS and "to" not in words
    return bool(dated) or "".join(words) in _PERIOD_NAMES


def label_reason(
    name: str, values: np.ndarray, is_unnamed: bool, is_reshaped: bool
) -> Notice | None:
    """Say why a column of finite numbers is a label and no measurement, if it is."""
    if names_a_date(name):
        return DATES
    if not len(values) or np.count_nonzero(values % 1):
        return None
    words, distinct = words_of(name), len(np.unique(values)) == len(values)
    is_run = distinct and _SHORTEST_RUN <= len(values) == np.ptp(values) + 1
    # Among thousands of genes in a dozen samples, some counts are a shuffled run by chance.
    if is_unnamed or (is_run and (not is_reshaped or (np.diff(values) == 1).all())):
        return INDEX
    if set(words[-1:]) & _ID_WORDS or words[:1] in (["id"], ["unnamed"]):
        return IDENTIFIER
    numbered = words[-1:] in (["no"], ["nr"]) or (len(words) == 1 and words[0] in _LABEL_WORDS)
    return IDENTIFIER if distinct and name != "NO" and (numbered or name == "#") else None


def repeats_like_counts(values: np.ndarray) -> bool:
    """Tables that were stacked repeat their index, but counts repeat more and do not rise."""
    repeats = 0 < len(np.unique(values)) <= len(values) / 2
    return repeats and bool(np.mean(np.diff(values) < 0) > 0.2)


def counts_upwards(values: np.ndarray) -> bool:
    """Say whether whole numbers rise in every row, as an identifier's often do."""
    return len(values) >= 10 and bool((np.diff(values) > 0).all() and (values % 1 == 0).all())


def is_accession(name: str) -> bool:
    """Recognise a database's name for a gene, a probe, a metabolite or a taxon."""
    return bool(_ACCESSION.match(name))


def names_variables(heading: str) -> bool:
    """Say whether a column with this heading lists what was measured, as "gene_id" does."""
    words = [word for word in words_of(heading) if word not in _AFTER_A_NAME]
    return heading == "ID_REF" or (bool(words) and words[-1] in _VARIABLES)


def names_samples(heading: str) -> bool:
    return bool(_SAMPLES.intersection(words_of(heading)))


def is_sample_name(name: str) -> bool:
    return bool(_SAMPLE_NAME.search(name))


def is_annotation(heading: str) -> bool:
    """Recognise numbers that describe a gene or a protein, and are no sample."""
    return bool(_ANNOTATION.fullmatch(" ".join(words_of(heading))))


def measure_pattern(heading: str) -> str:
    """Return "LFQ intensity *" for "LFQ intensity A1", "*_TPM" for "A1_TPM", or else ""."""
    match = _MEASURE.search(heading)
    if not match:
        return ""
    if match.end() < len(heading):
        return f"{heading[: match.end() + 1]}*"
    return f"*{heading[match.start() - 1 :]}" if match.start() else ""


def shape_of(name: str) -> str:
    """Return what the names in a numbered series share."""
    return re.sub(r"\d+", "#", name)
