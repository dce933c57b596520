"""This program measures vusim beside a card that does nothing. See benchmark.md."""

import argparse
import signal
import sys
import tempfile
from pathlib import Path

import control
import creation
import euicc
import fleet
import from_python
import instructions
import latency
import memory
import startup
import turns
from harness import Run

PARTS = {
    "latency": latency.measure,
    "instructions": instructions.measure,
    "start": startup.measure,
    "memory": memory.measure,
    "idle": memory.measure_idle,
    "creation": creation.measure,
    "euicc": euicc.measure,
    "control": control.measure,
    "fleet": fleet.measure,
    "turns": turns.measure,
    "python": from_python.measure,
}


def main() -> None:
    parser = argparse.ArgumentParser("tools/benchmark", description=__doc__)
    parser.add_argument("--build", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument(
        "--peer",
        metavar="COMMAND",
        help="another card, which connects to vpcd at 127.0.0.1 and {port}, or else 35963",
    )
    parser.add_argument("--only", action="append", choices=PARTS, help="may be repeated")
    parser.add_argument("--quick", action="store_true", help="a hundredth of the samples")
    arguments = parser.parse_args()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda *_: sys.exit(1))
    # In the build folder, a card is on a disk even where /tmp is in memory.
    with tempfile.TemporaryDirectory(dir=arguments.build) as scratch:
        run = Run(arguments.build, Path(scratch), arguments.peer, arguments.quick)
        for name in arguments.only or PARTS:
            PARTS[name](run)


if __name__ == "__main__":
    main()
