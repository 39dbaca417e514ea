"""Users' files as text."""

from __future__ import annotations

# Unrestricted, chardet takes Windows-1252 for one of its many relatives.
_ENCODINGS = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")


def encoding_of(data: bytes) -> str | None:
    """Return the encoding's name in lower case, or None if the bytes are no text."""
    import chardet

    name = chardet.detect(data, include_encodings=_ENCODINGS, max_bytes=len(data) + 1)["encoding"]
    return name and name.lower()


def decoded(data: bytes) -> str:
    if (encoding := encoding_of(data)) is None:
        raise ValueError("is not a text file")
    return data.decode(encoding, "replace")
