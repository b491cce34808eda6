"""Makes every request that the portal sends, always to an address that an operator or administrator has given."""

import base64
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from http.client import HTTPException, HTTPResponse
from ssl import SSLError
from typing import Any
from urllib.error import HTTPError, URLError
from urllib.parse import unquote, urlsplit
from urllib.request import HTTPRedirectHandler, Request, build_opener

from ledger.errors import Refusal
from ledger.text import clean_line

TIMEOUT_SECONDS = 120


class RequestFailed(Refusal):
    """A request got no usable answer. `status` is the server's HTTP status, if it sent one."""

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(message)
        self.status = status


class Declined(RequestFailed):
    """A request failed in such a way that asking again would not help."""


class NotFound(Declined):
    pass


class _Redirects(HTTPRedirectHandler):
    """Follows redirects, but not to another host if `stay_on_host` is set, and never for a POST.

    A POST would be sent again as a GET, and seem to have worked.
    """

    def __init__(self, *, stay_on_host: bool) -> None:
        self.stay_on_host = stay_on_host

    def redirect_request(self, request: Request, *details: Any) -> Request | None:
        if request.data is not None or (
            self.stay_on_host and not is_on_the_host_of(request.full_url, details[-1])
        ):
            return None
        return super().redirect_request(request, *details)


def is_on_the_host_of(url: str, other_url: str) -> bool:
    """Tell whether `other_url` is an HTTP or HTTPS address with the same host and port as `url`."""
    try:
        origin, target = urlsplit(url), urlsplit(other_url)
        return target.scheme in ("http", "https") and (origin.hostname, origin.port) == (
            target.hostname,
            target.port,
        )
    except ValueError:
        return False


def without_password(url: str) -> str:
    """Return the address without its user name and password. Refuse one that is not a sound web address."""
    try:
        parts = urlsplit(url)
        is_sound = parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        is_sound = False
    if not is_sound:
        raise Refusal("An address must look like https://example.org/path.")
    return parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl()


@contextmanager
def answer_from(
    url: str,
    headers: dict[str, str],
    body: bytes | None = None,
    *,
    stay_on_host: bool = False,
    timeout: float | None = None,
) -> Iterator[HTTPResponse]:
    """Send a request and open its answer. Raise `RequestFailed` if it fails, even while the answer is being read."""
    shown_url, parts = without_password(url), urlsplit(url)
    request = Request(shown_url, body, headers)
    if parts.username:
        secret = f"{unquote(parts.username)}:{unquote(parts.password or '')}".encode()
        request.add_unredirected_header("Authorization", f"Basic {base64.b64encode(secret).decode()}")
    try:
        with build_opener(_Redirects(stay_on_host=stay_on_host)).open(
            request, timeout=timeout or TIMEOUT_SECONDS
        ) as response:
            yield response
    except HTTPError as error:
        is_temporary = error.code >= 500 or error.code in (408, 429)
        raise (NotFound if error.code in (404, 410) else RequestFailed if is_temporary else Declined)(
            f"{shown_url} answered {error.code}{_explanation(error)}", error.code
        ) from None
    except (URLError, HTTPException, ConnectionError, TimeoutError, SSLError, UnicodeError) as error:
        raise RequestFailed(f"{shown_url} cannot be reached: {getattr(error, 'reason', error)}.") from None


def _explanation(error: HTTPError) -> str:
    """Return the end of a failure's message: the server's own words, if they come in plain text and in time."""
    if error.headers.get_content_type() == "text/plain":
        with suppress(OSError, HTTPException):
            return f": {clean_line(error.read(500).decode(errors='replace'))}"
    return "."
