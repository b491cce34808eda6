"""Provides the tokens, the paging and the answers to refusals that the whole API shares."""

from typing import Any

from django.conf import settings
from rest_framework.authentication import TokenAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.pagination import PageNumberPagination
from rest_framework.response import Response

from ledger.errors import NotAllowed, Refusal


class AccountTokenAuthentication(TokenAuthentication):
    def authenticate_credentials(self, key: str) -> tuple[Any, Any]:
        user, token = super().authenticate_credentials(key)
        if user.is_demo and not settings.DEMO:
            raise AuthenticationFailed("A demo account works only while the demo is being served.")
        return user, token


class Pages(PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000


def answer_refusals(error: Exception, context: dict[str, Any]) -> Response | None:
    """Answer a refusal with status 403 or 409 and its reason. Leave other errors to the REST framework."""
    from rest_framework.views import exception_handler  # That module imports this one, through the settings.

    if not isinstance(error, Refusal):
        return exception_handler(error, context)
    return Response(
        {"detail": str(error), **error.details()}, status=403 if isinstance(error, NotAllowed) else 409
    )
