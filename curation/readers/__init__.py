"""Turns a file's bytes into a draft. Readers know nothing of the database."""

from curation.readers.files import read_file
from curation.readers.mapping import Mapping
from curation.readers.opening import open_source

__all__ = ["Mapping", "open_source", "read_file"]
