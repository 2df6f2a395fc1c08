"""What the usual headings of tables in biology and finance say about their columns."""

import re

from hmrs._reading.cells.identifiers import words_of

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
    if not (found := _MEASURE.search(heading)):
        return ""
    if found.end() < len(heading):
        return f"{heading[: found.end() + 1]}*"
    return f"*{heading[found.start() - 1 :]}" if found.start() else ""


def shape_of(name: str) -> str:
    """Return what the names in a numbered series share."""
    return re.sub(r"\d+", "#", name)
