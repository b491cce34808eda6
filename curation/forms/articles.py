"""Holds the forms for uploading articles, and for recording a name's usage by hand."""

from contextlib import suppress
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.core.validators import MaxLengthValidator
from django.db.models import QuerySet
from django.utils import timezone

from curation.forms.fields import DATE_HELP, LineField, several
from curation.readers.articles import article_draft
from curation.readers.cells.archives import InputFile
from curation.readers.limits import check_file_size
from curation.readers.opening import OpenedFile
from curation.submission import Submission
from ledger.errors import UnreadableFile
from ledger.text import clean_line
from publishing.articles.records import Author, Front, Kind, Mention, Node, Role
from publishing.citations import printed_doi_in
from publishing.models import Article
from taxonomy.models import Classification
from taxonomy.names.parsing import parse_name
from taxonomy.vocabulary.dates import DateError, parse_date

BY_FORM = "form"


class _ForAClassification(forms.Form):
    def __init__(self, classifications: QuerySet[Classification], **options: Any) -> None:
        super().__init__(**options)
        self.fields["classification"] = forms.ModelChoiceField(
            classifications, to_field_name="slug", empty_label=None, help_text="Its editors will review it."
        )


class _Files(forms.FileInput):
    allow_multiple_selected = True


class _FilesField(forms.Field):
    widget = _Files


class ArticlesForm(_ForAClassification):
    files_chosen = _FilesField(label="Files", required=False, help_text="XML files, or zips of them.")
    folder = _FilesField(label="Or a folder", required=False, widget=_Files({"webkitdirectory": True}))

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        # A folder also holds figures and the like, but a file that was picked by itself is meant as an article.
        chosen = [(file, True) for file in data["files_chosen"] or ()] + [
            (file, False) for file in data["folder"] or ()
        ]
        data["articles"], data["passed_over"] = [], []
        for file, is_meant in chosen:
            articles, passed_over = _articles_in(file, is_meant=is_meant)
            data["articles"] += articles
            data["passed_over"] += passed_over
        if not data["articles"]:
            raise forms.ValidationError("Choose at least one XML file, or a zip or folder that has one.")
        return data


def _articles_in(file: UploadedFile, *, is_meant: bool) -> tuple[list[InputFile], list[str]]:
    """Return the articles in an uploaded file or zip, and the names of the files that are passed over.

    A file that is meant as an article is returned even if it is none, so that its refusal is reported.
    """
    name = clean_line(file.name or "")
    try:
        check_file_size(file.size or 0)
    except UnreadableFile:
        return ([InputFile(name, file.size or 0, lambda: None)], []) if is_meant else ([], [name])
    content = file.read()
    with suppress(UnreadableFile):
        if (opened := OpenedFile(content, name)).articles:
            return opened.articles, opened.source().passed_over
    if name.startswith(".") and not is_meant:
        return [], []
    is_taken = is_meant or name.lower().endswith(".xml")
    return ([InputFile.of(content, name)], []) if is_taken else ([], [name])


def _line(label: str, help_text: str = "", *, required: bool = False, most: int = 300) -> LineField:
    field = LineField(label, help_text)
    field.required = required
    field.validators.append(MaxLengthValidator(most))
    return field


class UsageForm(_ForAClassification):
    """This form records one usage of a name in a work, and submits it as a minimal article."""

    name = _line("Name", "In full, with its author if the work gives one.", required=True)
    status = _line("Status, as printed", "Such as sp. n., syn. nov. or nom. cons.")
    under = _line("Listed under", "The accepted name, if the work lists this one in its synonymy.")
    page = _line("Page")
    doi = _line("DOI", "For an article that is on record, this is all that is needed.")
    title = _line("Title of the work", most=2000)
    authors = _line("Authors", "As in Lee, Ann | Ito, Ken.", most=2000)
    date = _line("Date of publication", DATE_HELP)
    journal = _line("Journal")

    def clean_doi(self) -> str:
        text = self.cleaned_data["doi"]
        if text and not printed_doi_in(text):
            raise forms.ValidationError("A DOI looks like 10.1234/abc.")
        return printed_doi_in(text)

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if article := Article.objects.filter(doi=data.get("doi", "").lower() or "-").first():
            return data | {"title": article.title, "date": article.date, "authors": ""}
        if data.get("title") == "":
            self.add_error("title", "Give the work's title.")
        try:
            parse_date(data.get("date", "")).effective_day(timezone.localdate())
        except DateError as error:
            self.add_error("date", str(error))
        return data

    def submission(self) -> Submission:
        data = self.cleaned_data
        people = (text.partition(",") for text in several(data["authors"]))
        authors = [
            Author(surname=surname.strip()[:140], given=given.strip()[:140])
            for surname, _, given in people
            if surname.strip()
        ]
        front = Front(
            schema=BY_FORM,
            authors=authors,
            title=data["title"],
            doi=data["doi"],
            date=data["date"],
            journal=data["journal"],
        )
        usage_node = _node(Kind.CITATION if data["under"] else Kind.HEADING, data["name"], data["status"])
        parts = (
            [_node(Kind.HEADING, data["under"], ""), Node(kind=Kind.CITATIONS, children=[usage_node])]
            if data["under"]
            else [usage_node]
        )
        section = Node(
            kind=Kind.NOMENCLATURE, title=f"Page {data['page']}" if data["page"] else "", children=parts
        )
        root = Node(kind=Kind.ARTICLE, children=[Node(kind=Kind.TITLE, text=data["title"]), section])
        return Submission(f"{usage_node['text']}, in “{data['title']}”", article_draft(front, root))


def _node(kind: Kind, text: str, status: str) -> Node:
    name = parse_name(text)
    role = Role.HEADING if kind == Kind.HEADING else Role.CITED
    mention = Mention(
        name=name.canonical,
        printed=text,
        authorship=name.authorship,
        is_author_sure=True,
        status=status,
        role=role,
    )
    return Node(kind=kind, text=f"{text} {status}".strip(), mentions=[mention])
