"""This part measures a download, and what ordinary commands cost on an eUICC full of profiles."""

import importlib
import json
import os
import re
import resource
import statistics
import subprocess
import sys
from pathlib import Path
from typing import Any

from harness import OPC, SELECT_USIM, K, Run, authentication, heading, ratio, running

DOWNLOADS = 15
DOWNLOAD_TARGET = 3
PROFILE_COUNT = 16
PASSES = 21
APDU_TARGET = 1.05

# A pass is a list of commands, each with the pattern of its answer.
Pass = list[tuple[str, str]]


def load_rsp() -> Any:
    """Gives the SM-DP+ and the LPA of the tests."""
    sys.path.append(str(Path(__file__).parents[2] / "tests"))
    return importlib.import_module("helpers.rsp")


def find_package(run: Run) -> tuple[str, Path]:
    if data := os.environ.get("VUSIM_TEST_DATA"):
        return "TS.48", Path(data, "saip/ts48-v7-bertlv-suci.der")
    print("  VUSIM_TEST_DATA is not set, so an exported usim takes the place of TS.48")
    path = run.new_path()
    export = run.build / "vusim", "export", "usim", "--format", "saip", "--show-secrets"
    path.write_bytes(subprocess.check_output(export, stderr=subprocess.DEVNULL))
    return "usim", path


def ms_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return (usage.ru_utime + usage.ru_stime) * 1e3


def create(run: Run, *options: object) -> tuple[Path, float]:
    """Gives the card file, and the milliseconds of CPU that it took."""
    path, start = run.new_path(), ms_of_children()
    command = run.build / "vusim", "create", path, *options
    subprocess.run([str(word) for word in command], check=True, stderr=subprocess.DEVNULL)
    return path, ms_of_children() - start


def download(run: Run, card: Path, rsp: Any, order: Any) -> float:
    """Gives the milliseconds of CPU of a process that opens the card and takes the profile."""
    start = ms_of_children()
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with running(run.build / "vusim", "apdu", card, **pipes) as process:

        def send(command: str) -> tuple[str, str]:
            assert process.stdin and process.stdout
            print(command, file=process.stdin, flush=True)
            data, _, sw = process.stdout.readline().strip().rpartition(" ")
            return data, sw

        rsp.Lpa(send).download(order)
        process.communicate()
    return ms_of_children() - start


def measure_download(run: Run) -> None:
    heading("A download, in ms of CPU", "create", "download")
    name, package = find_package(run)
    rsp, folder = load_rsp(), run.new_path()
    pki = rsp.Pki.make()
    pki.write(folder)
    floors, figures = [], []
    for _ in range(run.scaled(DOWNLOADS)):
        floors.append(create(run, "--profile", package)[1])
        card, _ = create(run, "--profile", "euicc", "--set", f"euicc_pki={folder}")
        figures.append(download(run, card, rsp, rsp.Server(pki).order(package.read_bytes())))
    ratio(name, statistics.median(floors), statistics.median(figures), DOWNLOAD_TARGET)


def full_euicc(run: Run) -> Path:
    entries = [
        {"profile": "usim", "settings": {"iccid": f"89001010000000000{n:03}"}, "enabled": n == 0}
        for n in range(PROFILE_COUNT)
    ]
    path = run.new_path()
    path.write_text(json.dumps({"extends": "euicc", "esim_profiles": entries}))
    return create(run, "--profile", path)[0]


def workloads() -> dict[str, list[Pass]]:
    read = [("00A4000C026F07", "9000"), ("00B0000009", r"\w{18}9000")]
    return {
        "SELECT and READ BINARY": [read] * PASSES,
        "SELECT by AID": [[(SELECT_USIM, "9000")]] * PASSES,
        "VERIFY PIN": [[("002000810835363738FFFFFFFF", "9000")]] * PASSES,
        "AUTHENTICATE": [authentication(K, OPC, n + 1)[1:] for n in range(PASSES)],
    }


def count(run: Run, card: Path, works: dict[str, list[Pass]]) -> dict[str, float]:
    """Gives the median of the instructions of a pass, for each kind of work."""
    steps = [(SELECT_USIM, "9000")]
    steps += [step for passes in works.values() for each in passes for step in each]
    path = run.new_path()
    callgrind = "valgrind", "-q", "--tool=callgrind", f"--callgrind-out-file={path}"
    options = "--toggle-collect=session_transmit", "--dump-after=session_transmit"
    output = subprocess.check_output(
        [*callgrind, *options, run.build / "vusim", "apdu", "--raw", card],
        input="".join(f"{command}\n" for command, _ in steps),
        text=True,
    )
    for (command, pattern), answer in zip(steps, output.splitlines(), strict=True):
        if not re.fullmatch(pattern, answer.replace(" ", "")):
            sys.exit(f"{command} got the wrong answer {answer}")
    dumps = (Path(f"{path}.{number}").read_text() for number in range(2, len(steps) + 1))
    costs = (int(dump.partition("\nsummary:")[2].split()[0]) for dump in dumps)
    return {
        name: statistics.median(sum(next(costs) for _ in each) for each in passes)
        for name, passes in works.items()
    }


def measure(run: Run) -> None:
    measure_download(run)
    heading(f"Instructions, {PROFILE_COUNT} profiles", "usim", "eUICC")
    works = workloads()
    plain, full = count(run, create(run)[0], works), count(run, full_euicc(run), works)
    for name in works:
        ratio(name, plain[name], full[name], APDU_TARGET)
