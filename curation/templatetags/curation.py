"""Gives templates the signed-in user's roles, watches and unread notifications."""

from typing import Any

from django import template
from django.contrib.auth.models import AnonymousUser

from curation.access import policy
from curation.access.grants import Rights, Role
from curation.access.scopes import reaching
from ledger.models import User
from taxonomy.models import Classification, Concept
from taxonomy.planning.scopes import concept_ids, scope_of

register = template.Library()


@register.simple_tag
def standing_of(user: User) -> dict[str, Any]:
    """Tell whether the user is an editor or an administrator anywhere, and count their unread notifications."""
    highest = Rights(user).highest
    unread = user.notifications.filter(is_read=False).count()
    return {"edits": highest >= Role.EDITOR, "administers": highest is Role.ADMINISTRATOR, "unread": unread}


@register.inclusion_tag("curation/watch.html", takes_context=True)
def clade_tools(context: dict[str, Any], concept: Concept) -> dict[str, Any]:
    """Show the user's watch that covers this concept, or a button to start one."""
    reach = reaching([scope_of(concept)])[scope_of(concept)]
    watches = context["user"].watches.filter(clade__in=concept_ids(reach)).select_related("clade__name")
    return {
        "concept": concept,
        "csrf_token": context.get("csrf_token"),
        "watch": watches.order_by("-clade").first(),
    }


@register.filter
def in_words(texts: str | list[str] | tuple[str, ...], labels: dict[str, str]) -> str:
    """Join the texts with commas, and show each path among them by its label."""
    return ", ".join(labels.get(text, text) for text in ([texts] if isinstance(texts, str) else texts))


@register.filter
def may_release(user: User | AnonymousUser) -> bool:
    return isinstance(user, User) and not policy.why_not_release(Rights(user))


@register.filter
def contributes_to(user: User | AnonymousUser) -> list[Classification]:
    return list(policy.classifications_for(Rights(user), Role.CONTRIBUTOR)) if isinstance(user, User) else []


@register.filter
def may_judge_lookalikes(user: User | AnonymousUser) -> bool:
    return isinstance(user, User) and not policy.why_not_judge_lookalikes(Rights(user))
