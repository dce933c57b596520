"""This backend has a card in this process, and calls libvusim through ctypes."""

import ctypes
import functools
import json
import os
import struct
import sys
import threading
from collections.abc import Mapping
from ctypes import POINTER, c_bool, c_char, c_char_p, c_size_t, c_uint, c_void_p, py_object
from typing import Any

from vusim import _files
from vusim._backend import NO_ANSWER, Backend, Json, encode
from vusim._errors import Error, NoAnswerError
from vusim._values import Path, c_string

_SAVE_REPLACE = 1
_Message = c_char * 1024  # struct vusim_error


class _Command(ctypes.Structure):
    _fields_ = (("data", c_char_p), ("len", c_size_t))


class _Response(ctypes.Structure):
    _fields_ = (("data", POINTER(c_char)), ("len", c_size_t))


# ctypes takes longer to fill and pass a structure than the card takes to answer. These ABIs pass
# `struct vusim_bytes` in the same registers as its two members, so a short APDU goes as those.
_PASSES_MEMBERS = os.uname().machine in ("x86_64", "aarch64") and sys.maxsize > 1 << 32
_SHORT_SIZE_LIMIT = 262 if _PASSES_MEMBERS else 0
_SIZES = [c_size_t.from_param(size) for size in range(_SHORT_SIZE_LIMIT)]

# An observer that is a builtin runs no bytecode, so it is quick, and Ctrl-C cannot get lost in it.
_Observer = ctypes.CFUNCTYPE(None, py_object, c_char_p)
_APPEND = _Observer(list.append)

_PROTOTYPES: dict[str, tuple[Any, Any]] = {
    "vusim_new": (c_void_p, [c_char_p, POINTER(c_char_p), c_char_p]),
    "vusim_open": (c_void_p, [c_char_p, c_uint, c_char_p]),
    "vusim_save": (c_bool, [c_void_p, c_char_p, c_uint, c_char_p]),
    "vusim_close": (None, [c_void_p]),
    "vusim_request": (c_bool, [c_void_p, c_char_p, c_char_p]),
    "vusim_reply": (c_char_p, [c_void_p, c_char_p]),
    "vusim_observe": (c_bool, [c_void_p, _Observer, py_object, c_char_p]),
    # Its one caller has converted the arguments, and a second check would slow down every APDU.
    "vusim_transmit": (_Response, None),
}


@functools.cache
def _load(kind: type[ctypes.CDLL]) -> ctypes.CDLL:
    """The functions of a CDLL let other threads run meanwhile, and those of a PyDLL do not."""
    try:
        library = kind(str(_files.library()))
    except OSError as cause:
        raise Error(f"cannot load libvusim: {cause}; install the library that it needs") from None
    for name, (result, arguments) in _PROTOTYPES.items():
        function = getattr(library, name)
        function.restype, function.argtypes = result, arguments
    return library


def _is_cut_short(path: str) -> bool:
    """The loader crashes at an ELF file that ends before its table of sections begins."""
    header = struct.Struct("16sHHIPPP")  # The ELF header of this machine, up to e_shoff
    with open(path, "rb") as file:
        start = file.read(header.size)
    if len(start) < header.size or not start.startswith(b"\x7fELF"):
        return False
    sections_offset: int = header.unpack(start)[-1]
    return sections_offset > os.path.getsize(path)


@functools.cache
def _plugin_init(path: str) -> Any:
    """The file stays loaded, as cards point into it. It may find our functions by name alone."""
    ctypes.CDLL(str(_files.library()), ctypes.RTLD_GLOBAL)
    if not os.path.isfile(path):
        raise Error("not a file; give the path of a shared object")
    try:
        if _is_cut_short(path):
            raise Error("it is cut short, or for another machine; build it again")
        function = ctypes.CDLL(path).vusim_plugin_init
    except OSError as cause:
        raise Error(f"cannot load it ({cause}); build it with 'cc -shared -fPIC'") from None
    except AttributeError:
        raise Error(
            "it does not define vusim_plugin_init, which <vusim/applet.h> declares"
        ) from None
    function.restype, function.argtypes = c_bool, [c_void_p, c_char_p]
    return function


