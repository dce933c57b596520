"""The limit on open files: `serve` and `run` count what they need, and report a failed accept."""

import contextlib
import os
import re
import resource
import shutil
import socket
import subprocess

import pytest

from helpers.machine import execute, require, require_pcscd, started
from helpers.serving import GET_ATR, LOOPBACK, Peer, reserved_port, reserved_ports, serve
from helpers.support import TIMEOUT, USIM, VUSIM, assert_refused, vusim

WRITE_FPLMN = USIM, "00A4000C026F7B", "00D600000362F210"
TOO_FEW = 20


def limited(limit):
    return require("prlimit", "util-linux"), f"--nofile={limit}"


def folder_of_cards(folder, count, kind="card"):
    folder.mkdir()
    first = folder / f"0.{kind}"
    if kind == "card":
        assert vusim("create", first).returncode == 0
    else:
        first.write_text("extends: usim\n")
    for number in range(1, count):
        shutil.copy(first, first.with_stem(str(number)))
    return folder


def needed_by(*args, limit=TOO_FEW, **options):
    result = execute(*limited(limit), VUSIM, *args, **options)
    assert_refused(result, f"the limit is {limit}")
    return int(re.search(r"'ulimit -n (\d+)'", result.stderr)[1])


def connect(address):
    client = socket.socket(socket.AF_INET if isinstance(address, tuple) else socket.AF_UNIX)
    client.settimeout(TIMEOUT)
    client.connect(address if isinstance(address, tuple) else str(address))
    return client


def talk(fd, request, ending):
    os.write(fd, request)
    reply = b""
    while ending not in reply:
        assert (part := os.read(fd, 4096))
        reply += part


def ask(client, request, ending):
    client.sendall(request)
    with client.makefile("rb") as lines:
        assert any(ending in line for line in lines)


def open_descriptors(process):
    return {int(name) for name in os.listdir(f"/proc/{process.pid}/fd")}


def fill_a_fleet(home, count, kind, direction, at):
    """Serves with the limit that vusim asks for, and gives each port its peer.

    Returns how many descriptors are left over.
    """
    with contextlib.ExitStack() as stack:
        keep = stack.enter_context
        port = keep(reserved_ports(2 * count + 1))
        at_port = port + count + 1
        args = ["serve", folder_of_cards(home, count, kind), "--control", home / "control"]
        args += ["--pcap", home / "pcap", "--report", home / "report"]
        args += [direction, f"{LOOPBACK}:{port}"] if direction else []
        args += ["--at", f"tcp:{at_port}" if at == "tcp" else f"{at}:{home}/at"] if at else []
        needed = needed_by(*args)
        assert needed_by(*args, limit=needed - 1) == needed

        process = keep(started(*limited(needed), VUSIM, *args, stderr=subprocess.PIPE))
        assert process.stderr.readline().startswith("vusim: 0: ")
        ask(keep(connect(home / "control")), b'{"verb": "status"}\n', b'"ok":true')
        for number in range(count if direction else 0):
            address = LOOPBACK, port + number
            if direction == "--listen":
                connection = connect(address)
                keep(connect(address))  # which waits its turn
            else:
                with socket.create_server(address) as listener:
                    listener.settimeout(TIMEOUT)
                    connection, _ = listener.accept()
            keep(contextlib.closing(Peer(connection))).ok(*WRITE_FPLMN)
        if direction == "--listen":
            keep(contextlib.closing(Peer(connect((LOOPBACK, port + count))))).exchange(GET_ATR)
        for number in range(count if at else 0):
            if at == "pty":
                fd = os.open(home / f"at{number}", os.O_RDWR | os.O_NOCTTY)
                stack.callback(os.close, fd)
                talk(fd, b"AT\r", b"OK")
            else:
                address = (LOOPBACK, at_port + number) if at == "tcp" else home / f"at{number}"
                ask(keep(connect(address)), b"AT\r", b"OK")
        left_over = needed - len(open_descriptors(process))
        process.terminate()
        assert "cannot" not in process.communicate(timeout=TIMEOUT)[1]
        assert process.returncode == 0
    return left_over


@pytest.mark.parametrize(
    ("kind", "direction", "at"),
    [
        ("card", "--listen", None),
        ("card", "--vpcd", "tcp"),
        ("card", None, "unix"),
        ("yaml", "--listen", "pty"),
    ],
)
def test_the_count_for_each_card_is_what_it_really_takes(kind, direction, at, tmp_path):
    """If a card comes to take more or fewer descriptors, the two fleets have unequal room left."""
    small, large = (fill_a_fleet(tmp_path / str(n), n, kind, direction, at) for n in (2, 14))
    assert small == large
    assert 0 < large < 16


