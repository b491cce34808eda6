"""Recognises identifiers of registries and sequence databases, however an article writes them."""

import re

_UUID = r"([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})"
_ACCESSION = r"[A-Z]{1,2}_?\d{5,8}(?:\.\d)?"
_BIN, _BOLD_RECORD = r"BOLD: ?[A-Z]{3}\d{4}", r"[A-Z]{3,6}\d{3,5}-\d\d"
# Each scheme has two patterns: one for an identifier that shows its scheme, and one for the bare value.
_FORMS = {
    "zoobank": (rf"zoobank\.org[:/]\S*?{_UUID}", _UUID),
    "ipni": (r"ipni\.org[:/](?:names:|n/)(\d+-\d+)", r"(\d+-\d+)"),
    "mycobank": (r"mycobank\.org\S*?(\d{3,})", r"(?:MB ?#?)?(\d+)"),
    "zenodo": (r"zenodo(?:\.org/records?/|\.)(\d+)", r"(\d+)"),
    "genbank": (
        rf"(?:ncbi\.nlm\.nih\.gov/(?:nuccore|nucleotide|protein)|ebi\.ac\.uk/ena/\S*view)/({_ACCESSION})",
        rf"({_ACCESSION})",
    ),
    "boldsystems": (rf"({_BIN})|boldsystems\.org\S*[=/]({_BOLD_RECORD})", rf"({_BOLD_RECORD})"),
}
_COMPILED = {
    scheme: [re.compile(form, re.IGNORECASE | re.ASCII) for form in forms] for scheme, forms in _FORMS.items()
}
_ADDRESSES = {
    "zoobank": "https://zoobank.org/NomenclaturalActs/{}",
    "zoobank-work": "https://zoobank.org/References/{}",
    "ipni": "https://www.ipni.org/n/{}",
    "mycobank": "https://www.mycobank.org/MB/{}",
    "zenodo": "https://zenodo.org/records/{}",
    "genbank": "https://www.ncbi.nlm.nih.gov/nuccore/{}",
    "boldsystems": "https://portal.boldsystems.org/record/{}",
}
LABELS = {
    **dict.fromkeys(("zoobank", "zoobank-work"), "ZooBank"),
    **{
        "ipni": "IPNI",
        "mycobank": "MycoBank",
        "zenodo": "Zenodo",
        "genbank": "GenBank",
        "boldsystems": "BOLD",
    },
}
# These schemes identify names.
OF_NAMES = ("zoobank", "ipni", "mycobank")
_AFTER_GENBANK = re.compile(rf"GenBank\b[^.;\n]{{0,60}}?((?:\b{_ACCESSION}\b(?:[ ,;–-]|and)*)+)")


def identifier_in(text: str, scheme: str = "", *, of_a_work: bool = False) -> list[str] | None:
    """Return the scheme and value of the identifier in the text, or None. `scheme` is what the markup calls it."""
    text, stated_scheme = text.replace("%3A", ":").replace(" ", "")[:300], scheme.lower()
    for name, (alone, bare) in _COMPILED.items():
        if match := alone.search(text) or (bare.fullmatch(text) if stated_scheme[:4] == name[:4] else None):
            if name == "zoobank" and re.search("author", text, re.IGNORECASE):
                return None
            is_work = name == "zoobank" and (of_a_work or ":pub:" in text or "References" in text)
            return ["zoobank-work" if is_work else name, match[match.lastindex or 0].upper()]
    return None


def identifiers_in_text(text: str) -> list[list[str]]:
    """Return the BOLD and GenBank identifiers in running text.

    The text must name the database too, since a catalogue number may have the same form.
    """
    identifiers = []
    if "BOLD" in text:
        identifiers += [
            ["boldsystems", value.replace(" ", "")]
            for value in re.findall(rf"{_BIN}|\b{_BOLD_RECORD}\b", text)
        ]
    if "GenBank" in text:
        identifiers += [
            ["genbank", accession]
            for run in _AFTER_GENBANK.findall(text)
            for accession in re.findall(_ACCESSION, run)
        ]
    return identifiers


def accessions_in(text: str) -> list[list[str]]:
    """Return the GenBank identifiers in a field that holds nothing but sequences."""
    return [["genbank", accession] for accession in re.findall(rf"(?<![:\w]){_ACCESSION}\b", text)]


def address_of(scheme: str, value: str) -> str:
    """Return the web address of an identifier's entry in its registry or database."""
    return (
        f"https://portal.boldsystems.org/bin/{value}"
        if value.startswith("BOLD:")
        else _ADDRESSES[scheme].format(value)
    )
