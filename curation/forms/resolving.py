"""Holds the form that takes a list of names to resolve."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django import forms

from curation.forms.fields import DATE_HELP, LineField
from curation.readers.name_lists import NameList, read_name_list
from ledger.errors import Refusal
from ledger.http.heavy_work import admitted, turn_at
from ledger.isolation import call_apart
from taxonomy.forms import ClassificationField, DateField

# These limits are the page's. The command line takes any number of names.
MOST_NAMES, MOST_BYTES = 20_000, 20 * 10**6
MOST_MEGABYTES, MOST_SECONDS = 1000, 60


class ResolveForm(forms.Form):
    names = forms.CharField(
        label="Names",
        required=False,
        strip=False,
        widget=forms.Textarea({"rows": 6, "placeholder": "Nyctea scandiaca\nIcterus galbula"}),
        help_text="One a line, or cells copied from a spreadsheet.",
    )
    file = forms.FileField(
        label="Or a file",
        required=False,
        help_text="Text, CSV or a workbook. It is not kept. A column “country” can settle a split.",
    )
    used = DateField("Used on", f"{DATE_HELP} A column “date” gives each name its own.")
    to = DateField("Target date", "Today if left empty.")
    classification = ClassificationField("Classification")
    column = LineField("Column of names", "Its heading or letter, if it is not found.")

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        field, file = "file" if data.get("file") else "names", data.get("file")
        content = file.read(MOST_BYTES + 1) if file else data.get("names", "").encode()
        try:
            if not content.strip():
                raise Refusal("Paste some names, or choose a file.")
            read = partial(read_name_list, content, data.get("column", ""), MOST_NAMES + 1)
            data["list"] = None if len(content) > MOST_BYTES else _read_apart(read) if file else read()
            if data["list"] is None or len(data["list"].rows) > MOST_NAMES:
                raise Refusal(
                    f"This page takes {MOST_NAMES:,} names and {MOST_BYTES // 10**6} MB. Divide the list."
                )
        except Refusal as refusal:
            self.add_error(field, str(refusal))
        return data


def _read_apart(read: Callable[[], NameList]) -> NameList:
    """Read a stranger's file in a process of its own. Pasted text is too short to need that."""
    failure = "This file takes more memory or time to read than this page allows. Save its names as CSV."
    with admitted(), turn_at("reading"):
        return call_apart(read, failure, megabytes=MOST_MEGABYTES, seconds=MOST_SECONDS)
