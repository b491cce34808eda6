"""Loads the worked examples of the LTK paper and an invented article, in the same way as any upload."""

from importlib.resources import files

from guardian.shortcuts import assign_perm

from curation.access.grants import Role
from curation.actions.access import add_account
from curation.actions.deciding import approve_proposal
from curation.intake.from_users import propose_contents
from curation.intake.reading import read
from curation.models import Notification, Proposal
from curation.readers.sources import IncomingFile
from ledger.database.transactions import ledger_lock
from ledger.errors import Refusal
from ledger.models import Revision, User
from taxonomy.identifiers import MAIN
from taxonomy.queries.classifications import existing

PASSWORD = "demo"
ACCOUNTS = {"taxonomist": Role.CONTRIBUTOR, "editor": Role.EDITOR}

# Each file is listed with the date and source that its uploader would give.
_APPROVED = (
    ("owls.csv", "", ""),
    ("pigeons.csv", "", ""),
    ("orioles.csv", "", ""),
    ("ostracods.csv", "", ""),
    ("swallowtails.csv", "", "Winston 1999"),
    ("moths-1982.tsv", "1982", "Inoue et al. 1982"),
    ("moths-later.csv", "", ""),
    ("invented-article.xml", "", ""),
)
_WAITING = ("oriole-names.csv", "owl-details.csv")


def load_demo() -> None:
    """Add the demo's accounts and examples to an empty installation. A second call does nothing."""
    with ledger_lock():
        if User.objects.filter(is_demo=True).exists():
            return
        if (
            Revision.objects.exists()
            or Proposal.objects.exists()
            or User.objects.filter(username__in=ACCOUNTS).exists()
        ):
            raise Refusal(
                "This installation holds real work, and the demo's examples could not be taken out again. "
                "Serve it without --demo, or give the demo an empty SECUNDUM_HOME and database."
            )
        author, editor = (
            add_account(User(username=name, is_demo=True), PASSWORD, role) for name, role in ACCOUNTS.items()
        )
        assign_perm("classification_administrator", editor, existing(MAIN))
        for name, date, source in _APPROVED:
            approve_proposal(_upload(name, author, date, source), editor)
        Notification.objects.all().delete()  # Nobody needs telling of the set-up.
        for name in _WAITING:
            _upload(name, author)


def _upload(name: str, author: User, date: str = "", source: str = "") -> Proposal:
    details = IncomingFile(name, (files(__package__) / name).read_bytes(), date=date, source=source)
    return propose_contents(read(details), author).proposals[0]
