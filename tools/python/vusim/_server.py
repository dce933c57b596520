"""This module starts the vusim program for one card, and ties its life to this process.

The program's standard input is a pipe from here. A shell ends the program when a line or the end of
that pipe arrives, so that all is cleaned up even if this process is killed.
"""

import contextlib
import os
import shutil
import socket
import subprocess
import tempfile
import threading
from collections.abc import Iterator

from vusim import _files
from vusim._errors import Error
from vusim._values import Path, Paths, c_string, paths_of

_IN_PCSCD = 'printf "ready\\n%s\\n%s\\n" "$VUSIM_CONTROL" "$PCSCLITE_CSOCK_NAME"; read -r _'

# The shell closes its own output, so that the pipe ends if the program does.
_BEHIND_AT_PORT = """
folder=$1; shift
trap : TERM
"$@" --control "$folder/control" &
exec >&- 2>&-
read -r _
kill $!
wait
rm -rf "$folder"
"""

_FOLDER_LENGTH_MAX = 80  # The path of a socket has at most 107 bytes.


def _options(profile: Path, changes: list[str], applets: Paths) -> list[bytes]:
    return [
        b"--profile=" + c_string(profile),
        *(b"--set=" + c_string(each) for each in changes),
        *(b"--applet=" + c_string(each) for each in paths_of(applets)),
    ]


@contextlib.contextmanager
def _at_address(transport: str, folder: str) -> Iterator[str]:
    """Gives the value of `--at`. No other program gets its TCP port until the block ends."""
    if transport in ("pty", "unix"):
        yield f"{transport}:{folder}/modem"
    elif transport == "tcp":
        # Both sockets have SO_REUSEADDR, so the server can listen on a port that is bound here.
        with socket.socket() as holder:
            holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            holder.bind(("127.0.0.1", 0))
            yield f"tcp:{holder.getsockname()[1]}"
    else:
        raise Error(f"at_transport: expected pty, unix or tcp, not {transport!r}")


class Server:
    def __init__(self, command: "list[Path | bytes]", ready: str) -> None:
        """Waits for the line of output that starts with `ready`."""
        self.environment: dict[str, str] = {}
        self.messages: list[str] = []
        # In a session of its own, the card outlasts Ctrl-C until its owner has closed it.
        self._process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
        self._drain: threading.Thread | None = None
        try:
            while not (line := self._read_line()).startswith(ready):
                self.messages.append(line.removeprefix("vusim: "))
        except BaseException:
            self.stop()
            raise

    @classmethod
    def in_pcscd(cls, profile: Path, changes: list[str], applets: Paths) -> "Server":
        options = _options(profile, changes, applets)
        server = cls([_files.program(), "run", *options, "--", "/bin/sh", "-c", _IN_PCSCD], "ready")
        return server._begin(
            VUSIM_CONTROL=server._read_line(), PCSCLITE_CSOCK_NAME=server._read_line()
        )

    @classmethod
    def behind_at_port(
        cls, profile: Path, changes: list[str], applets: Paths, dialect: str, transport: str
    ) -> "Server":
        serve: list[Path | bytes] = [
            _files.program(),
            "serve",
            *_options(profile, changes, applets),
        ]
        serve.append(b"--at-dialect=" + c_string(dialect))
        is_short = len(os.fsencode(tempfile.gettempdir())) <= _FOLDER_LENGTH_MAX
        folder = tempfile.mkdtemp(prefix="vusim-", dir=None if is_short else "/tmp")
        try:
            command: list[Path | bytes] = ["/bin/sh", "-c", _BEHIND_AT_PORT, "sh", folder, *serve]
            with _at_address(transport, folder) as address:
                server = cls([*command, f"--at={address}"], "vusim: listening for AT commands")
        except BaseException:
            shutil.rmtree(folder, ignore_errors=True)
            raise
        return server._begin(VUSIM_CONTROL=f"{folder}/control")

    def _read_line(self) -> str:
        assert self._process.stdout
        line = self._process.stdout.readline()
        if not line:
            raise Error("\n".join(self.messages) or "the vusim program has ended")
        return os.fsdecode(line.removesuffix(b"\n"))

    def _begin(self, **environment: str) -> "Server":
        """What the program prints from now on is also in its events, but it must be read."""
        assert self._process.stdout
        self.environment = environment
        self._drain = threading.Thread(
            target=_discard, args=[self._process.stdout.fileno()], daemon=True
        )
        self._drain.start()
        return self

    def stop(self) -> None:
        assert self._process.stdin and self._process.stdout
        with contextlib.suppress(BrokenPipeError), self._process.stdin as lifeline:
            lifeline.write(b"\n")
        if not self._drain:  # The program is still starting, and may not get as far as that line.
            self._process.terminate()
        self._process.wait()
        if self._drain and self._drain is not threading.current_thread():
            self._drain.join()
        self._process.stdout.close()

    def disown(self) -> None:
        """The child of a fork must not keep the program alive."""
        assert self._process.stdin
        self._process.stdin.close()


def _discard(descriptor: int) -> None:
    with contextlib.suppress(OSError):
        while os.read(descriptor, 1 << 16):
            pass
