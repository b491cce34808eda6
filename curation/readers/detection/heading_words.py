"""Lists the headings that people give to the columns of checklists and change sheets."""

from curation.readers.roles import AUTHORSHIP_PARTS, CHANGE_ROLES, VERNACULAR

_NAME = "(names?|noms?|nombres?|nomes?|namen)"
_AUTHOR = "(authors?|authorship|authority|authorities|auteurs?|autor|autoren|autores|autoria|autorschaft)"
_YEAR = "(year|yr|date|annee|ano|jahr)"
_ID = "(id|ids|key|identifier|no|nr|number|code)"
_OF_A_ROW = "(plant|aphia|taxon|name|record|usage|species)*(id|tsn|key)"
_ACCEPTED = (
    f"(accepted|valid|current|correct|senior)({_NAME}|taxon|species|scientificname)"
    f"|{_NAME}(valide|valido|accepte|aceptado|aceito|retenu|actuel|actual|atual)|(gultiger|akzeptierter)name"
)
_ABOUT = "(sp|species|taxon|name|scientificname)?"

# Patterns for a heading's key. Where two columns could take one role, the earlier line wins.
CHECKLIST_HEADINGS = (
    ("id", "taxonid"),
    (
        "id",
        f"id|(name|taxon|species|record|usage|nameusage){_ID}|id(taxon|entifier|entifiant|entificador)|kennung|tsn",
    ),
    ("source-id", "sourceidentifier"),
    ("name", "scientificname"),
    ("name", "canonicalname"),
    (
        "name",
        f"(sci|latin|full|complete|taxon|species|fullscientific){_NAME}|"
        f"{_NAME}(scientifique|cientifico|latin|latino|complet|completo)|"
        "(wissenschaftlicher|lateinischer|wiss|art)name|binomial|binomen",
    ),
    ("name", "taxon|taxa"),
    ("name", f"{_NAME}(of[a-z]+)?|(scientific)?name(with|and|incl)[a-z]*{_AUTHOR}"),
    ("name", "uninomial"),
    ("uninomial", "uninomial"),
    ("hybrid-sign", "(species|sp)hybrid(marker|sign)?|hybrid(marker|sign)"),
    *((role, role.replace("-", "")) for role in AUTHORSHIP_PARTS),
    ("generic-name", "genericname"),
    (
        "epithet",
        "(specific|species|sp|art)?(epithet|epitheton|epithete|epiteto)(specifique|especifico)?|specificname",
    ),
    ("infraspecific-epithet", "(infra|sub)(specific|species|sp)(epithet|name)|infraspecies|infra"),
    ("cultivar-epithet", "cultivar(epithet|name)"),
    ("authorship", "(scientificname)?authorship"),
    (
        "authorship",
        f"{_ABOUT}{_AUTHOR}({_ABOUT}{_AUTHOR}|1|s|string|citation|name|(and|et|y|e|und)?{_YEAR})?",
    ),
    (
        "infraspecific-authorship",
        f"(infra|sub|var|variety|ssp|forma?)(specific|species|sp)?{_AUTHOR}|{_AUTHOR}[2-9]",
    ),
    ("synonym-authorship", f"syn(onyme?)?{_AUTHOR}"),
    ("year", f"({_AUTHOR}{_ABOUT}|description)?(year|annee|ano|jahr)(described|ofdescription|published)?"),
    ("brackets", f"{_AUTHOR}?(in)?(parenthes[ei]s|parens|brackets)"),
    ("phrase", "namephrase"),
    ("rank", "taxonrank"),
    (
        "rank",
        "(taxonomic|name)?(rank|level)|rango?(taxonomique|taxonomico)?|rangstufe|(categoria|nivel)(taxonomic[ao])?",
    ),
    ("rank", "rankname|infra(specific|species|sp)?(rank|marker)"),
    ("status", "taxonomicstatus"),
    (
        "status",
        "(tax|taxon|taxonomischer)?(status|stat)|(statut|estado|estatus|estatuto|situacao|status)(taxonomique|taxonomico|taxonomica)?|"
        "validity|nameusage",
    ),
    ("synonym-kind", "syn(onym|onymy)?(kind|type|cat|category)"),
    ("code", "nomenclaturalcode"),
    ("code", "code"),
    ("parent-id", "parentnameusageid"),
    (
        "parent-id",
        f"(parent|higher)(taxon|name)?{_ID}|parent{_OF_A_ROW}|id(du|del|do)?(parent|padre|pai)|eltern{_ID}",
    ),
    ("parent", "parentnameusage"),
    (
        "parent",
        "parent(taxon|name)?|highertaxon|(taxon)?(parent|padre|pai|superior|superieur)|ubergeordnetestaxon",
    ),
    ("accepted-id", "acceptednameusageid"),
    (
        "accepted-id",
        f"(accepted|valid|current)((taxon|name)?{_ID}|{_OF_A_ROW})|[a-z]*(id|tsn)(accepted|valid)",
    ),
    ("accepted", "acceptednameusage"),
    (
        "accepted",
        f"{_ACCEPTED}|(accepted|valid)as|accepted|[a-z]*name(accepted|valid)|(syn|synonyme?|sinonimo)(of|de|von)",
    ),
    (
        "synonyms",
        "(junior|other)?(synonym(s|y|ie|ies|e|es)?|syns?|sinonim(o|os|ia|ias))(names?|list)?|nominal(names|taxa)",
    ),
    ("basionym-id", f"basionym{_OF_A_ROW}|originalnameusageid"),
    ("basionym", "basionyme?|basionimo|protonym|original(name|genus)?(combination|usage)|originalname"),
    (
        VERNACULAR,
        f"(main|other|primary)?(common|vernacular|trivial|local){_NAME}?|"
        f"{_NAME}(communs?|vernaculaires?|comun(es)?|vulgar(es)?|comum|popular(es)?)",
    ),
    (f"{VERNACULAR}@en", f"english(common|vernacular)?{_NAME}|(commonnames?|species)(en|english)"),
    (f"{VERNACULAR}@fr", f"french{_NAME}|{_NAME}francais"),
    (f"{VERNACULAR}@es", f"spanish{_NAME}|{_NAME}(en)?espanol"),
    (f"{VERNACULAR}@pt", f"portuguese{_NAME}|{_NAME}(em)?portugues"),
    (f"{VERNACULAR}@de", f"(german|deutscher?){_NAME}"),
    ("outside-id", "scientificnameid|lsid|(name)?alternativeid|outsideidentifiers?"),
    ("outside-id@gbif", "gbif(taxon|usage|species|backbone)?(id|key|link|url)?|(nub|usage)key"),
    ("outside-id@col", "(col|catalogueoflife)(taxon|usage)?(id|link|url)|catalogueoflife"),
    ("outside-id@wikidata", "wikidata(item|q)?(id|link|url)?|qid"),
    ("outside-id@zoobank", "zoobank(act)?(id|lsid|uuid|link|url)?"),
    ("outside-id@ipni", "ipni(name)?(id|lsid|link|url)?"),
    (
        "published-in",
        f"(name)?publishedin|protologue|original(citation|description|publication)|{_AUTHOR}species(citation|reference)",
    ),
    ("cited-in", "citedin"),
    (
        "note",
        "(taxon)?(remarks?|notes?|comments?)|remarques?|commentaires?|notas?|observac(iones|oes)|(be|an)merkung(en)?",
    ),
)
CHANGE_HEADINGS = (
    *((role, role.replace("-", "")) for role in CHANGE_ROLES),
    ("operation", "(operation|change)(type)?|typeofchange|operacion|operacao|anderung"),
    ("before", "from|old(name|taxon)?|previous(name)?|avant|antes|vorher"),
    ("after", "to|new(name|taxon)?|apres|despues|depois|nachher"),
    ("date", "year|(start|event)date|fecha|data|datum|annee|ano|jahr"),
    ("end-date", "until"),
    ("property", "relation|rcc5(relation)?"),
    ("source", "sources|references?|citation|fuente|fonte|quelle"),
    ("source-id", "sourceidentifier"),
    ("rank", "rango?|taxonrank"),
    ("note", "notes|remarks?|comments?"),
)
