"""These helpers write small articles about invented taxa, in each schema."""

from tests.support import ROOT

INVENTED = (ROOT / "curation" / "demo" / "invented-article.xml").read_text(encoding="utf-8")


def name(text, registered=""):
    """Return a scientific name in TaxPub's markup."""
    ranks = ("genus", "species", "subspecies")
    parts = (
        f'<tp:taxon-name-part taxon-name-part-type="{rank}">{word}</tp:taxon-name-part>'
        for rank, word in zip(ranks, text.split(), strict=False)
    )
    return f"<tp:taxon-name>{''.join(parts)}{f'<object-id>{registered}</object-id>' * bool(registered)}</tp:taxon-name>"


def treatment(heading, authority="", status="", cited=(), body="", registered=""):
    """Return a TaxPub treatment. For each entry of the synonymy, `cited` holds a name and the text that follows it."""
    entries = "".join(
        f"<tp:nomenclature-citation>{name(cited_name)}<comment> {rest}</comment></tp:nomenclature-citation>"
        for cited_name, rest in cited
    )
    return f"""<tp:taxon-treatment><tp:nomenclature>{name(heading, registered)}
        <tp:taxon-authority>{authority}</tp:taxon-authority><tp:taxon-status>{status}</tp:taxon-status>
        <tp:nomenclature-citation-list>{entries}</tp:nomenclature-citation-list></tp:nomenclature>{body}</tp:taxon-treatment>"""


def author(given, surname, place="", orcid=""):
    number = f'<contrib-id contrib-id-type="orcid">https://orcid.org/{orcid}</contrib-id>' * bool(orcid)
    person = f"<name><surname>{surname}</surname><given-names>{given}</given-names></name>"
    return f'<contrib contrib-type="author">{number}{person}{f"<aff>{place}</aff>" * bool(place)}</contrib>'


def taxpub(*body, year=2010, doi=None, authors=None, title=None):
    """Return a TaxPub article. Like many real ones, it leaves its namespaces to a DTD that cannot be reached."""
    return f"""<!DOCTYPE article PUBLIC "-//TaxonX//DTD" "missing.dtd">
<article><front><journal-meta><journal-title>Journal</journal-title></journal-meta><article-meta>
<article-id pub-id-type="doi">{f"10.5555/Y{year}" if doi is None else doi}</article-id>
<title-group><article-title>{title or f"Work of {year}"}</article-title></title-group>
<contrib-group>{"".join(authors or [author("Ann", "Lee")])}</contrib-group>
<pub-date pub-type="epub"><day>2</day><month>Mar</month><year>{year}</year></pub-date></article-meta></front>
<body><sec><title>Taxonomy</title>{"".join(body)}</sec></body></article>"""


def _mods(year, doi):
    return f"""<mods:mods><mods:titleInfo><mods:title>Work of {year}</mods:title></mods:titleInfo>
<mods:name><mods:role><mods:roleTerm>Author</mods:roleTerm></mods:role><mods:namePart>Lee, Ann</mods:namePart>
<mods:affiliation>Museum. E-mail: ann@mail.example</mods:affiliation></mods:name>
<mods:relatedItem type="host"><mods:titleInfo><mods:title>Journal</mods:title></mods:titleInfo>
<mods:part><mods:date>{year}</mods:date></mods:part></mods:relatedItem>
<mods:identifier type="DOI">{f"https://doi.org/10.5555/y{year}" if doi is None else doi}</mods:identifier></mods:mods>"""


def goldengate(species, year=2010, doi=None, number=None):
    """Return a GoldenGATE document that describes a new species of Aus."""
    return f"""<document docId="x">{_mods(year, doi)}<treatment LSID="urn:lsid:plazi:treatment:{number or species}">
<subSubSection type="nomenclature"><paragraph><taxonomicName genus="Aus" species="{species}" family="Auidae"
 kingdom="Animalia" rank="species">Aus {species}</taxonomicName> sp. nov.</paragraph></subSubSection>
<caption><paragraph>Fig. 1. All species.</paragraph></caption>
<subSubSection type="materials_examined"><paragraph><materialsCitation collectionCode="MUS" collectorName="Ito"
 country="Peru" collectingDate="2001-02-03" typeStatus="holotype" accessionNumber="AB123456">Holotype from Peru,
 <collectionCode name="The Museum" httpUri="http://grbio.org/cool/ab-cd">MUS</collectionCode></materialsCitation>
</paragraph></subSubSection></treatment></document>"""


def taxonx(species, year=2010, doi=None):
    """Return a TaxonX document that describes a new species of Aus."""
    return f"""<tax:taxonx><tax:taxonxHeader>{_mods(year, doi)}</tax:taxonxHeader><tax:taxonxBody><tax:treatment>
<tax:nomenclature><tax:name><tax:xmldata><dwc:Genus>Aus</dwc:Genus><dwc:Species>{species}</dwc:Species></tax:xmldata>Aus
{species}</tax:name><tax:status>n. sp.</tax:status></tax:nomenclature><tax:div type="materials_examined"><tax:p>
<tax:collection_event><tax:xmldata><dwc:Country>Peru</dwc:Country></tax:xmldata><tax:type>Holotype</tax:type> from
<tax:locality>Lima</tax:locality> (MUS).</tax:collection_event></tax:p></tax:div>
<tax:bibref>Ito 1900</tax:bibref></tax:treatment></tax:taxonxBody></tax:taxonx>"""
