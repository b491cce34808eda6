"""Chooses among the homonyms that a question's authorship does not tell apart."""

from collections.abc import Callable, Collection
from datetime import date

from taxonomy.models import Classification
from taxonomy.names.credit import credit_in, may_be_one_credit
from taxonomy.names.standing import DISQUALIFYING_RELATIONS, Standing, standing_in
from taxonomy.queries.facts import name_facts
from taxonomy.resolution.doubts import Note
from taxonomy.resolution.matching import Use
from taxonomy.resolution.meanings import Record
from taxonomy.vocabulary.fact_kinds import FactKinds
from taxonomy.vocabulary.findings import listed

# The uses that may have been meant, each with the record that it belongs to.
Meant = list[tuple[Use, Record]]

_TELLING_KINDS = ("nomenclatural status", "name remark")


def are_homonyms(meant: Meant) -> bool:
    return len({id(record) for _, record in meant}) > 1


def illegitimate_among(uses: Collection[Use], classification: Classification, day: date) -> set[int]:
    """Return the ids of the names that cannot be used under their code, going by their facts or their authorship."""
    kinds = FactKinds()
    facts = name_facts({use.name_id for use in uses}, classification.pk, day, kinds)

    def is_set_aside(use: Use) -> bool:
        stated = facts.get(use.name_id, {})
        texts = (fact.value.text for key in _TELLING_KINDS for fact in stated.get(kinds[key], ()))
        relations = {fact.value.detail("relation") for fact in stated.get(kinds["related name"], ())}
        return not relations.isdisjoint(DISQUALIFYING_RELATIONS) or any(
            Standing.SET_ASIDE in standing_in(text) for text in (use.name.authorship, *texts)
        )

    return {use.name_id for use in uses if is_set_aside(use)}


def likeliest(
    meant: Meant, used_on: date | None, illegitimate: set[int], notes: list[Note], *, is_bare: bool
) -> Meant:
    """Drop the homonyms that are less likely to have been meant than another, and say so in `notes`."""

    def keep(fits: Callable[[Use], bool], reason: str, *, may_doubt: bool = False) -> Meant:
        kept = [(use, record) for use, record in meant if fits(use)]
        dropped = [use for use, record in meant if all(record is not other for _, other in kept)]
        if not kept or not dropped:
            return meant
        # An accepted name never gives way without a doubt.
        is_doubt = may_doubt and any(not use.kind and use.end is None for use in dropped)
        labels = listed(list(dict.fromkeys(use.name.label for use in dropped))).removesuffix(".")
        notes.extend([Note(reason.format(labels), is_doubt)] * bool(reason))
        return [(use, record) for use, record in meant if any(record is other for _, other in kept)]

    if used_on:
        meant = keep(lambda use: credit_in(use.name.authorship).year <= used_on.year, "")
        meant = keep(lambda use: use.start <= used_on, "Passed over as not yet on record then: {}.")
    meant = keep(
        lambda use: use.name_id not in illegitimate,
        "Passed over for its nomenclatural status: {}.",
        may_doubt=True,
    )
    if is_bare and not any(use.kind for use, _ in meant):
        meant = keep(
            lambda use: not use.name.authorship, "Also accepted, with an authorship: {}.", may_doubt=True
        )
    accepted = [use.name for use, _ in meant if not use.kind]
    return keep(
        lambda use: (
            not use.kind
            or not any(
                name.key == use.name.key and may_be_one_credit(name.authorship, use.name.authorship)
                for name in accepted
            )
        ),
        "Also listed as a synonym of another taxon: {}.",
    )
