"""Identifiers in registries and sequence databases, however an article writes them."""

import re

_UUID = r"([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})"
_ACCESSION = r"[A-Z]{1,2}_?\d{5,8}(?:\.\d)?"
_BIN, _BOLD_RECORD = r"BOLD: ?[A-Z]{3}\d{4}", r"[A-Z]{3,6}\d{3,5}-\d\d"
# By scheme: how one is known by itself, and its form where the scheme is given.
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
# Those that identify a name.
OF_NAMES = ("zoobank", "ipni", "mycobank")
_AFTER_GENBANK = re.compile(rf"GenBank\b[^.;\n]{{0,60}}?((?:\b{_ACCESSION}\b(?:[ ,;–-]|and)*)+)")


def identifier_in(text: str, scheme: str = "", *, of_a_work: bool = False) -> list[str] | None:
    """Its scheme and value. `scheme` is what the markup says."""
    text, said = text.replace("%3A", ":").replace(" ", "")[:300], scheme.lower()
    for name, (alone, bare) in _COMPILED.items():
        if found := alone.search(text) or (bare.fullmatch(text) if said[:4] == name[:4] else None):
            if name == "zoobank" and re.search("author", text, re.IGNORECASE):
                return None
            is_work = name == "zoobank" and (of_a_work or ":pub:" in text or "References" in text)
            return ["zoobank-work" if is_work else name, found[found.lastindex or 0].upper()]
    return None


def identifiers_in_text(text: str) -> list[list[str]]:
    """Only those that a word beside them vouches for, since a catalogue number may have the same form."""
    found = []
    if "BOLD" in text:
        found += [
            ["boldsystems", one.replace(" ", "")] for one in re.findall(rf"{_BIN}|\b{_BOLD_RECORD}\b", text)
        ]
    if "GenBank" in text:
        found += [
            ["genbank", one] for run in _AFTER_GENBANK.findall(text) for one in re.findall(_ACCESSION, run)
        ]
    return found


def accessions_in(text: str) -> list[list[str]]:
    """Of a field that holds nothing but sequences."""
    return [["genbank", one] for one in re.findall(rf"(?<![:\w]){_ACCESSION}\b", text)]


def address_of(scheme: str, value: str) -> str:
    return (
        f"https://portal.boldsystems.org/bin/{value}"
        if value.startswith("BOLD:")
        else _ADDRESSES[scheme].format(value)
    )
