"""Stores the operation types that an administrator adds."""

import re
from dataclasses import replace

from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.db import models

from ledger.models import Revision
from taxonomy.vocabulary import operation_types
from taxonomy.vocabulary.operation_types import Family, OperationType, Registry, Role
from taxonomy.vocabulary.properties import Property, Values, is_web_address

_PATTERNS = {
    "set": ("Gives a taxon a text value", operation_types.SET),
    "set-address": ("Gives a taxon a web address", operation_types.SET),
    "link": ("Links two taxa, which both live on", operation_types.SYNONYM_LINK),
    "recircumscribe": ("Turns one taxon into one", operation_types.RECIRCUMSCRIBE),
    "merge": ("Turns several taxa into one", operation_types.MERGE),
    "split": ("Turns one taxon into several", operation_types.SPLIT),
    "complex": ("Turns several taxa into several", operation_types.COMPLEX),
}
WORD_IS_TAKEN = "An operation type, a property or another kind of row already has this name."
# Every RDF syntax can write a property whose address ends in a plain word.
_ENDS_IN_A_WORD = re.compile(r"https?://[^/]+(/.*)?[/#][A-Za-z_][\w-]*", re.ASCII)


class AddedOperationType(models.Model):
    """An added operation type follows the pattern of a built-in one, under its own word and RDF property."""

    word = models.CharField(
        max_length=40,
        unique=True,
        validators=[RegexValidator(r"\A[a-z]+(-[a-z]+)*\Z", "Use lower-case letters and single hyphens.")],
        help_text="What a change sheet calls it, such as host-plant.",
    )
    label = models.CharField(max_length=80)
    explanation = models.CharField(max_length=300, help_text="One plain sentence, with an example.")
    pattern = models.CharField(max_length=20, choices=[(key, text) for key, (text, _) in _PATTERNS.items()])
    predicate = models.CharField("property", max_length=300, help_text="The RDF property's full address.")
    revision = models.ForeignKey(Revision, models.PROTECT, related_name="+", editable=False)

    def __str__(self) -> str:
        return self.label

    @property
    def path(self) -> str:
        return f"/operation-type/{self.word}"

    def clean(self) -> None:
        registry = load_registry()
        if registry.find(self.word) or registry.find_property(self.word):
            raise ValidationError({"word": WORD_IS_TAKEN})
        if not (is_web_address(self.predicate) and _ENDS_IN_A_WORD.fullmatch(self.predicate)):
            raise ValidationError(
                {"predicate": "Give an address such as https://example.org/terms/hostPlant."}
            )

    def as_type(self) -> OperationType:
        model = _PATTERNS[self.pattern][1]
        kind = replace(
            model, word=self.word, label=self.label, explanation=self.explanation, rdf_class=self.path
        )
        if model.family is Family.SET:
            values = Values.ADDRESS if self.pattern == "set-address" else Values.TEXT
            return replace(kind, fixed_property=Property(self.word, self.predicate, values))
        roles: tuple[Role, ...] = model.roles
        if model.family is Family.LINK:
            roles = (replace(roles[0], label="From"), replace(roles[1], label="To"))
        return replace(kind, link=self.predicate, major_link="", roles=roles, sentence="{before} → {after}")


def load_registry() -> Registry:
    """Return a registry of the built-in operation types and the added ones."""
    return Registry(added.as_type() for added in AddedOperationType.objects.order_by("pk"))
