"""Looks a reference up by its DOI, through content negotiation at the resolver."""

import json
from urllib.parse import quote

from django.conf import settings

from ledger.errors import Refusal
from ledger.http.client import RequestFailed, answer_from
from publishing.citations import Citation, from_csl

MAX_ANSWER_BYTES = 5_000_000
_HEADERS = {"Accept": "application/vnd.citationstyles.csl+json"}
_INSTEAD = "Paste the reference, or enter it by hand."


def look_up(doi: str) -> Citation:
    if not settings.DOI_RESOLVER:
        raise Refusal(f"Looking up DOIs is switched off here. {_INSTEAD}")
    address = f"{settings.DOI_RESOLVER}/{quote(doi)}"
    try:
        with answer_from(address, _HEADERS, timeout=settings.DOI_TIMEOUT_SECONDS) as answer:
            content = answer.read(MAX_ANSWER_BYTES)
        item = json.loads(content)
    except (RequestFailed, OSError) as error:
        status = error.status if isinstance(error, RequestFailed) else None
        if status == 404:
            raise Refusal(f"The DOI {doi} is not registered.") from None
        problem = (
            f"answered with error {status}"
            if status
            else "cannot be reached in time; this server may be offline"
        )
        raise Refusal(f"The DOI service {problem}. {_INSTEAD}") from None
    except ValueError:
        raise Refusal(f"The DOI service has no details of {doi}. {_INSTEAD}") from None
    return Citation.of(**from_csl(item).details() | {"doi": doi})
