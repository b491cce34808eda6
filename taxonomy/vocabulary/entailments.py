"""Lists what each linking property entails (LTK's Appendices B to D), as prefixed names."""

from functools import cache

SERIAL_LINK = "cka:serialLinkTo"

SUPERPROPERTIES: dict[str, tuple[str, ...]] = {
    "ltk:higherTaxon": (
        "cka:higherClass",
        "skos:broader",
        "skos:broaderTransitive",
        "tmo:isPartOfHigherTaxon",
        "lodac:hasSuperTaxon",
    ),
    "ltk:lowerTaxon": ("skos:narrowerTransitive",),
    "ltk:replacedTo": (SERIAL_LINK, "tmo:congruentWithTaxon", "skos:exactMatch"),
    "ltk:mergedInto": (SERIAL_LINK, "skos:broadMatch"),
    "ltk:majorMergedInto": ("ltk:mergedInto", "skos:closeMatch"),
    "ltk:splitInto": (SERIAL_LINK, "skos:narrowMatch"),
    "ltk:majorSplitInto": ("ltk:splitInto", "skos:closeMatch"),
    "ltk:cpxChangedTo": ("skos:relatedMatch",),
    "ltk:circChangedTo": ("skos:closeMatch",),
    "ltk:subdividedInto": ("skos:narrowMatch",),
    "ltk:combinedInto": ("skos:broadMatch",),
    "sec:raisedTo": ("skos:closeMatch",),
    "sec:loweredTo": ("skos:closeMatch",),
    "ltk:dsynonym": ("skos:exactMatch", "lodac:hasSynonym"),
    "ltk:synonym": ("ltk:dsynonym",),
    "ltk:seniorSynonym": ("ltk:synonym",),
    "ltk:juniorSynonym": ("ltk:synonym",),
    SERIAL_LINK: ("cka:semanticLink",),
    "sec:homotypicSynonym": ("lodac:hasSynonym",),
    "sec:heterotypicSynonym": ("lodac:hasSynonym",),
    "sec:proParteSynonym": ("lodac:hasSynonym",),
    "dwc:vernacularName": ("lodac:hasCommonName",),
}
# What holds from the object back to the subject.
CONVERSES: dict[str, str] = {
    "ltk:higherTaxon": "ltk:lowerTaxon",
    "ltk:dsynonym": "skos:exactMatch",
    "ltk:synonym": "ltk:synonym",
    "ltk:seniorSynonym": "ltk:juniorSynonym",
    "ltk:homonym": "ltk:homonym",
    "cka:semanticLink": "cka:semanticLink",
}


@cache
def entailed(*properties: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Return the properties that follow from these: those from subject to object, and those the other way."""
    reached: set[tuple[str, bool]] = set()
    pending = [(name, True) for name in properties]
    while pending:
        name, forward = pending.pop()
        if (name, forward) not in reached:
            reached.add((name, forward))
            pending += [(wider, forward) for wider in SUPERPROPERTIES.get(name, ())]
            pending += [(CONVERSES[name], not forward)] if name in CONVERSES else []
    ordered = sorted(reached)
    return tuple(name for name, forward in ordered if forward), tuple(
        name for name, forward in ordered if not forward
    )
