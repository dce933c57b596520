"""This part measures the time and the memory that `vusim create` takes."""

import os
import statistics
import subprocess
import time
from pathlib import Path
from typing import NamedTuple

from harness import Run, heading, row, verdict

RUNS = 15
FEW, MANY = 800, 8000
RECORDS, RECORD_LENGTH = 10, 32

CLONE_TARGET_MS = 100
GROWTH_TARGET = 12


class Cost(NamedTuple):
    ms: float
    mb: float


def cost_of(vusim: Path, card: Path, profile: object) -> Cost:
    command = [str(vusim), "create", str(card), "--force", "--profile", str(profile)]
    times = []
    for _ in range(RUNS):
        start = time.perf_counter()
        subprocess.run(command, check=True, stderr=subprocess.DEVNULL)
        times.append(time.perf_counter() - start)
    # A child of Python would inherit Python's peak.
    timed = subprocess.run(["/usr/bin/time", "-f", "%M", *command], check=True, capture_output=True)
    return Cost(statistics.median(times) * 1e3, int(timed.stderr.split()[-1]) * 1024 / 1e6)


def records_of(number: int) -> list[str]:
    return [f"{number:04X}{record:04X}" * (RECORD_LENGTH // 4) for record in range(RECORDS)]


def yaml_profile(count: int) -> str:
    lines = ["extends: empty", "files:"]
    for number in range(0x1000, 0x1000 + count):
        lines += [
            f"  EF.{number:X}:",
            f"    id: {number:X}",
            "    structure: linear",
            f"    record_length: {RECORD_LENGTH}",
            f"    records: {RECORDS}",
            "    access: {read: PIN, update: ADM}",
            "    content:",
            *(f"      - {record}" for record in records_of(number)),
        ]
    return "\n".join(lines)


def pysim_script(count: int) -> str:
    rule = "8C03030000"
    lines = ["# directory: MF (3f00)", f"# RAW FCP Template: 620D8202782183023F00{rule}"]
    lines.append("select MF")
    for number in range(0x1000, 0x1000 + count):
        shape = f"8205422100{RECORD_LENGTH:02X}{RECORDS:02X}8302{number:X}"
        lines += [
            f"# directory: MF/EF.{number:X} (3f00/{number:x})",
            f"# RAW FCP Template: 6216{shape}{rule}8002{RECORDS * RECORD_LENGTH:04X}8800",
            f"select MF/EF.{number:X}",
            *(f"update_record {i} {record}" for i, record in enumerate(records_of(number), 1)),
        ]
    return "\n".join(lines)


def measure(run: Run) -> None:
    build, folder = run.build, run.scratch
    vusim, card = build / "vusim", folder / "card"
    heading("Creating a card", "ms", "MB")
    floor = cost_of(vusim, card, "empty")
    row("empty (the floor)", *floor)
    row("usim", *cost_of(vusim, card, "usim"))

    data = os.environ.get("VUSIM_TEST_DATA")
    if not data:
        print("  No physical card's dump: VUSIM_TEST_DATA is not set")
    for dump in sorted(Path(data, "cards").iterdir()) if data else []:
        cost = cost_of(vusim, card, dump)
        row(
            dump.name,
            *cost,
            f"{cost.ms / floor.ms:.1f} floors, {verdict(cost.ms, CLONE_TARGET_MS)}",
        )

    for name, write in (("YAML", yaml_profile), ("pySim script", pysim_script)):
        costs = []
        for count in (FEW, MANY):
            (folder / "profile").write_text(write(count))
            costs.append(cost_of(vusim, card, folder / "profile"))
            row(f"{name}, {count} files", *costs[-1])
        growth = Cost(
            *((many - base) / (few - base) for base, few, many in zip(floor, *costs, strict=True))
        )
        row("  ratio above the floor", *growth, verdict(max(growth), GROWTH_TARGET))
