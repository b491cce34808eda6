"""Lists the words in a checklist's column of statuses that are also facts. Each is a pattern, in any letter case."""

# These make a taxon provisional.
IN_DOUBT = (
    r"provis|^prov\.?$|^\?$|doubtful|\bdub|douteu|dudos|duvidos|zweifel|uncertain|incert[ao]\b|incertain|inciert|"
    r"inquirend|inquerend|unassessed|unchecked|unresolved(?!.*homonym)|unverified|unreviewed|questionable|"
    r"temporary|placeholder|prelimin|interim|orphaned|tveksam|os[aä]ker|"
    r"сомнительн|暫定|暂定|存疑|疑問|잠정"
)
# These say how the name stands under its code, and leave its taxon where the row puts it.
OF_THE_NAME = (
    r"not.(validly|effectively).published|n[aã]o.(validamente|efetivamente).publicado|"
    r"in.need.of.a.replacement|unreplaced.(junior.)?homonym|"
    r"\bnom(en|\.)?.?(cons|protect|nov)|^conserved"
)
