"""Looking a reference up by its DOI, through content negotiation at the resolver."""

import json
from http.client import HTTPException
from urllib.error import HTTPError
from urllib.parse import quote
from urllib.request import Request, urlopen

from django.conf import settings

from ledger.errors import Refusal
from publishing.citations import Citation, from_csl

MAX_ANSWER_BYTES = 5_000_000
_INSTEAD = "Paste the reference, or enter it by hand."


def look_up(doi: str) -> Citation:
    if not settings.DOI_RESOLVER:
        raise Refusal(f"Looking up DOIs is switched off here. {_INSTEAD}")
    request = Request(
        f"{settings.DOI_RESOLVER}/{quote(doi)}", headers={"Accept": "application/vnd.citationstyles.csl+json"}
    )
    try:
        with urlopen(request, timeout=settings.DOI_TIMEOUT_SECONDS) as response:
            item = json.loads(response.read(MAX_ANSWER_BYTES))
    except HTTPError as error:
        if error.code == 404:
            raise Refusal(f"The DOI {doi} is not registered.") from None
        raise Refusal(f"The DOI service answered with error {error.code}. {_INSTEAD}") from None
    except (OSError, HTTPException):
        raise Refusal(
            f"The DOI service cannot be reached in time; this server may be offline. {_INSTEAD}"
        ) from None
    except ValueError:
        raise Refusal(f"The DOI service has no details of {doi}. {_INSTEAD}") from None
    return Citation.of(**from_csl(item).details() | {"doi": doi})
