"""This module sends requests to the control socket, and serves cards that have one."""

import contextlib
import json
import socket
import tempfile
from pathlib import Path

from helpers.serving import serve
from helpers.support import TIMEOUT


class Control:
    def __init__(self, path):
        self.path = path
        self.socket = socket.socket(socket.AF_UNIX)
        self.socket.connect(str(path))
        self.socket.settimeout(TIMEOUT)
        self.input = self.socket.makefile("rb")

    def write(self, verb, **members):
        self.socket.sendall(json.dumps({"verb": verb, **members}).encode() + b"\n")

    def read(self):
        """The next line, or None at the end."""
        line = self.input.readline()
        return json.loads(line) if line else None

    def __call__(self, verb, **members):
        self.write(verb, **members)
        reply = self.read()
        assert reply["ok"] is True, reply
        return reply

    def refusal(self, verb, **members):
        self.write(verb, **members)
        reply = self.read()
        assert reply["ok"] is False, reply
        return reply["error"]

    def get(self, key, **members):
        return self("get", key=key, **members)["value"]

    def set(self, *changes, **members):
        self("set", changes=changes, **members)

    def fault(self, card=0, **fault):
        self("fault", add=fault, card=card)

    def status(self):
        (card,) = self("status")["cards"]
        return card

    def close(self):
        self.input.close()
        self.socket.close()


def connect(path):
    return contextlib.closing(Control(path))


@contextlib.contextmanager
def socket_path():
    """Gives a short path for a socket, as one below tmp_path may be too long."""
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        yield Path(folder) / "control"


@contextlib.contextmanager
def serve_with_control(*args, **options):
    """Serves a card, and gives the server and a client of its control socket."""
    with (
        socket_path() as path,
        serve(*args, "--control", path, **options) as server,
        connect(path) as control,
    ):
        yield server, control
