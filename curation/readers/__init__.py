"""From a file's bytes to a draft. Readers know nothing of the database."""

from curation.readers.files import open_source, read_file
from curation.readers.mapping import Mapping

__all__ = ["Mapping", "open_source", "read_file"]
