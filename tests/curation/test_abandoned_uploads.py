"""These tests check which uploads are cleared, and when."""

from datetime import timedelta

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.utils import timezone

from curation.intake.abandoned import clear_abandoned_uploads
from curation.intake.uploading import content_of, queue_upload, read_upload, remap_upload, start_upload
from curation.models import Upload
from curation.readers import Mapping
from curation.readers.opening import OpenedFile
from taxonomy.queries.classifications import existing


def test_only_an_old_upload_that_made_no_proposal_is_cleared(taxonomist):
    abandoned, resumed, queued, proposed = uploads = [
        start_upload(ContentFile(b"Name\nAus albus\nAus major", "list.csv"), existing("main"), taxonomist)
        for _ in range(4)
    ]
    for upload in (queued, proposed):
        queue_upload(upload, OpenedFile(content_of(upload)))
        upload.refresh_from_db()
    read_upload(proposed.job)
    assert clear_abandoned_uploads() == 0
    Upload.objects.update(last_used=timezone.now() - timedelta(days=31))
    remap_upload(resumed, Mapping(), date="2020", source="", skip_invalid=False)
    assert clear_abandoned_uploads() == 1
    assert set(Upload.objects.all()) == {resumed, queued, proposed}
    assert [upload for upload in uploads if not default_storage.exists(upload.file.name)] == [abandoned]