def test_200_card_files_do_not_fit_the_usual_limit(tmp_path):
    folder = folder_of_cards(tmp_path / "cards", 200)
    with reserved_port() as port:
        assert needed_by("serve", folder, "--listen", port, limit=1024) > 1024
    assert len(os.listdir(folder)) == 200


def test_inherited_descriptors_count():
    with reserved_port() as port:
        args = "serve", "--listen", port
        script = 'exec 3<&0 4<&0 5<&0 6<&0 7<&0 "$@"'
        result = execute("sh", "-c", script, "sh", *limited(TOO_FEW), VUSIM, *args)
        assert_refused(result, f"'ulimit -n {needed_by(*args) + 5}'")


@pytest.mark.parametrize("count", [1, 16])
def test_run_works_with_the_limit_that_it_asks_for(count, tmp_path):
    require_pcscd()
    folder = folder_of_cards(tmp_path / "cards", count)
    args = "run", folder, "--at", f"unix:{tmp_path}/at", "--", require("scriptor", "pcsc-tools")
    result = execute(*limited(needed_by(*args)), VUSIM, *args, input="\n".join(WRITE_FPLMN) + "\n")
    assert result.returncode == 0, result.stderr
    assert result.stdout.count("< 90 00") == len(WRITE_FPLMN)


def test_run_raises_the_soft_limit_for_itself_alone(tmp_path):
    require_pcscd()
    folder = folder_of_cards(tmp_path / "cards", 16)
    result = execute(*limited("32:1024"), VUSIM, "run", folder, "--", "sh", "-c", "ulimit -n")
    assert (result.stdout, result.stderr) == ("32\n", "")


@contextlib.contextmanager
def room_for(count, process):
    """The process can open only so many more files."""
    limits = resource.prlimit(process.pid, resource.RLIMIT_NOFILE)
    free = sorted(set(range(limits[0])) - open_descriptors(process))
    resource.prlimit(process.pid, resource.RLIMIT_NOFILE, (free[count], limits[1]))
    yield
    resource.prlimit(process.pid, resource.RLIMIT_NOFILE, limits)


@pytest.mark.parametrize("which", ["vpcd", "control", "AT over unix", "AT over tcp"])
def test_a_failed_accept_is_reported_and_the_peer_is_served_later(which, tmp_path):
    with reserved_port() as at_port:
        at = f"tcp:{at_port}" if which == "AT over tcp" else f"unix:{tmp_path}/at"
        with serve("--control", tmp_path / "control", "--at", at) as server:
            address = {
                "vpcd": (LOOPBACK, server.port),
                "control": tmp_path / "control",
                "AT over unix": tmp_path / "at",
                "AT over tcp": (LOOPBACK, at_port),
            }[which]
            with room_for(0, server.process):
                client = connect(address)
                line = server.wait_for("cannot accept")
            assert str(address[1] if isinstance(address, tuple) else address) in line
            assert "ulimit -n" in line
            with client:
                if which == "vpcd":
                    with contextlib.closing(Peer(client)) as peer:
                        peer.ok(USIM)
                elif which == "control":
                    ask(client, b'{"verb": "status"}\n', b'"ok":true')
                else:
                    ask(client, b"AT\r", b"OK")
    assert sum("cannot accept" in line for line in server.log) == 1


def test_a_second_slot_that_cannot_listen_is_reported():
    with serve() as server:
        server.peer().close()  # libuv opens a descriptor of its own for the first
        server.wait_for("the reader has gone")
        with room_for(1, server.process):
            server.peer().ok(USIM)
        assert f":{server.port + 1}" in server.wait_for("second slot")


def test_a_lack_of_descriptors_is_not_blamed_on_vpcd():
    with serve(direction="--vpcd") as server:
        limits = resource.prlimit(server.process.pid, resource.RLIMIT_NOFILE)
        resource.prlimit(server.process.pid, resource.RLIMIT_NOFILE, (3, limits[1]))
        assert "ulimit -n" in server.wait_for("too many files are open")
        resource.prlimit(server.process.pid, resource.RLIMIT_NOFILE, limits)
        server.peer().ok(USIM)
