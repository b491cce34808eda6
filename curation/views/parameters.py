"""Reads the numbers of rows and records from a request's parameters."""


def numbers_in(texts: list[str]) -> list[int]:
    """Return the texts that are whole numbers of up to nine digits, as numbers. Any other text is ignored."""
    return [int(text) for text in texts if text.isascii() and text.isdigit() and len(text) < 10]
