"""This module has what the parts share: processes, vpcd's frames and the printed table."""

import os
import re
import socket
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

LOOPBACK = "127.0.0.1"
SELECT_USIM = "00A4040C07A0000000871002"
SELECT_LOCI = "00A4000C026F7E"

# The default card's
K = "00112233445566778899AABBCCDDEEFF"
OPC = "63BFA50EE6523365FF14C1F45F88737D"


class Run(NamedTuple):
    build: Path
    scratch: Path
    peer: str | None
    is_quick: bool

    def scaled(self, count: int) -> int:
        return max(count // 100, 1) if self.is_quick else count

    def new_path(self) -> Path:
        return Path(tempfile.mkdtemp(dir=self.scratch)) / "file"


@contextmanager
def running(*command: object, **options: Any) -> Iterator["subprocess.Popen[str]"]:
    with subprocess.Popen([str(word) for word in command], text=True, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextmanager
def serving(build: Path, *arguments: object) -> Iterator[int]:
    """The process id of a `vusim serve` that has said that it is ready."""
    with running(build / "vusim", "serve", *arguments, stderr=subprocess.PIPE) as process:
        assert process.stderr
        line = ""
        while "for vpcd" not in line:
            line = process.stderr.readline() or sys.exit(f"vusim did not start: {line}")
        # It has a line for each connection, and would stall on a full pipe.
        threading.Thread(
            target=os.fdopen(os.dup(process.stderr.fileno())).read, daemon=True
        ).start()
        yield process.pid


def memory_kb(pid: int, field: str) -> float:
    """VmRSS or VmHWM, in units of 1,000 bytes"""
    status = Path(f"/proc/{pid}/status").read_text()
    return int(status.partition(f"{field}:")[2].split()[0]) * 1.024


def send(peer: socket.socket, command: str) -> None:
    peer.sendall(bytes.fromhex(f"{len(command) // 2:04X}{command}"))


def expect(peer: socket.socket, command: str, pattern: str) -> str:
    length = int.from_bytes(peer.recv(2, socket.MSG_WAITALL), "big")
    answer = peer.recv(length, socket.MSG_WAITALL).hex().upper()
    if not re.fullmatch(pattern, answer):
        sys.exit(f"{command} got the wrong answer {answer}")
    return answer


def exchange(peer: socket.socket, command: str, pattern: str) -> str:
    send(peer, command)
    return expect(peer, command, pattern)


def authentication(k: str, opc: str, count: int) -> list[tuple[str, str]]:
    """The commands and answers of a subscriber's n-th AUTHENTICATE, as osmo-auc-gen has them"""
    command = f"osmo-auc-gen -3 -a milenage -k {k} -o {opc} -s {32 * count} -r {count:032X}"
    output = subprocess.check_output(command.split(), text=True).upper()
    vector = dict(re.findall(r"^(\w+):\t(\w+)$", output, re.MULTILINE))
    answer = "DB08{RES}10{CK}10{IK}08{KC}".format(**vector)
    length = f"{len(answer) // 2:02X}"
    return [
        (SELECT_USIM, "9000"),
        (f"008800812210{vector['RAND']}10{vector['AUTN']}", f"61{length}"),
        (f"00C00000{length}", f"{answer}9000"),
    ]


def heading(title: str, first: str, second: str) -> None:
    print(f"\n{title:<32}{first:>10}{second:>10}")


def row(name: str, first: float, second: float, remark: str = "") -> None:
    print(f"  {name:<30}{first:>10.2f}{second:>10.2f}   {remark}".rstrip(), flush=True)


def verdict(figure: float, target: float) -> str:
    return f"target {target}: {'met' if figure <= target else 'MISSED'}"


def ratio(name: str, floor: float, figure: float, target: float | None, remark: str = "") -> None:
    judged = f", {verdict(figure / floor, target)}" if target else ""
    row(name, floor, figure, f"ratio {figure / floor:.2f}{judged}{remark}")
