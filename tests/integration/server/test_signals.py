"""SIGINT and SIGTERM end vusim whatever it is doing, and nothing is left behind or lost."""

import contextlib
import os
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from pathlib import Path

import pytest

from helpers.building import WALLET, succeed
from helpers.machine import require, started, strace
from helpers.serving import LOOPBACK, Peer, reserved_port, serve
from helpers.support import ROOT, TIMEOUT, USIM, VUSIM, vusim

SELECT_FPLMN, WRITE, READ = "00A4000C026F7B", "00D600000362F210", "00B0000003"

both_signals = pytest.mark.parametrize(
    "number", [signal.SIGINT, signal.SIGTERM], ids=lambda each: each.name
)


@pytest.fixture(autouse=True)
def temporary(temporary):
    """Each test must leave its TMPDIR empty."""
    yield temporary
    assert os.listdir(temporary) == []


@pytest.fixture
def path(tmp_path):
    (tmp_path / "card").mkdir()
    assert vusim("create", tmp_path / "card" / "my.card").returncode == 0
    return tmp_path / "card" / "my.card"


@contextlib.contextmanager
def running(subcommand, *args, command=("echo", "ran"), prefix=(), **options):
    """vusim with a socket and a link in TMPDIR, and SIGINT not ignored as in a background job."""
    folder = os.environ["TMPDIR"]
    ports = "--control", f"{folder}/control", "--at", f"pty:{folder}/at"
    tail = {"serve": ports, "run": (*ports, "--", *command)}.get(subcommand, ())
    program = *prefix, "env", "--default-signal=INT", VUSIM
    with started(
        *program, subcommand, *args, *tail, **{"stderr": subprocess.PIPE, **options}
    ) as it:
        yield it


def stopped_status(subcommand, number):
    return {"serve": 0, "run": 128 + number}.get(subcommand, -number)


def assert_stops_quietly(process, subcommand, number):
    process.send_signal(number)
    assert process.wait(TIMEOUT) == stopped_status(subcommand, number)
    assert (process.stdout.read(), process.stderr.read()) == ("", "")


def wait_until(condition):
    """For a state of another process, of which the kernel sends no event"""
    deadline = time.monotonic() + TIMEOUT
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def wait_until_blocked(process, *places):
    """`places` are parts of the names of the kernel's functions in which it may wait."""
    wchan = Path(f"/proc/{process.pid}/wchan")
    if not wchan.exists():
        pytest.skip("this kernel does not tell where a process waits")
    wait_until(lambda: any(place in wchan.read_text() for place in places))


def fill(pipe):
    """Writes to the pipe at this path until it takes no more."""
    with open(os.open(pipe, os.O_WRONLY | os.O_NONBLOCK), "wb", buffering=0) as writer:
        for size in 4096, 1:
            while writer.write(b"\n" * size):
                pass


@contextlib.contextmanager
def full_pipe():
    """The end to write to"""
    read_end, write_end = os.pipe()
    with open(read_end, "rb"), open(write_end, "wb") as writer:
        fill(f"/proc/self/fd/{write_end}")
        yield writer


@contextlib.contextmanager
def leaving_no_child(process):
    children = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
    assert children
    yield
    assert [pid for pid in children if os.path.exists(f"/proc/{pid}")] == []


def assert_closed_with_the_write(path, card):
    assert os.listdir(path.parent) == [path.name]
    assert card(path).ok(USIM, SELECT_FPLMN, READ) == "62F210"


@both_signals
@pytest.mark.parametrize("subcommand", ["serve", "run", "apdu"])
@pytest.mark.parametrize("state", ["without a writer", "with half a profile"])
def test_while_a_profile_comes_from_an_idle_pipe(state, subcommand, number, tmp_path):
    fifo = tmp_path / "profile"
    os.mkfifo(fifo)
    args = tmp_path / "new.card", "--profile", fifo, "--pcap", tmp_path / "pcap"
    with running(subcommand, *args) as process, contextlib.ExitStack() as stack:
        if state == "with half a profile":
            stack.enter_context(open(fifo, "wb", buffering=0)).write(b"extends: usim\n")
        wait_until_blocked(process, "pipe_read", "wait_for_partner", "fifo_open")
        assert_stops_quietly(process, subcommand, number)
    assert os.listdir(tmp_path) == ["profile"]


