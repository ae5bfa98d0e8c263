"""Reading a user's file, within a size limit, as text."""

import os
from collections.abc import Collection
from pathlib import Path

from heurena.errors import InputError
from heurena.sheets.encoding import Encoding, find_encoding

MEGABYTE = 1_000_000


def read_text(
    path: str | os.PathLike[str], *, encoding: str | None = None, max_bytes: int = 100 * MEGABYTE
) -> str:
    """The file's text, without a byte-order mark and with `\\n` for every kind of line end.

    A file that is neither UTF-8 nor UTF-16 nor UTF-32 is read in the likeliest code page, with a warning.
    """
    data = read_bytes(Path(path), max_bytes)
    found = text_encoding(data, str(path), encoding)
    text = data.decode(found.name).lstrip("\ufeff").rstrip("\x1a")
    found.warn_if_guessed(str(path), text.split() if found.guessed else ())
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_bytes(path: Path, max_bytes: int) -> bytes:
    """The file's content. A pipe has no size to ask for, so reading stops at the limit as well."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file in it.")
        check_size(str(path), path.stat().st_size, max_bytes)
        with path.open("rb") as file:
            data = file.read(max_bytes + 1)
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file. Check its name and folder.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read: {getattr(error, 'strerror', None) or error}.") from None
    check_size(str(path), len(data), max_bytes)
    return data


def check_size(source: str, size: int, max_bytes: int) -> None:
    if size > max_bytes:
        raise InputError(
            f"{source} is larger than the limit of {max_bytes / MEGABYTE:g} MB. "
            "Check that it is the right file, or leave out what is not needed."
        )


def text_encoding(data: bytes, source: str, encoding: str | None, words: Collection[str] = ()) -> Encoding:
    """The encoding of `data`, which must be text."""
    if data.startswith((b"PK\x03\x04", b"%PDF-", b"\x1f\x8b", b"\x89PNG", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{source} is a compressed or binary file, not text. Unpack it or save it as text.")
    return find_encoding(data, source, encoding, words)
