"""This part times the Python package: an APDU, and a test that has the fixture `usim`."""

import ctypes
import os
import statistics
import subprocess
import sys
import time
import timeit
from pathlib import Path

from harness import SELECT_USIM, Run, heading, ratio

PACKAGE_FOLDER = Path(__file__).resolve().parents[1] / "python"
ROUNDS, CALLS, TESTS = 300, 1000, 1000
APDU_TARGET, FIXTURE_TARGET = 3, 2

READ_IMSI = bytes.fromhex("00B0870009")
IMSI = bytes.fromhex("080910101032547608 9000")


class Bytes(ctypes.Structure):
    _fields_ = (("data", ctypes.c_char_p), ("len", ctypes.c_size_t))


def apdu_medians_us(run: Run) -> list[float]:
    """Returns the time of the empty call, of an APDU, and of an APDU that is traced."""
    import vusim

    # This function of libc ignores its arguments, and only returns a number.
    empty = ctypes.CDLL(None).getpagesize
    empty.restype, empty.argtypes = Bytes, [ctypes.c_void_p, Bytes]
    with vusim.Card() as plain, vusim.Card() as traced:
        traced.watch()
        for card in plain, traced:
            card.send(SELECT_USIM)
            if card.transmit(READ_IMSI) != IMSI:
                sys.exit("the card in Python gave the wrong answer")
        names = {**locals(), "apdu": READ_IMSI, "command": Bytes(READ_IMSI, len(READ_IMSI))}
        statements = "empty(1, command)", "plain.transmit(apdu)", "traced.transmit(apdu)"
        timers = [timeit.Timer(each, timer=time.thread_time, globals=names) for each in statements]
        rounds = [[each.timeit(CALLS) for each in timers] for _ in range(run.scaled(ROUNDS))]
    return [statistics.median(times) / CALLS * 1e6 for times in zip(*rounds, strict=True)]


# pytest loads this module as a plugin, for these three hooks.

times: dict[str, list[float]] = {"empty": [], "usim": []}


def pytest_runtest_logstart(location: tuple[str, int, str]) -> None:
    times[location[2].split("_")[1]].append(-time.thread_time())


def pytest_runtest_logfinish(location: tuple[str, int, str]) -> None:
    times[location[2].split("_")[1]][-1] += time.thread_time()


def pytest_unconfigure() -> None:
    print(*(statistics.median(each) * 1e6 for each in times.values()))


def fixture_medians_us(run: Run) -> list[float]:
    """Returns the time of an empty test, and of one with the fixture. The two kinds take turns."""
    folder = run.new_path().parent
    pair = "def test_empty_{0}(): pass\ndef test_usim_{0}(usim): pass\n"
    (folder / "test_it.py").write_text("".join(map(pair.format, range(run.scaled(TESTS)))))
    (folder / "pytest.ini").touch()
    command = (
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "-p",
        "vusim.pytest_plugin",
        "-p",
        Path(__file__).stem,
    )
    environment = os.environ | {
        "PYTHONPATH": f"{PACKAGE_FOLDER}:{Path(__file__).resolve().parent}",
        "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
    }
    output = subprocess.check_output(command, cwd=folder, env=environment, text=True)
    return [float(word) for word in output.splitlines()[-1].split()]


def measure(run: Run) -> None:
    os.environ["VUSIM"] = str(run.build.resolve() / "vusim")
    sys.path.insert(0, str(PACKAGE_FOLDER))
    call, apdu, traced = apdu_medians_us(run)
    empty_test, usim_test = fixture_medians_us(run)
    heading("From Python, microseconds", "empty", "vusim")
    ratio("An APDU, against a call", call, apdu, APDU_TARGET)
    ratio("… with a trace", call, traced, None)
    ratio("A test with the fixture usim", empty_test, usim_test, FIXTURE_TARGET)
