"""Builds HTML in which a plain string is always text, never markup."""

from collections.abc import Iterable
from html import escape
from typing import TypeAlias


class Markup(str):
    """A string that is HTML already."""


Content: TypeAlias = "str | Iterable[Content] | None"


def tag(name: str, *content: Content, **attributes: str | int | bool | None) -> Markup:
    """An element. `kind` is its class, and `_` in the name of another attribute stands for `-`."""
    written = "".join(
        _attribute("class" if key == "kind" else key.replace("_", "-"), value)
        for key, value in attributes.items()
        if value is not None and value is not False
    )
    return Markup(f"<{name}{written}>{_joined(content)}</{name}>")


def _attribute(name: str, value: str | int) -> str:
    return f" {name}" if value is True else f' {name}="{_text(str(value))}"'


def _joined(content: Content) -> str:
    if content is None or isinstance(content, Markup):
        return content or ""
    return _text(content) if isinstance(content, str) else "".join(map(_joined, content))


def _text(text: str) -> str:
    """A file name that is not valid Unicode still gets written."""
    return escape(text.encode("utf-8", "replace").decode("utf-8"))
