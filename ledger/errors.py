class Refusal(Exception):
    """An expected failure. Its text names the cause and is fit to show to a user."""

    def details(self) -> dict[str, object]:
        """More for a program to read, where there is more."""
        return {}


class UnreadableFile(Refusal):
    """A file is damaged, too large, unsafe to open or of no known kind."""


class NotAllowed(Refusal):
    """The user lacks the right, as against the request being impossible."""
