from collections.abc import Callable

from django.http import HttpRequest, HttpResponse, HttpResponseBadRequest

View = Callable[[HttpRequest], HttpResponse]


def refuse_null_characters(get_response: View) -> View:
    """PostgreSQL raises on a null character in any look-up, so none gets as far as a view."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if "\x00" in request.path or "%00" in request.META.get("QUERY_STRING", ""):
            return HttpResponseBadRequest("The address holds a null character.", content_type="text/plain")
        return get_response(request)

    return middleware
