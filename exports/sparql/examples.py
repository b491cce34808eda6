"""Holds the query page's examples. They name no particular taxon, so that they work on any classification."""

EXAMPLES = {
    "The accepted species, with their parents": """SELECT ?species ?parent WHERE {
  ?concept dwc:taxonRank "species" ; skos:prefLabel ?species ; ltk:higherTaxon/skos:prefLabel ?parent .
} LIMIT 100""",
    "What became of each name that is no longer accepted": """SELECT DISTINCT ?then ?now WHERE {
  ?old cka:serialLinkTo ?new ; skos:prefLabel ?then .
  ?new skos:prefLabel ?now .
  FILTER (?then != ?now)
  FILTER NOT EXISTS { ?new cka:expired [] }
} LIMIT 100""",
    "Splits, with their dates and sources": """SELECT ?before ?after ?date ?source WHERE {
  ?split a ltk:TaxonSplitter ;
    cka:conceptBefore/skos:prefLabel ?before ;
    (cka:conceptAfter|cka:majorConceptAfter)/skos:prefLabel ?after .
  ?event cka:assures ?split ; dct:date ?date .
  OPTIONAL { ?event dct:source/rdfs:label ?source }
} ORDER BY DESC(?date) LIMIT 100""",
    "Renamings that another change caused": """SELECT ?old ?new ?cause WHERE {
  ?renaming a ltk:TaxonReplacement ; cka:cause ?cause ;
    cka:conceptBefore/skos:prefLabel ?old ; cka:conceptAfter/skos:prefLabel ?new .
} LIMIT 100""",
    "The species accepted on a date": """SELECT ?species WHERE {
  BIND ("2020-01-01T00:00:00Z"^^xsd:dateTime AS ?day)
  ?concept dwc:taxonRank "species" ; skos:prefLabel ?species ; cka:entered ?entered .
  OPTIONAL { ?concept cka:expired ?expired }
  FILTER (?entered <= ?day && (!BOUND(?expired) || ?day < ?expired))
} LIMIT 100""",
    "The tree, as a graph": """CONSTRUCT { ?child skos:broader ?parent } WHERE {
  GRAPH graph:snapshot { ?child ltk:higherTaxon ?parent }
} LIMIT 100""",
}