@pytest.mark.parametrize("subcommand", ["serve", "run", "apdu"])
def test_a_profile_that_the_signal_cuts_short_makes_no_card(subcommand, tmp_path):
    """Ctrl-C ends the pipe's writer too, so vusim sees the signal and the end of input at once."""
    with running(subcommand, tmp_path / "new.card", "--profile", "/dev/stdin") as process:
        process.stdin.write("extends: usim\n")
        wait_until_blocked(process, "pipe_read")
        process.send_signal(signal.SIGSTOP)
        os.waitid(os.P_PID, process.pid, os.WSTOPPED)
        process.send_signal(signal.SIGINT)
        process.stdin.close()
        process.send_signal(signal.SIGCONT)
        assert process.wait(TIMEOUT) == stopped_status(subcommand, signal.SIGINT)
    assert os.listdir(tmp_path) == []


@both_signals
@pytest.mark.parametrize("subcommand", ["serve", "run"])
@pytest.mark.parametrize("kind", ["card", "yaml"])
def test_while_a_fleet_is_loaded(kind, subcommand, number, path, tmp_path):
    """The signal comes as the first card is read. The last is damaged, but is never reached."""
    folder = tmp_path / "fleet"
    folder.mkdir()
    for name in "ab":
        if kind == "card":
            shutil.copy(path, folder / f"{name}.card")
        else:
            (folder / f"{name}.yaml").write_text("extends: usim\n")
    (folder / f"z.{kind}").write_text("damaged: [\n")
    names = sorted(os.listdir(folder))
    watched = folder / ("a.card-wal" if kind == "card" else "a.yaml")
    call = "openat" if kind == "card" else "read"
    inject = "-e", f"trace={call}", "-e", f"inject={call}:signal={number.name}"
    prefix = strace("-e", "status=none", "-P", watched, *inject)
    with running(subcommand, folder, prefix=prefix) as process:
        assert process.communicate(timeout=TIMEOUT) == ("", "")
        assert process.returncode == stopped_status(subcommand, number)
    assert sorted(os.listdir(folder)) == names


@both_signals
def test_serve_while_it_announces_itself_to_nobody(number, path):
    with full_pipe() as stderr, running("serve", path, stderr=stderr) as process:
        wait_until_blocked(process, "pipe_write")
        process.send_signal(number)
        assert process.wait(TIMEOUT) == 0
    assert os.listdir(path.parent) == [path.name]


@both_signals
def test_serve_while_nobody_reads_its_trace(number, path, card):
    with reserved_port() as port:
        args = path, "--listen", port, "--trace", "--report", "-"
        with running("serve", *args) as process:
            assert any("listening for vpcd" in line for line in process.stderr)
            with contextlib.closing(Peer(socket.create_connection((LOOPBACK, port)))) as peer:
                peer.ok(USIM, SELECT_FPLMN, WRITE)
                peer.write(*[READ] * 5000)
                wait_until_blocked(process, "pipe_write")
                process.send_signal(number)
                assert process.wait(TIMEOUT) == 0
    assert_closed_with_the_write(path, card)


@both_signals
@pytest.mark.parametrize("stream", ["stdout", "stderr"])
def test_apdu_while_nobody_reads(stream, number, path, tmp_path, card):
    script = tmp_path / "script"
    script.write_text("\n".join([USIM, SELECT_FPLMN, WRITE, *[READ] * 20000]))
    streams = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, stream: subprocess.PIPE}
    with running("apdu", path, script, "--trace", "--report", "-", **streams) as process:
        wait_until_blocked(process, "pipe_write")
        process.send_signal(number)
        assert process.wait(TIMEOUT) == -number
    assert_closed_with_the_write(path, card)


