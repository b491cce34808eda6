"""Plans the correction of a name or a reference. Identifiers stay, and no event is made."""

from django.db.models import Exists, OuterRef, Q
from django.utils import timezone
from rapidfuzz.distance import DamerauLevenshtein

from publishing.citations import Citation, doi_in
from publishing.models import Reference
from publishing.queries import digest_of
from taxonomy.draft import DraftOperation
from taxonomy.history.congeners import congeners_at
from taxonomy.history.planned_records import PARENT, Moment, PlannedConcept, PlannedName, concepts_among
from taxonomy.identifiers import name_path_in, record_meant_by
from taxonomy.models import BibliographyEntry, EventSource, Name, NameFact, Placement
from taxonomy.models.concepts import NAME_FIELDS
from taxonomy.names.advice import advice_on
from taxonomy.names.combination import Prefix, prefix_due, prefix_of
from taxonomy.names.damage import reading_of
from taxonomy.names.gender import disagreement, must_agree
from taxonomy.names.parsing import MAX_NAME_LENGTH, ParsedName, parse_name
from taxonomy.planning import lookup
from taxonomy.planning.planned_amendments import PlannedAmendment
from taxonomy.planning.simulation import Simulation
from taxonomy.queries.search import names_in_history
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.amendment_types import CORRECT_NAME, CORRECT_REFERENCE, REPAIR
from taxonomy.vocabulary.findings import Code, listed

_LETTERS_IN_A_SLIP = 3


def correct_name(sim: Simulation, row: DraftOperation) -> None:
    """Plan a row that corrects the spelling or authorship of a name, and of the lower names that contain it."""
    name = _name_meant(sim, row)
    if len(row.after[0]) > MAX_NAME_LENGTH or lookup.is_pointer(sim, row.after[0]):
        sim.report(
            Code.INVALID_VALUE,
            f"Write the name out, in at most {MAX_NAME_LENGTH} characters.",
            row.row,
            "after",
        )
    if name is None or row.row in sim.invalid_rows:
        return
    old, written = name.parsed, parse_name(row.after[0], row.authorship)
    new = written._replace(rank=old.rank, code=old.code, authorship=written.authorship or old.authorship)
    if is_repair := row.property == REPAIR:
        new = new._replace(authorship=written.authorship, rank=_repaired_rank(sim, row, name))
    if (reading_of(new), new.rank) == (reading_of(old), old.rank) if is_repair else new.label == old.label:
        sim.report(Code.NO_CHANGE, f"The name is already written {old.label}.", row.row, "after")
    elif _respell(sim, row, name, new):
        if not is_repair and DamerauLevenshtein.distance(old.key, new.key) > _LETTERS_IN_A_SLIP:
            message = (
                f"{old.canonical} and {new.canonical} differ by more than a slip. A new name is a renaming."
            )
            sim.report(Code.LARGE_CORRECTION, message, row.row, "after")
        if old.key.count(" ") == new.key.count(" "):
            _respell_lower_names(sim, row, name, old)
        _advise(sim, row, name)


def _repaired_rank(sim: Simulation, row: DraftOperation, name: PlannedName) -> str:
    """Return the row's rank, if every taxon that has borne the name can have it where it stood."""
    rank = ranks.normalise_rank(row.rank[0]) if row.rank else name.parsed.rank
    if rank == name.parsed.rank:
        return rank
    placements = Placement.objects.values_list("parent__name__rank", "concept__name__rank")
    fits = all(ranks.may_contain(above, rank) for above, _ in placements.filter(concept__name=name.pk or 0))
    if fits and all(
        ranks.may_contain(rank, below) for _, below in placements.filter(parent__name=name.pk or 0)
    ):
        return rank
    message = f"{name} stays {name.parsed.rank}, since a {rank} could not stand where it does."
    sim.report(Code.IGNORED_VALUE, message, row.row, "rank")
    return name.parsed.rank


def _advise(sim: Simulation, row: DraftOperation, name: PlannedName) -> None:
    parsed = name.parsed
    bearers = [concept for concept in sim.workspace.named(parsed.key) if concept.name is name]
    listers = [concept for concept, listed in sim.workspace.listers(parsed.key) if listed is name]
    holder = next(reversed(bearers or listers), None)
    for code, message in advice_on(parsed, timezone.localdate().year, is_accepted=bool(bearers)):
        sim.warn(code, message, row.row, "after", holder, parsed)
    if bearers and sim.wants_advice and must_agree(parsed):
        place, tonight = (holder, parsed.genus), Moment(sim.today, 2**65, 0)
        if message := disagreement(parsed, congeners_at(sim.workspace, [place], tonight)[place]):
            sim.warn(Code.GENDER, message, row.row, "after", holder, parsed)
    for move in (move for concept in bearers for move in concept.relations.get(PARENT, ())[-1:]):
        parent = concepts_among(move.after)[0].parsed
        genus = parent.genus or (parent.uninomial if parent.rank == ranks.GENUS else "")
        if prefix_due(parsed, Prefix(genus, parent.specific)) != prefix_of(parsed):
            message = f"The name {name} does not agree with its parent, {parent.label}."
            sim.warn(Code.PARENT_MISMATCH, message, row.row, "after", holder, parsed, parent)


