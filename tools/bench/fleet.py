"""This part measures one `vusim serve` with many cards."""

import hashlib
import json
import os
import resource
import socket
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import NamedTuple

from harness import (
    LOOPBACK,
    SELECT_LOCI,
    SELECT_USIM,
    Run,
    authentication,
    exchange,
    expect,
    heading,
    memory_kb,
    ratio,
    row,
    send,
    serving,
    verdict,
)

CARDS = 1000
RESTORES = 1000
PORTS = range(10000, 32768)  # below those that Linux gives to outgoing connections

START_TARGET = 10
CARD_TARGET_KB = 64
RESTORE_TARGET_MS = 1


class Subscriber(NamedTuple):
    imsi: str
    ki: str
    opc: str


class Figures(NamedTuple):
    start_ms: float
    resident_kb: float
    floor_ms: float
    restore_ms: float


def subscriber(number: int) -> Subscriber:
    keys = hashlib.sha256(str(number).encode()).hexdigest().upper()
    return Subscriber(f"00101{number:010}", keys[:32], keys[32:])


def dialogue(card: Subscriber) -> list[tuple[str, str]]:
    digits = f"9{card.imsi}"  # TS 31.102 §4.2.2
    imsi = "08" + "".join(high + low for low, high in zip(digits[::2], digits[1::2], strict=True))
    return [
        *authentication(card.ki, card.opc, 1),
        ("00A4000C026F07", "9000"),
        ("00B0000009", f"{imsi}9000"),
    ]


def reserve_ports(count: int, stack: ExitStack) -> int:
    """The first of a run of ports on which only a socket with SO_REUSEADDR can listen"""
    for first in PORTS[:-count:count]:
        with suppress(OSError), ExitStack() as held:
            for port in range(first, first + count):
                holder = held.enter_context(socket.socket())
                holder.bind((LOOPBACK, port))
                holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            stack.push(held.pop_all())
            return first
    sys.exit(f"no run of {count} ports is free")


def converse(peers: list[socket.socket], dialogues: list[list[tuple[str, str]]]) -> None:
    """At each step, every card has its command before any answer is read."""
    for steps in zip(*dialogues, strict=True):
        for peer, (command, _) in zip(peers, steps, strict=True):
            send(peer, command)
        for peer, step in zip(peers, steps, strict=True):
            expect(peer, *step)


def controller(path: Path, stack: ExitStack) -> Callable[..., float]:
    """Returns a function that makes a request, and gives the milliseconds until its reply."""
    control = stack.enter_context(socket.socket(socket.AF_UNIX))
    control.connect(str(path))
    replies = stack.enter_context(control.makefile("rb"))

    def request(expected_value: object = None, /, **members: object) -> float:
        line = json.dumps(members).encode() + b"\n"
        start = time.perf_counter()
        control.sendall(line)
        reply = replies.readline()
        elapsed = time.perf_counter() - start
        answer = json.loads(reply)
        if not answer["ok"] or answer.get("value") != expected_value:
            sys.exit(f"{members} got the reply {reply!r}")
        return elapsed * 1e3

    return request


def time_restores(
    request: Callable[..., float], peer: socket.socket, card: Subscriber
) -> tuple[float, float]:
    """The same vector is accepted in each round only if its SQN was taken back."""
    steps = authentication(card.ki, card.opc, 2)
    exchange(peer, SELECT_USIM, "9000")
    exchange(peer, SELECT_LOCI, "9000")
    clean = exchange(peer, "00B0000004", ".{8}9000")
    request(verb="snapshot", name="clean", card=card.imsi)
    floors, restores = [], []
    for count in range(RESTORES):
        for step in *steps, (SELECT_LOCI, "9000"), ("00B0000004", clean):
            exchange(peer, *step)
        exchange(peer, f"00D6000004{count:08X}", "9000")
        floors.append(request(verb="status", card=card.imsi))
        restores.append(request(verb="restore", name="clean", card=card.imsi))
    return statistics.median(floors), statistics.median(restores)


def share_one_core(pid: int, stack: ExitStack) -> None:
    """On a busy host, waking a second virtual core takes longer than a restore does."""
    cores = os.sched_getaffinity(0)
    stack.callback(os.sched_setaffinity, 0, cores)
    for process in 0, pid:
        os.sched_setaffinity(process, {min(cores)})


def figures_of(build: Path, folder: Path, count: int) -> Figures:
    cards = [subscriber(number) for number in range(1, count + 1)]
    dialogues = [dialogue(card) for card in cards]
    table = folder / "subscribers.csv"
    table.write_text("".join(",".join(cells) + "\n" for cells in [Subscriber._fields, *cards]))

    with ExitStack() as stack:
        port = reserve_ports(count, stack)
        # The build folder's path may be too long for a socket.
        control = Path(stack.enter_context(tempfile.TemporaryDirectory()), "control")
        start = time.perf_counter()
        pid = stack.enter_context(serving(build, table, "--listen", port, "--control", control))
        start_ms = (time.perf_counter() - start) * 1e3
        peers = [
            stack.enter_context(socket.create_connection((LOOPBACK, port + i)))
            for i in range(count)
        ]
        converse(peers, dialogues)
        resident_kb = memory_kb(pid, "VmRSS")
        share_one_core(pid, stack)
        times = time_restores(controller(control, stack), peers[-1], cards[-1])
    return Figures(start_ms, resident_kb, *times)


def measure(run: Run) -> None:
    count = run.scaled(CARDS)
    limit = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (limit, limit))
    one, many = (figures_of(run.build, run.scratch, each) for each in (1, count))

    heading("A fleet, every answer right", "1 card", str(count))
    further_ms = (many.start_ms - one.start_ms) / (count - 1)
    remark = f"; {further_ms:.2f} for each further card"
    ratio("Start, ms", one.start_ms, many.start_ms, START_TARGET, remark)
    further_kb = (many.resident_kb - one.resident_kb) / (count - 1)
    remark = f"{further_kb:.0f} KB for each further card, {verdict(further_kb, CARD_TARGET_KB)}"
    row("Resident memory, MB", one.resident_kb / 1e3, many.resident_kb / 1e3, remark)
    row("status (the floor), ms", one.floor_ms, many.floor_ms)
    remark = f"{many.restore_ms / many.floor_ms:.1f} floors"
    slower = max(one.restore_ms, many.restore_ms)
    row(
        "restore, ms",
        one.restore_ms,
        many.restore_ms,
        f"{remark}, {verdict(slower, RESTORE_TARGET_MS)}",
    )