@both_signals
def test_run_while_nobody_reads_its_trace(number, path, tmp_path, card):
    script = tmp_path / "script"
    script.write_text("\n".join([USIM, SELECT_FPLMN, WRITE, *[READ] * 20000]))
    command = "sh", "-c", 'exec "$0" "$1" >&- 2>&-', require("scriptor", "pcsc-tools"), script
    with running("run", path, "--trace", "--report", "-", command=command) as process:
        wait_until_blocked(process, "pipe_write")
        with leaving_no_child(process):
            process.send_signal(number)
            assert process.wait(TIMEOUT) == 128 + number
    assert_closed_with_the_write(path, card)


def test_run_while_nobody_reads_its_report():
    with (
        full_pipe() as stderr,
        running("run", "--report", "-", command=["sh", "-c", "exit 7"], stderr=stderr) as process,
    ):
        wait_until_blocked(process, "pipe_write")
        process.terminate()
        assert process.wait(TIMEOUT) == 7


def test_a_command_that_survives_the_signal_keeps_its_card():
    script = f"trap '' TERM; echo ready; read x; echo {USIM} | scriptor 2>&1 | tail -1; read x"
    require("scriptor", "pcsc-tools")
    with running("run", "--trace", command=["sh", "-c", script]) as process:
        assert process.stdout.readline() == "ready\n"
        fill(f"/proc/{process.pid}/fd/2")
        process.stdin.write("go\n")
        wait_until_blocked(process, "pipe_write")
        process.terminate()
        assert process.stdout.readline().startswith("< 90 00")
        assert any("lines may be missing" in line for line in process.stderr)
        process.stdin.write("go\n")
        assert process.wait(TIMEOUT) == 0


@pytest.mark.parametrize(("option", "status"), [("--pcap", 0), ("--report", 1)])
def test_a_full_fifo_as_a_trace(option, status, tmp_path):
    os.mkfifo(tmp_path / "fifo")
    with serve(option, tmp_path / "fifo") as server:
        server.peer().ok(USIM)
        fill(tmp_path / "fifo")
        assert server.stop() == status


@both_signals
def test_run_while_pcscd_does_not_start(number, monkeypatch):
    with tempfile.TemporaryDirectory(dir="/tmp") as name:
        os.chmod(name, 0o755)
        Path(name, "pcscd").write_text(f"#!/bin/sh\nexec sleep {TIMEOUT}\n")
        Path(name, "pcscd").chmod(0o755)
        monkeypatch.setenv("PATH", f"{name}:{os.environ['PATH']}")
        with running("run") as process:
            wait_until_blocked(process, "ep_poll", "epoll")
            with leaving_no_child(process):
                assert_stops_quietly(process, "run", number)


@pytest.mark.parametrize("subcommand", ["run", "apdu"])
def test_while_an_applet_never_returns(subcommand, path, tmp_path, card):
    start = "    vusim_buffer_put(rsp,"
    spin = '    if (write(1, "stuck\\n", 6) > 0) for (;;) {}\n'
    source = WALLET.read_text(encoding="utf-8").replace(start, spin + start)
    (tmp_path / "stuck.c").write_text(f"#include <unistd.h>\n{source}", encoding="utf-8")
    applet = tmp_path / "stuck.so"
    include = ROOT / "sim" / "include"
    succeed("cc", "-shared", "-fPIC", "-I", include, tmp_path / "stuck.c", "-o", applet)
    script = USIM, SELECT_FPLMN, WRITE, "00A4040C07F077616C6C6574", "8050000002"
    command = [require("scriptor", "pcsc-tools")]
    with running(subcommand, path, "--applet", applet, command=command) as process:
        process.stdin.write("\n".join(script) + "\n")
        assert any(line.endswith("stuck\n") for line in process.stdout)
        process.terminate()
        assert process.wait(TIMEOUT) == 128 + signal.SIGTERM
        assert "without closing the cards" in process.stderr.read()
    assert card(path).ok(USIM, SELECT_FPLMN, READ) == "62F210"


def test_the_command_inherits_a_signal_that_is_ignored():
    look = "grep", "^SigIgn", "/proc/self/status"
    ignoring = "env", "--ignore-signal=INT,HUP"
    assert succeed(*ignoring, VUSIM, "run", "--", *look) == succeed(*ignoring, *look)
