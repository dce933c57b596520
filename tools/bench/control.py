"""This part times `get` and `set` on the control socket, against the round trip of `status`."""

import statistics
import tempfile
from contextlib import ExitStack
from pathlib import Path

from fleet import controller, reserve_ports, share_one_core
from harness import Run, heading, ratio, serving
from instructions import tenfold

ROUNDS = 1000
GET_TARGET, SET_TARGET = 3, 15

SETTING, FILE = "imsi", "EF.SPN:name"


def medians_us(run: Run, profile: str) -> dict[str, float]:
    """The requests take turns, and each `get` must give what the `set` before it wrote."""
    times: dict[str, list[float]] = {}
    with ExitStack() as stack:
        control = Path(stack.enter_context(tempfile.TemporaryDirectory()), "control")
        options = "--profile", profile, "--listen", reserve_ports(1, stack), "--control", control
        share_one_core(stack.enter_context(serving(run.build, *options)), stack)
        request = controller(control, stack)
        for count in range(run.scaled(ROUNDS)):
            for key, value in (SETTING, f"00101{count:010}"), (FILE, f"Lab {count}"):
                for name, took in (
                    (f"set {key}", request(verb="set", changes=[f"{key}={value}"])),
                    (f"get {key}", request(value, verb="get", key=key)),
                    ("status", request(verb="status")),
                ):
                    times.setdefault(name, []).append(took)
    return {name: statistics.median(each) * 1e3 for name, each in times.items()}


def measure(run: Run) -> None:
    usual, large = medians_us(run, "usim"), medians_us(run, tenfold(run))
    heading("Control requests, microseconds", "status", "request")
    for kind, key in ("a setting", SETTING), ("a file", FILE):
        ratio(f"get of {kind}", usual["status"], usual[f"get {key}"], GET_TARGET)
        ratio("… with ten times the files", large["status"], large[f"get {key}"], GET_TARGET)
        ratio(f"set of {kind}", usual["status"], usual[f"set {key}"], SET_TARGET)