def _name_meant(sim: Simulation, row: DraftOperation) -> PlannedName | None:
    """Return the name that the row corrects, among all that this classification has ever accepted or listed.

    If there is not exactly one, report that and return None.
    """
    text = row.before[0][:MAX_NAME_LENGTH]
    if corrected := [
        amendment.name
        for amendment in sim.amendments
        if amendment.name and amendment.path == name_path_in(text)
    ]:
        return corrected[0]  # Earlier in this draft, so it is no longer under its stored spelling.
    stored = Name.objects.filter(path=name_path_in(text)).first()
    wanted = stored.parsed if stored else parse_name(text)
    used = [concept.name for concept in sim.workspace.named(wanted.key)]
    used += [name for _, name in sim.workspace.listers(wanted.key)]
    if stored:
        matches = {name for name in used if name.pk == stored.pk}
    elif lookup.is_pointer(sim, text):
        matches = {concept.name for concept in lookup.ever_meant(sim, text)}
    else:
        matches = set(lookup.best_matches(wanted, dict.fromkeys(used)))
    if len(matches) == 1:
        return matches.pop()
    choices = listed(sorted(f"{name} ({name.parsed.rank}, {name.path})" for name in matches))
    if matches:
        sim.report(Code.AMBIGUOUS_NAME, f"“{text}” could mean: {choices}.", row.row, "before")
    else:
        sim.report(Code.UNKNOWN_NAME, f"{sim.classification} has no name “{text}”.", row.row, "before")
    return None


def name_fields(name: ParsedName) -> dict[str, str]:
    return {field: getattr(name, field) for field in (*NAME_FIELDS, "authorship_key")}


def _respell(
    sim: Simulation, row: DraftOperation, name: PlannedName, new: ParsedName, *, is_drafted: bool = False
) -> bool:
    """Plan one name's new spelling, and say whether that was possible. It is not if another name has it."""
    sim.workspace.load_names([new.key])
    holder = sim.workspace.names_by_identity.get(new.identity, name)
    is_planned_too = any(earlier.name is holder for earlier in sim.amendments)
    if holder is not name and (is_planned_too or names_in_history().filter(pk=holder.pk or 0).exists()):
        message = f"{holder} is already on record as another name. Merge the duplicates, or else rename or merge the taxon."
        sim.report(Code.ALREADY_EXISTS, message, row.row, "after")
        return False
    amendment = PlannedAmendment(
        CORRECT_NAME, row.row, name.path, str(name), new.label, row.note, name.pk or 0, name_fields(new)
    )
    amendment.name, amendment.is_drafted = name, is_drafted
    amendment.displaced_name_id = None if holder is name else holder.pk
    sim.amendments.append(amendment)
    sim.workspace.respell(name, new)
    return True


def _respell_lower_names(sim: Simulation, row: DraftOperation, name: PlannedName, old: ParsedName) -> None:
    """Carry a correction down, since a genus is spelled in its species' names and a species in its subspecies'."""
    old_start, new_start = f"{old.canonical} ", f"{name.parsed.canonical} "
    generation: list[PlannedConcept] = [
        concept for concept in sim.workspace.named(name.parsed.key) if concept.name is name
    ]
    seen = set(generation)
    while generation and old_start != new_start:
        sim.workspace.load_children(generation)
        below = dict.fromkeys(
            child for concept in generation for child in sim.workspace.ever_children(concept)
        )
        generation = [
            child
            for child in below
            if child not in seen and (child.parsed.genus or child.rank == ranks.SUBGENUS)
        ]
        seen.update(generation)
        for lower in dict.fromkeys(concept.name for concept in generation):
            if lower.parsed.canonical.startswith(old_start):
                spelled = parse_name(
                    new_start + lower.parsed.canonical.removeprefix(old_start), lower.parsed.authorship
                )
                _respell(
                    sim,
                    row,
                    lower,
                    spelled._replace(rank=lower.parsed.rank, code=lower.parsed.code),
                    is_drafted=True,
                )


def correct_reference(sim: Simulation, row: DraftOperation) -> None:
    """Plan a row that corrects the text of a reference which this classification cites."""
    classification_id = sim.classification.pk or 0
    cited = EventSource.objects.filter(reference=OuterRef("pk"), event__classification=classification_id)
    in_facts = NameFact.objects.filter(
        reference=OuterRef("pk"), operation__event__classification=classification_id
    )
    entries = BibliographyEntry.objects.filter(
        Q(reference=OuterRef("pk")) | Q(reference__same_as=OuterRef("pk")),
        event__classification=classification_id,
    )
    references = Reference.objects.filter(Exists(cited) | Exists(in_facts) | Exists(entries), same_as=None)
    pk = record_meant_by("reference", row.before[0])
    reference = references.filter(**({"pk": pk} if pk else {"digest": digest_of(row.before[0])})).first()
    if reference is None:
        sim.report(
            Code.UNKNOWN_ID, f"{sim.classification} cites no reference “{row.before[0]}”.", row.row, "before"
        )
        return
    citation = row.after[0]
    new_fields = {"citation": citation, "digest": digest_of(citation), "doi": doi_in(citation)}
    planned = [amendment for amendment in sim.amendments if amendment.type is CORRECT_REFERENCE]
    if citation == reference.citation:
        sim.report(Code.NO_CHANGE, "The reference already reads so.", row.row, "after")
    elif Reference.objects.filter(digest=new_fields["digest"]).exists() or any(
        amendment.after == citation for amendment in planned
    ):
        message = "Another reference already reads exactly so. If the two are one work, merge the duplicates."
        sim.report(Code.ALREADY_EXISTS, message, row.row, "after")
    else:
        details = {"details": Citation.of(**row.details).details()}
        sim.amendments.append(
            PlannedAmendment(
                CORRECT_REFERENCE,
                row.row,
                reference.path,
                reference.citation,
                citation,
                row.note,
                reference.pk,
                new_fields | details,
            )
        )
