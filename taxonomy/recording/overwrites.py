"""Lets an undoing overwrite approved rows in a way that can itself be taken back."""

from itertools import groupby

from django.db.models import QuerySet

from ledger.models import Revision, kind_of
from taxonomy.models import Overwrite


def overwrite(rows: QuerySet, undoing: Revision | None, **fields: object) -> None:
    """Write the fields into the rows. If that is part of an undoing, keep their present values with its revision."""
    if undoing:
        present = list(rows.order_by("pk").values_list("pk", *fields))
        Overwrite.objects.bulk_create(
            Overwrite(
                revision=undoing,
                kind=kind_of(rows.model),
                keys=[row[0] for row in alike],
                former_fields=dict(zip(fields, values, strict=True)),
            )
            for values, alike in groupby(present, key=lambda row: row[1:])
        )
    rows.update(**fields)
