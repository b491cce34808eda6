"""Limits how often an address or an account may call the API, counting across all the processes of a machine."""

from typing import Any

from rest_framework.request import Request
from rest_framework.throttling import AnonRateThrottle, SimpleRateThrottle, UserRateThrottle

from ledger.storage.local_files import file_lock
from ledger.storage.locks import lock_file


class _OneAtATime(SimpleRateThrottle):
    """Reads and writes a count under a lock, since two requests that came together would otherwise count as one."""

    def allow_request(self, request: Request, view: Any) -> bool:
        try:
            with file_lock(lock_file("counts")):
                return super().allow_request(request, view)
        except OSError:
            return True  # A full disk must not stop readers.


class AddressThrottle(_OneAtATime, AnonRateThrottle):
    pass


class AccountThrottle(_OneAtATime, UserRateThrottle):
    pass
