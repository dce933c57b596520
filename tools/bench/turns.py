"""This part times a read on one card while a peer pipelines durable writes to another."""

import socket
import statistics
import time
from contextlib import ExitStack

from cards import new_card_file
from fleet import reserve_ports
from harness import (
    LOOPBACK,
    SELECT_LOCI,
    SELECT_USIM,
    Run,
    exchange,
    expect,
    heading,
    row,
    send,
    serving,
    verdict,
)

WRITES = 2000
ROUNDS = 9
TARGET_PERCENT = 2


def time_round(writer: socket.socket, reader: socket.socket, count: int) -> tuple[float, float]:
    """Gives the milliseconds of the batch, and of a read that is sent after its first answer."""
    writes = [f"00D6000004{number:08X}" for number in range(count)]
    batch = b"".join(bytes.fromhex(f"{len(write) // 2:04X}{write}") for write in writes)
    start = time.perf_counter()
    writer.sendall(batch)
    expect(writer, writes[0], "9000")

    read_start = time.perf_counter()
    send(reader, "00B0000004")
    expect(reader, "00B0000004", ".{8}9000")
    read_end = time.perf_counter()

    for write in writes[1:]:
        expect(writer, write, "9000")
    end = time.perf_counter()
    exchange(writer, "00B0000004", f"{count - 1:08X}9000")
    return (end - start) * 1e3, (read_end - read_start) * 1e3


def measure(run: Run) -> None:
    count = run.scaled(WRITES)
    paths = [new_card_file(run) for _ in range(2)]
    cards = [path.rename(path.with_name(f"{i}.card")) for i, path in enumerate(paths)]
    with ExitStack() as stack:
        port = reserve_ports(len(cards), stack)
        stack.enter_context(serving(run.build, *cards, "--listen", port))
        writer, reader = (
            stack.enter_context(socket.create_connection((LOOPBACK, port + i))) for i in (0, 1)
        )
        for peer in writer, reader:
            exchange(peer, SELECT_USIM, "9000")
            exchange(peer, SELECT_LOCI, "9000")
        rounds = [time_round(writer, reader, count) for _ in range(ROUNDS)]

    batch_ms, read_ms = (statistics.median(times) for times in zip(*rounds, strict=True))
    percent = 100 * read_ms / batch_ms
    heading("Turns, milliseconds", "batch", "read")
    remark = f"{percent:.2f}% of the batch, {verdict(percent, TARGET_PERCENT)}"
    row(f"A read beside {count} writes", batch_ms, read_ms, remark)
