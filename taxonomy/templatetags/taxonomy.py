"""Renders names and operations as HTML. Every piece of users' text passes through `format_html`."""

import re
from typing import Any

from django import template
from django.utils.html import escape, format_html, format_html_join
from django.utils.http import urlencode
from django.utils.safestring import SafeString, mark_safe

from publishing.statuses import terms_for
from taxonomy.display.descriptions import Description, Mention
from taxonomy.display.summaries import summarise
from taxonomy.models import Name
from taxonomy.names.parsing import CANDIDATUS_PREFIX, LATIN, SUFFIXED, ParsedName, parse_name
from taxonomy.names.special_forms import SPECIAL_KINDS, special_form
from taxonomy.queries.history import amendments_of
from taxonomy.rcc5.relations import as_words
from taxonomy.vocabulary import properties, ranks
from taxonomy.vocabulary.operation_types import MOVE
from taxonomy.vocabulary.outside_identifiers import recognised

register = template.Library()
register.filter("amendments", amendments_of)
register.filter("summarise", summarise)
register.filter("relation_words", as_words)

_SIGNS = {properties.HOMOTYPIC: "≡"}


@register.filter
def is_italic(name: Name | ParsedName) -> bool:
    return name.kind in (LATIN, SUFFIXED) and bool(name.genus or ranks.is_genus_or_below(name.rank))


@register.filter
def bare_name(name: Name | ParsedName) -> SafeString:
    """Render a name without its authorship: italic from the genus down, but for rank markers and the hybrid sign."""
    if name.canonical.startswith(CANDIDATUS_PREFIX):
        return format_html("<i>Candidatus</i> {}", name.canonical.removeprefix(CANDIDATUS_PREFIX))
    if name.kind in SPECIAL_KINDS and (form := special_form(name.canonical)):
        mentioned = parse_name(form.base)
        if name.canonical.startswith(mentioned.canonical) and not ranks.rank_by_suffix(mentioned.uninomial):
            start = bare_name(mentioned.with_rank(mentioned.rank or ranks.GENUS))
            return format_html("{}{}", start, name.canonical.removeprefix(mentioned.canonical))
    if not is_italic(name):
        return escape(name.canonical)
    pieces = re.split(r"(\s*(?:(?:f\. )?\S+\.|×|(?:sero|bio|patho)var)\s)", name.canonical)
    return format_html_join(
        "",
        "{}",
        (
            (piece if index % 2 else format_html("<i>{}</i>", piece),)
            for index, piece in enumerate(pieces)
            if piece
        ),
    )


@register.filter
def full_name(name: Name | ParsedName) -> SafeString:
    if not name.authorship:
        return bare_name(name)
    return format_html('{} <span class="authorship">{}</span>', bare_name(name), name.authorship)


@register.filter
def synonym_sign(kind: str) -> str:
    return _SIGNS.get(kind, "=")


@register.filter
def relation_label(relation: str) -> str:
    word, language = properties.split_language(relation)
    return f"{word} ({language})" if language else word


@register.filter
def linked_value(value: str) -> SafeString:
    is_link = value.startswith(("http://", "https://")) and properties.is_web_address(value)
    return format_html('<a href="{0}" rel="nofollow noopener">{0}</a>', value) if is_link else escape(value)


@register.filter
def outside_link(value: str) -> SafeString:
    """Render an outside identifier as a link, under the title of its database where that is known."""
    if known := recognised(value):
        title, address = known
        return format_html(
            '<a href="{}" rel="nofollow noopener">{}</a> {}', address, title, address.rpartition("/")[2]
        )
    return linked_value(value)


@register.simple_tag(takes_context=True)
def dated(context: dict[str, Any], path: str) -> str:
    """Return `path` with the date that the reader has chosen, if any."""
    chosen = context.get("chosen_date")
    return f"{path}?{urlencode({'date': chosen})}" if chosen else path


@register.filter
def sentence(description: Description) -> SafeString:
    """Render an operation as a sentence, with links to its participants."""
    kind = description.type
    values = {column: _joined(mentions) for column, mentions in description.roles.items()}
    relation = "" if description.relation == properties.SYNONYM else relation_label(description.relation)
    values["property"] = escape(relation)
    if (
        kind is MOVE
        and values["before"]
        and description.roles["before"][0].name == description.roles["after"][0].name
    ):
        return format_html("{taxon} passes from the old {before} to the new {after}", **values)
    if description.relation == properties.SPELLING:
        return format_html("{before} is corrected to {after}", **values)
    # A phrase in square brackets is left out where its participant is missing.
    pattern = re.sub(
        r"\[(.*?\{(\w+)\}.*?)\]", lambda match: match[1] if values.get(match[2]) else "", kind.sentence
    )
    return format_html(pattern, **{column: value or "none" for column, value in values.items()})


@register.filter
def ranks_in(description: Description) -> str:
    """List the ranks in an operation that its names alone do not show, as with a genus and its subgenus."""
    names = [mention.name for mentions in description.roles.values() for mention in mentions if mention.name]
    shown = [name.rank for name in names if not name.specific and name.canonical[:1].isupper()]
    return ", ".join(shown if len(shown) < 4 and len(set(shown)) > 1 else dict.fromkeys(shown))


def _joined(mentions: list[Mention]) -> SafeString:
    shown = [_mention(mention) for mention in mentions]
    return mark_safe(" and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]])))


def _mention(mention: Mention) -> SafeString:
    if mention.name is None:
        return format_html("“{}”", mention.text)
    name = full_name(mention.name)
    linked = format_html('<a href="{}">{}</a>', mention.path, name) if mention.path else name
    return format_html("{} <small>(major)</small>", linked) if mention.is_major else linked


@register.filter
def status_tags(printed: str) -> SafeString:
    """Render a status as it was printed, followed by what it is taken to mean."""
    if not printed:
        return SafeString()
    terms = terms_for(printed)
    meaning = "not understood" if terms is None else "; ".join(term.explanation for term in terms)
    return format_html('<span class="tag">{}</span> <small class="muted">{}</small>', printed, meaning)
