"""Says how the name that was found differs from the one asked about, and whether that leaves the answer in doubt."""

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from django.db.models.lookups import In

from ledger.database.batches import batches
from ledger.database.lookups import in_code_order
from taxonomy.models import Name
from taxonomy.names.authors import Agreement
from taxonomy.names.credit import compare_authorships, have_other_senses
from taxonomy.names.likeness import Likeness, looks_like_a_mistake
from taxonomy.names.parsing import ParsedName
from taxonomy.resolution.matching import Use
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.findings import listed
from taxonomy.vocabulary.properties import MISAPPLIED


class Note(NamedTuple):
    text: str
    is_doubt: bool = False


def words_on_record(names: Collection[ParsedName]) -> set[str]:
    """Return those words of these names that are a genus or an epithet in any classification."""
    words = {word for name in names for word in name.key.split(" ")}
    known: set[str] = set()
    for batch in batches(words):
        known.update(Name.objects.filter(key__in=batch).values_list("key", flat=True))
        epithets = Name.objects.filter(In(in_code_order("specific"), batch))
        known.update(epithets.values_list("specific", flat=True).distinct())
    return known


def on_the_spelling(
    wanted: ParsedName, found: list[ParsedName], how: Likeness, known_words: set[str]
) -> Iterator[Note]:
    """Yield a note on a near match. It is a doubt if the name asked about may be a sound one that is merely absent."""
    if how is Likeness.HIGHER_TAXON or not (others := [name for name in found if name.key != wanted.key]):
        return
    spellings = listed(list(dict.fromkeys(name.canonical for name in others)))
    yield Note(f"This spelling is not on record. It is matched to {spellings} ({how.label}).")
    is_confirmed = compare_authorships(wanted.authorship, others[0].authorship) >= Agreement.COMPATIBLE
    if how >= Likeness.SPELLING_VARIANT and not looks_like_a_mistake(
        wanted.key, others[0].key, known_words, has_its_authorship=is_confirmed
    ):
        yield Note("It may be another name, which this classification lacks.", is_doubt=True)


def on_the_authorship(wanted: ParsedName, found: ParsedName) -> Iterator[Note]:
    """Yield a note if the authorships are not the same. It is a doubt if a homonym or other limits may be meant."""
    agreement = compare_authorships(wanted.authorship, found.authorship)
    if wanted.is_misapplied or agreement is Agreement.SAME or not (wanted.authorship and found.authorship):
        return
    yield Note(f"The authorship on record is {found.authorship.removesuffix('.')}.")
    if agreement in (Agreement.DIFFERENT, Agreement.DOUBTFUL):
        yield Note("A homonym may be meant.", is_doubt=True)
    elif have_other_senses(wanted.authorship, found.authorship):
        yield Note("The name is taken in another sense there.", is_doubt=True)


def on_the_use(wanted: ParsedName, rank: str, use: Use) -> Iterator[Note]:
    """Yield the other reasons why the only name that fits may still not be the one meant."""
    if wanted.is_misapplied and use.kind != MISAPPLIED and not use.name.is_misapplied:
        yield Note("This is the name in its proper sense. No such misapplication of it is on record.", True)
    if re.search(r"/|\bor\b|^[×x] ", wanted.authorship) and wanted.authorship != use.name.authorship:
        yield Note("The text also names another taxon, which was not looked up.", True)
    if wanted.uninomial and rank in ranks.ORDERED and use.name.rank not in (rank, ranks.UNRANKED):
        yield Note(f"The rank on record is {use.name.rank}.", True)
