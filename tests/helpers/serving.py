"""This module runs `vusim serve` on private ports, and talks to it through a mock of vpcd."""

import contextlib
import queue
import signal
import socket
import subprocess
import threading
from typing import NamedTuple

from helpers.machine import started
from helpers.support import TIMEOUT, VUSIM, Answer, Card

LOOPBACK = "127.0.0.1"
POWER_OFF, POWER_ON, RESET, GET_ATR = "00", "01", "02", "04"


@contextlib.contextmanager
def reserved_port():
    """A port that goes to no other test, nor does the next, which is vpcd's second slot.

    Calls to it are refused until a socket with SO_REUSEADDR listens there.
    """
    for _ in range(100):
        with socket.socket() as first, socket.socket() as second:
            first.bind((LOOPBACK, 0))
            port = first.getsockname()[1]
            try:
                second.bind((LOOPBACK, port + 1))
            except (OSError, OverflowError):
                continue
            for each in first, second:
                each.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            yield port
            return
    raise AssertionError("no pair of ports is free")


def frame(payload):
    data = bytes.fromhex(payload)
    return len(data).to_bytes(2, "big") + data


class Peer(Card):
    """vpcd's end of one connection."""

    def __init__(self, connection):
        self.socket = connection
        connection.settimeout(TIMEOUT)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.input = connection.makefile("rb")

    def write(self, *payloads):
        self.socket.sendall(b"".join(map(frame, payloads)))

    def read(self):
        """The next frame's payload, or None if the card has gone."""
        with contextlib.suppress(ConnectionResetError):
            if len(header := self.input.read(2)) == 2:
                return self.input.read(int.from_bytes(header, "big")).hex().upper()
        return None

    def exchange(self, payload):
        self.write(payload)
        reply = self.read()
        assert reply, f"the card went at {payload[:40]}"
        return reply

    def send(self, command):
        reply = self.exchange(command)
        if len(reply) == 4 and reply.startswith("61"):
            reply = self.exchange("00C00000" + reply[2:])
        return Answer(reply[:-4], reply[-4:])

    def reset(self):
        self.write(RESET)

    def close(self):
        self.input.close()
        self.socket.close()


class Server:
    """A running `vusim serve`, with what it has said so far in `log`."""

    def __init__(self, process, port, listens, cleanup):
        self.process = process
        self.port = port
        self.log = []
        self._listens = listens
        self._cleanup = cleanup
        self._lines = queue.SimpleQueue()
        threading.Thread(target=self._follow, daemon=True).start()

    def _follow(self):
        try:
            for line in self.process.stderr:
                self._lines.put(line.rstrip("\n"))
        finally:
            self._lines.put(None)

    def _next_line(self):
        line = self._lines.get(timeout=TIMEOUT)
        if line is not None:
            self.log.append(line)
        return line

    def wait_for(self, text):
        while (line := self._next_line()) is not None:
            if text in line:
                return line
        raise AssertionError(f"vusim ended without saying {text!r}: {self.log}")

    def peer(self):
        """Lets a vpcd meet the card. It refuses the card's calls before and after."""
        if self._listens:
            connection = socket.create_connection((LOOPBACK, self.port), TIMEOUT)
        else:
            with socket.create_server((LOOPBACK, self.port)) as listener:
                listener.settimeout(TIMEOUT)
                connection, _ = listener.accept()
        return self._cleanup.enter_context(contextlib.closing(Peer(connection)))

    def stop(self, number=signal.SIGTERM):
        """Returns the exit status."""
        if self.process.returncode is None:
            self.process.send_signal(number)
            while self._next_line() is not None:
                pass
        return self.process.wait(TIMEOUT)


@contextlib.contextmanager
def serve(*args, direction="--listen", prefix=()):
    """Unless the test stops it, the server must last to the end and then stop cleanly."""
    listens = direction == "--listen"
    with contextlib.ExitStack() as cleanup:
        port = cleanup.enter_context(reserved_port())
        address = port if listens else f"{LOOPBACK}:{port}"
        command = *prefix, VUSIM, "serve", *args, direction, address
        process = cleanup.enter_context(started(*command, stderr=subprocess.PIPE))
        server = Server(process, port, listens, cleanup)
        server.wait_for("listening for vpcd" if listens else "waiting for vpcd")
        yield server
        if process.returncode is None:
            assert server.stop() == 0, server.log


@contextlib.contextmanager
def reserved_ports(count):
    """Reserves consecutive ports as `reserved_port` does, and gives the first.

    One more port is held, because the last card also listens there for vpcd's second slot.
    """
    for first in range(20000, 32000, count + 1):
        with contextlib.ExitStack() as held:
            holders = [held.enter_context(socket.socket()) for _ in range(count + 1)]
            try:
                for port, holder in enumerate(holders, first):
                    holder.bind((LOOPBACK, port))
            except OSError:
                continue
            for holder in holders:
                holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            yield first
            return
    raise AssertionError("no run of ports is free")


class Fleet(NamedTuple):
    names: list
    cards: list
    log: list


@contextlib.contextmanager
def fleet(count, *args):
    """Serves `count` cards in one process, and connects a mock of vpcd to each."""
    with contextlib.ExitStack() as stack:
        port = stack.enter_context(reserved_ports(count))
        command = VUSIM, "serve", *args, "--listen", port
        process = stack.enter_context(started(*command, stderr=subprocess.PIPE))
        server = Server(process, port, True, stack)
        server.wait_for("listening for vpcd")
        lines = [line.removeprefix("vusim: ").rpartition(": ") for line in server.log]
        names = {address: name for name, _, address in lines}
        ports = range(port, port + count)
        peers = [Peer(socket.create_connection((LOOPBACK, each), TIMEOUT)) for each in ports]
        assert f"{LOOPBACK}:{port + count}" not in names
        yield Fleet(
            [names.get(f"{LOOPBACK}:{each}") for each in ports],
            [stack.enter_context(contextlib.closing(peer)) for peer in peers],
            server.log,
        )
        assert server.stop() == 0, server.log
