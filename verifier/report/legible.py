"""Keeps a user's names from acting on a terminal or breaking a document."""


def legible(line: str) -> str:
    """The line, with each control character written as an escape."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in line)
