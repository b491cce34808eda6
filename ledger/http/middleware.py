"""Holds the middleware that guards every request and shows refusals."""

from collections.abc import Callable
from contextlib import suppress
from ipaddress import ip_address

from django.conf import settings
from django.http import HttpRequest, HttpResponse, HttpResponseBadRequest
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin

from ledger.errors import Busy, NotAllowed, Refusal

View = Callable[[HttpRequest], HttpResponse]


def refuse_null_characters(get_response: View) -> View:
    """Refuse an address with a null character before any view sees it, since PostgreSQL raises on one."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if "\x00" in request.path or "%00" in request.META.get("QUERY_STRING", ""):
            return HttpResponseBadRequest("The address holds a null character.", content_type="text/plain")
        return get_response(request)

    return middleware


class ShowRefusals(MiddlewareMixin):
    """Shows a page with the reason for any refusal that a view has not handled itself."""

    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        if not isinstance(exception, Refusal):
            return None
        status = 403 if isinstance(exception, NotAllowed) else 503 if isinstance(exception, Busy) else 409
        response = render(request, "refused.html", {"refusal": exception}, status=status)
        if isinstance(exception, Busy):
            response["Retry-After"] = "60"
        return response


def client_behind_proxy(get_response: View) -> View:
    """Take the client's address from the proxy's header, so that sign-in limits and throttles count clients.

    Only the last entry of X-Forwarded-For is believed, because the proxy wrote that one itself.
    """

    def middleware(request: HttpRequest) -> HttpResponse:
        if settings.BEHIND_PROXY:
            with suppress(ValueError):
                request.META["REMOTE_ADDR"] = str(
                    ip_address(request.headers.get("X-Forwarded-For", "").rpartition(",")[2].strip())
                )
        return get_response(request)

    return middleware


def content_security_policy(get_response: View) -> View:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        rules = [
            "default-src 'self'",
            "img-src 'self' data:",
            "object-src 'none'",
            "base-uri 'none'",
            "form-action 'self'",
        ]
        rules += [] if getattr(response, "xframe_options_exempt", False) else ["frame-ancestors 'none'"]
        # The API's explorer, and Django's page of a crash, style themselves.
        is_self_styled = request.path_info == "/api/v1/docs/" or settings.DEBUG
        rules += ["style-src 'self' 'unsafe-inline'"] * is_self_styled
        response.headers.setdefault("Content-Security-Policy", "; ".join(rules))
        return response

    return middleware
