"""Provides the files and locks that the processes and machines of an installation share."""
