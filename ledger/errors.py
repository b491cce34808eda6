class Refusal(Exception):
    """An expected failure. Its text names the cause and is fit to show to a user."""
