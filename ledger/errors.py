"""Defines the failures that are expected, and are explained to the user."""


class Refusal(Exception):
    """A refusal is an expected failure. Its text names the cause and is fit to show to a user."""

    def details(self) -> dict[str, object]:
        """Return further facts about the failure for a program to read. There are none by default."""
        return {}


class UnreadableFile(Refusal):
    """A file is damaged, too large, unsafe to open or of no known kind."""


class NotAllowed(Refusal):
    """The request is possible, but this user lacks the right to make it."""


class Busy(Refusal):
    """The request is sound, but the server has no room for it just now."""
