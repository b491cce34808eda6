"""Clears the uploads that their authors have left without making a proposal of them."""

from datetime import timedelta

from django.core.files.storage import default_storage
from django.utils import timezone

from curation.models import Proposal, Upload

KEPT_DAYS = 30


def clear_abandoned_uploads() -> int:
    """Remove those uploads with their files, and return how many there were."""
    last_use, count = timezone.now() - timedelta(days=KEPT_DAYS), 0
    abandoned = Upload.objects.filter(
        state__in=[Upload.State.MAPPING, Upload.State.REFUSED], last_used__lt=last_use
    )
    for pk, *file_names in list(abandoned.values_list("pk", "file", "changes_file")):
        # Its author may have come back to it meanwhile.
        if abandoned.filter(pk=pk).delete()[0]:
            count += 1
            for name in filter(None, file_names):
                if not Proposal.objects.filter(upload=name).exists():
                    default_storage.delete(name)
    return count
