"""This module turns Python's values into the text that the library takes."""

import os
import re
from collections.abc import Iterable, Mapping
from typing import TypeAlias

from vusim._errors import Error

Path: TypeAlias = "str | os.PathLike[str]"
Paths: TypeAlias = "Path | Iterable[Path]"
Data: TypeAlias = bytes | bytearray | memoryview | str
Value: TypeAlias = "Data | Path | int"

# The hex digits of b"1234" would pass for a value of these settings.
_TEXT_SETTINGS = re.compile(r"pin[12]|puk[12]|upin|upuk|imsi|iccid|msisdn|spn", re.IGNORECASE)


def bytes_of(data: Data) -> bytes:
    if isinstance(data, bytes | bytearray | memoryview):
        return bytes(data)
    if not isinstance(data, str):
        raise TypeError(f"expected bytes or hex text, not {type(data).__name__}")
    try:
        return bytes.fromhex(data)
    except ValueError as cause:
        raise Error(f"expected hex: {cause}") from None


def text_of(value: object) -> str:
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int):
        return f"{value:d}"
    if isinstance(value, bytes | bytearray | memoryview):
        return value.hex()
    if isinstance(value, str | os.PathLike):
        return os.fsdecode(value)
    raise TypeError(f"expected text, a number, a bool, bytes or a path, not {type(value).__name__}")


def changes_of(changes: Iterable[str], settings: Mapping[str, object]) -> list[str]:
    """Returns one list of KEY=VALUE, with the settings first."""
    for key, value in settings.items():
        if isinstance(value, bytes | bytearray | memoryview) and _TEXT_SETTINGS.fullmatch(key):
            raise TypeError(f"give {key} as text, not as bytes")
    texts = [*(f"{key}={text_of(value)}" for key, value in settings.items()), *changes]
    for text in texts:
        if not isinstance(text, str):
            raise TypeError(f'a change is text, as "KEY=VALUE", not {type(text).__name__}')
    return [_with_whole_path(text) for text in texts]


def _with_whole_path(change: str) -> str:
    """A served card has a working folder of its own."""
    key, _, folder = change.partition("=")
    return f"{key}={os.path.abspath(folder)}" if folder and key.lower() == "euicc_pki" else change


def paths_of(applets: Paths) -> "list[Path]":
    return [applets] if isinstance(applets, str | bytes | os.PathLike) else list(applets)


def c_string(text: Path) -> bytes:
    """Encodes a path or a change. The error does not quote it, as it may hold a key."""
    try:
        encoded = os.fsencode(text)
    except UnicodeError as cause:
        raise Error(f"the text cannot be encoded: {cause.args[-1]}") from None
    if b"\0" in encoded:
        raise Error("the text has a NUL character")
    return encoded


def is_profile_file(profile: str, folder: Path) -> bool:
    """The name of a built-in profile has no dot and no slash."""
    return "." in profile or "/" in profile or os.path.isfile(os.path.join(folder, profile))
