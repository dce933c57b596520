"""This part measures a served card's memory over a million commands, and its idle CPU."""

import itertools
import socket
import time
from contextlib import ExitStack
from pathlib import Path

from cards import Card, insert, new_card_file, null_card, peers, started, vusim
from harness import LOOPBACK, Run, exchange, heading, memory_kb, row, verdict
from latency import Step, attach, in_pcscd, mix

COMMANDS = 1_000_000
ATTACHES = 1000
MEMORY_TARGET_MB = 12
GROWTH_TARGET_MB = 0.1

IDLE_SECONDS, SETTLE_SECONDS = 5, 1
POLLING_TARGET_MS = 1  # in each second; with nothing to poll or be polled by, the target is 0

FCP = "62158202412183021F008A01058C044300000080020040"
CHORES = {
    "0020000A083838383838383838": "9000",  # VERIFY of ADM1
    f"00E0000017{FCP}": "9000",  # CREATE FILE
    "00D6000002ABCD": "9000",
    "00E40000021F00": "9000",  # DELETE FILE
    "0070000001": "019000",  # MANAGE CHANNEL
    "01A4040C07A0000000871004": "9000",
    "00708001": "9000",
    "8010000003FFFFFF": "9000",  # TERMINAL PROFILE
    "80C2000009D60799010482028281": "9000",
    "00A4000C026F99": "6A82",
    "00FD000000": "6D00",
}


def converse(card: Card, connection: socket.socket, steps: list[Step]) -> None:
    answer = ""
    for command, expected, _ in steps:
        if command.startswith("00C0") and answer.startswith("61"):
            command = command[:-2] + answer[2:]
        answer = exchange(connection, command, expected if card.is_ours else ".*")


def megabytes(card: Card, attaches: list[list[Step]]) -> tuple[float, float, float]:
    """Resident after a tenth of the commands and after all of them, and the peak"""
    routine = [*mix(""), *itertools.starmap(Step, CHORES.items())]
    repeats = COMMANDS // ATTACHES // len(routine) + 1
    resident = []
    with ExitStack() as stack:
        connection, pid = insert(card, stack)
        for steps in attaches:
            converse(card, connection, steps + routine * repeats)
            resident.append(memory_kb(pid, "VmRSS") / 1e3)
        peak = memory_kb(pid, "VmHWM") / 1e3
    return resident[len(resident) // 10], resident[-1], peak


def cpu_ms(pid: int) -> float:
    threads = Path(f"/proc/{pid}/task").iterdir()
    return sum(int((thread / "schedstat").read_text().split()[0]) for thread in threads) / 1e6


def report_idle(run: Run, name: str, *pids: int, target: float = 0) -> None:
    seconds = run.scaled(IDLE_SECONDS)
    time.sleep(SETTLE_SECONDS)
    before = {pid: cpu_ms(pid) for pid in pids}
    time.sleep(seconds)
    floor, figure = ((cpu_ms(pid) - before[pid]) / seconds for pid in pids)
    row(name, floor, figure, verdict(figure, target))


def measure(run: Run) -> None:
    attaches = [attach(number + 1) for number in range(run.scaled(ATTACHES))]
    floors = megabytes(null_card(run), attaches)
    for card in vusim(run, new_card_file(run), "--sync", "normal"), *peers(run):
        heading("Resident memory, MB", "null card", card.name)
        early, late, peak = megabytes(card, attaches)
        remarks = (
            f"growth {verdict(late - early, GROWTH_TARGET_MB)}",
            verdict(peak, MEMORY_TARGET_MB),
        )
        row("After a tenth of the commands", floors[0], early)
        row("After all of them", floors[1], late, remarks[0] if card.is_ours else "")
        row("Peak", floors[2], peak, remarks[1] if card.is_ours else "")


def measure_idle(run: Run) -> None:
    heading("Idle CPU, ms in each second", "null card", "vusim")
    with in_pcscd(run, vusim(run)) as (_, floor, card):
        report_idle(run, "Polled by pcscd", floor, card, target=POLLING_TARGET_MS)
    with ExitStack() as stack, socket.socket() as closed_port:
        floor, card = (insert(each, stack)[1] for each in (null_card(run), vusim(run)))
        report_idle(run, "Connected to a silent peer", floor, card)
        closed_port.bind((LOOPBACK, 0))
        with started(vusim(run), closed_port.getsockname()[1]) as card:
            report_idle(run, "Dialling for a reader", floor, card, target=POLLING_TARGET_MS)
