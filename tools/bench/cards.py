"""This module starts the cards that are measured, each of which dials vpcd's port."""

import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from harness import LOOPBACK, Run, running

VPCD_PORT = 35963
START_SECONDS = 60
POWER_ON, GET_ATR = b"\0\1\1", b"\0\1\4"


class Card(NamedTuple):
    name: str
    command: tuple[object, ...]  # in which {port} stands for vpcd's
    is_ours: bool = False  # so its answers are known, and the targets apply

    def words(self, port: int) -> list[str]:
        return [str(word).replace("{port}", str(port)) for word in self.command]

    def usual_port(self) -> int:
        """0 if it takes any"""
        return 0 if any("{port}" in str(word) for word in self.command) else VPCD_PORT


def null_card(run: Run, database: Path | None = None) -> Card:
    program = run.build / "tools/bench/null_card"
    return Card("null card", (program, "{port}", *([database] if database else [])))


def vusim(run: Run, *arguments: object) -> Card:
    command = run.build / "vusim", "serve", *arguments, "--vpcd", LOOPBACK + ":{port}"
    return Card("vusim", command, is_ours=True)


def new_card_file(run: Run) -> Path:
    path = run.new_path()
    subprocess.run([run.build / "vusim", "create", path], check=True)
    return path


def peers(run: Run) -> list[Card]:
    return [Card("the peer", ("sh", "-c", f"exec {run.peer}"))] if run.peer else []


def listen(port: int) -> socket.socket:
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        sys.exit(
            f"port {port}: {error.strerror}; stop pcscd, or put {{port}} in the peer's command"
        )
    listener.settimeout(START_SECONDS)
    return listener


def free_pair_of_ports(second: int) -> int:
    """The first of them. `second` may be 0 for any."""
    while True:
        with listen(second) as listener, suppress(OSError):
            first: int = listener.getsockname()[1] - 1
            with listen(first) if second else socket.create_server((LOOPBACK, first)):
                return first


@contextmanager
def started(card: Card, port: int) -> Iterator[int]:
    """Its process id"""
    with running(
        *card.words(port), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as process:
        yield process.pid


def connect(card: Card, listener: socket.socket, stack: ExitStack) -> tuple[socket.socket, int]:
    """Starts the card and takes its ATR. Gives its connection and its process id."""
    pid = stack.enter_context(started(card, listener.getsockname()[1]))
    try:
        connection = stack.enter_context(listener.accept()[0])
    except TimeoutError:
        sys.exit(f"{card.name} did not connect to port {listener.getsockname()[1]}")
    connection.sendall(POWER_ON + GET_ATR)
    length = int.from_bytes(connection.recv(2, socket.MSG_WAITALL), "big")
    if not connection.recv(length, socket.MSG_WAITALL):
        sys.exit(f"{card.name} gave no ATR")
    return connection, pid


def insert(card: Card, stack: ExitStack) -> tuple[socket.socket, int]:
    with listen(card.usual_port()) as listener:
        return connect(card, listener, stack)
