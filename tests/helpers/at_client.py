"""This module talks to the AT port as a terminal does, and serves cards that have such a port."""

import contextlib
import os
import re
import select
import socket
import subprocess

from helpers.control_client import connect, socket_path
from helpers.machine import started
from helpers.serving import Server
from helpers.support import TIMEOUT, VUSIM

FINAL = re.compile(rb"\r\n(OK|ERROR|NO CARRIER|\+CME ERROR: [^\r]+)\r\n")


class Terminal:
    """Takes over a descriptor."""

    def __init__(self, fd):
        self.fd = fd
        self.unread = b""

    def write(self, data):
        while data:
            data = data[os.write(self.fd, data) :]

    def read_through(self, pattern):
        """The bytes up to the end of a match."""
        while not (match := re.search(pattern, self.unread)):
            assert select.select([self.fd], [], [], TIMEOUT)[0], self.unread
            more = os.read(self.fd, 1 << 16)
            assert more, self.unread
            self.unread += more
        taken, self.unread = self.unread[: match.end()], self.unread[match.end() :]
        return taken

    def raw(self, data):
        self.write(data)
        return self.read_through(FINAL)

    def reply(self):
        return [line for line in self.read_through(FINAL).decode("latin-1").split("\r\n") if line]

    def send(self, commands):
        """With the echo off. Text travels as Latin-1, a character for each byte."""
        self.write(f"AT{commands}\r".encode("latin-1"))
        return self.reply()

    def __call__(self, commands):
        """The lines of a command that must succeed."""
        *lines, result = self.send(commands)
        assert result == "OK", (commands, result)
        return lines

    def error(self, commands):
        """The number of a +CME ERROR, or the text of another result."""
        (result,) = self.send(commands)
        return int(result.split(": ")[1]) if result.startswith("+CME") else result

    def notice(self):
        return self.read_through(rb"\r\n[^\r]+\r\n").strip().decode()

    def csim(self, apdu):
        (line,) = self(f'+CSIM={len(apdu)},"{apdu}"')
        length, response = re.fullmatch(r'\+CSIM: (\d+),"([0-9A-F]+)"', line).groups()
        assert int(length) == len(response)
        return response

    def set_up(self):
        assert self.raw(b"ATE0+CMEE=1\r").endswith(b"\r\nOK\r\n")
        return self

    def close(self):
        if self.fd >= 0:
            os.close(self.fd)
        self.fd = -1


def dial(address):
    kind, _, place = address.partition(":")
    if kind == "pty":
        fd = os.open(place, os.O_RDWR | os.O_NOCTTY)
    elif kind == "tcp":
        fd = socket.create_connection(("127.0.0.1", int(place))).detach()
    else:
        with socket.socket(socket.AF_UNIX) as connection:
            connection.connect(place)
            fd = connection.detach()
    return contextlib.closing(Terminal(fd))


@contextlib.contextmanager
def serve_at(address, *args):
    """Unless the test stops it, the server must last to the end and then stop cleanly."""
    with started(VUSIM, "serve", *args, "--at", address, stderr=subprocess.PIPE) as process:
        server = Server(process, None, False, None)
        server.wait_for("listening for AT commands")
        yield server
        if process.returncode is None:
            assert server.stop() == 0, server.log


@contextlib.contextmanager
def modem_with_control(*args):
    """Gives a terminal with the echo off and errors by number.

    The terminal's `control` is a client of the same card's control socket.
    """
    with (
        socket_path() as path,
        serve_at(f"unix:{path}.at", *args, "--control", path),
        connect(path) as control,
        dial(f"unix:{path}.at") as terminal,
    ):
        terminal.control = control
        yield terminal.set_up()


def crsm(at, parameters, command="+CRSM"):
    """The data and the status word in hex."""
    (line,) = at(f"{command}={parameters}")
    sw1, sw2, data = re.fullmatch(r'\+CR..: (\d+),(\d+)(?:,"([0-9A-F]+)")?', line).groups("")
    return f"{data}{int(sw1):02X}{int(sw2):02X}"


def only_service(table, number):
    bits = 3 << 2 * (number - 1) if table.endswith("SST") else 1 << number - 1
    return f"{table}={bits.to_bytes(15, 'little').hex()}"