def _check(result: Any, message: "ctypes.Array[c_char]") -> Any:
    if not result:
        raise Error(message.value.decode(errors="replace"))
    return result


class InProcess(Backend):
    """Every use of the card holds `_lock`, and first checks that the card is still open."""

    def __init__(self, maker: str, *arguments: object) -> None:
        super().__init__()
        self._lock = threading.Lock()
        self._library = _load(ctypes.CDLL)
        self._transmit = self._library.vusim_transmit
        self._message = _Message()
        # The end of the process waits for the calls on open cards. This card is not open yet, so
        # it keeps the GIL, or else libcrypto could be torn down beneath a daemon thread.
        card = getattr(_load(ctypes.PyDLL), maker)(*arguments, self._message)
        self._card = c_void_p.from_param(_check(card, self._message))
        self.remarks: Json = json.loads(self._library.vusim_reply(self._card, None) or "{}")

    @classmethod
    def new(cls, profile: Path, changes: list[str]) -> "InProcess":
        listed = (c_char_p * (len(changes) + 1))(*map(c_string, changes))
        return cls("vusim_new", c_string(profile), listed)

    @classmethod
    def open(cls, path: Path) -> "InProcess":
        return cls("vusim_open", c_string(path), 0)

    def _call(self, function: Any, *arguments: object) -> None:
        if self.end:
            raise Error(self.end)
        _check(function(self._card, *arguments, self._message), self._message)

    def add_applets(self, path: Path) -> None:
        """Does for this card what `--applet` does."""
        try:
            function = _plugin_init(os.path.realpath(os.fsdecode(c_string(path))))
            with self._lock:
                self._message.value = b"vusim_plugin_init failed"
                self._call(function)
        except Error as cause:
            raise Error(f"{os.fsdecode(path)}: {cause}") from None

    def tell(self, line: bytes) -> None:
        """Does a request whose reply is of no interest."""
        with self._lock:
            self._call(self._library.vusim_request, line)

    def ask(self, request: Mapping[str, Any]) -> Json:
        line = encode(request)
        with self._lock:
            self._call(self._library.vusim_request, line)
            text = self._library.vusim_reply(self._card, None)
        if text is None:
            raise MemoryError
        reply: Json = json.loads(text.decode())
        return reply

    def transmit(self, apdu: bytes) -> bytes:
        with self._lock:
            if self.end:
                raise Error(self.end)
            if (size := len(apdu)) < _SHORT_SIZE_LIMIT:
                result = self._transmit(self._card, apdu, _SIZES[size])
            else:
                result = self._transmit(self._card, _Command(apdu, size))
            response: bytes = result.data[: result.len]
        if response:
            return response
        raise NoAnswerError(NO_ANSWER)

    def watch(self, request: Mapping[str, Any]) -> Json:
        if self.capture_start is None:
            with self._lock:
                self._call(self._library.vusim_observe, _APPEND, self.events)
        return super().watch(request)

    def save(self, path: Path, replace: bool) -> None:
        arguments = c_string(path), _SAVE_REPLACE if replace else 0
        with self._lock:
            self._call(self._library.vusim_save, *arguments)

    def close(self) -> None:
        # At exit, a daemon thread may be sitting out a fault's delay, which can last an hour.
        is_exiting = not threading.main_thread().is_alive()
        was_open, self.end = not self.end, self.end or "the card is closed"
        if was_open and self._lock.acquire(timeout=1 if is_exiting else -1):
            try:
                card, self._card = self._card, c_void_p.from_param(None)
                self._library.vusim_close(card)
            finally:
                self._lock.release()

    def disown(self) -> None:
        super().disown()
        self._lock = threading.Lock()
