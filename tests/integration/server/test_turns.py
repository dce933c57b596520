"""The server takes one request from a peer, and then looks at the other peers.

Each test pauses the server while two peers send, so that both are waiting when it goes on. The
order of the events then shows who had to wait for whom, and no clock is needed.
"""

import contextlib
import json
import os
import signal
import socket
from typing import NamedTuple

import pytest

from helpers.at_client import Terminal, dial
from helpers.control_client import Control, connect, socket_path
from helpers.serving import Peer, serve
from helpers.support import vusim

COUNT = 80
SELECT_USIM = "00A4040C07A0000000871002"
SELECT_LOCI = "00A4000C026F7E"
UPDATES = [f"00D6000004{number:08X}" for number in range(COUNT)]
GET_CHALLENGE = "0084000008"


class Peers(NamedTuple):
    pid: int
    reader: Peer
    modem: Terminal
    control: Control
    watcher: Control


@pytest.fixture
def peers():
    with (
        socket_path() as path,
        serve("--control", path, "--at", f"unix:{path}.at") as server,
        dial(f"unix:{path}.at") as modem,
        connect(path) as control,
        connect(path) as watcher,
    ):
        reader = server.peer()
        modem.set_up()
        for select in SELECT_USIM, SELECT_LOCI:
            assert reader.exchange(select) == modem.csim(select) == "9000"
        control.status()
        watcher("watch")
        yield Peers(server.process.pid, reader, modem, control, watcher)


@contextlib.contextmanager
def paused(pid):
    os.kill(pid, signal.SIGSTOP)
    try:
        os.waitid(os.P_PID, pid, os.WSTOPPED)
        yield
    finally:
        os.kill(pid, signal.SIGCONT)


def csim(command):
    return f'+CSIM={len(command)},"{command}"'


def events_before_the_challenge(watcher):
    count = 0
    while watcher.read().get("command") != GET_CHALLENGE:
        count += 1
    return count


def test_pipelined_frames_take_turns(peers):
    with paused(peers.pid):
        peers.reader.write(*UPDATES)
        peers.modem.write(f"AT{csim(GET_CHALLENGE)}\r".encode())
    assert events_before_the_challenge(peers.watcher) <= 1
    assert [peers.reader.read() for _ in UPDATES] == ["9000"] * COUNT


def test_a_peer_that_ends_its_input_gets_every_answer(peers):
    with paused(peers.pid):
        peers.reader.write(*UPDATES, "00B0000004")
        peers.reader.socket.shutdown(socket.SHUT_WR)
    assert list(iter(peers.reader.read, None)) == ["9000"] * COUNT + [f"{COUNT - 1:08X}9000"]


@pytest.mark.parametrize("separator", [";", "\rAT"], ids=["one line", "many lines"])
def test_at_commands_take_turns(peers, separator):
    updates = UPDATES[:60]  # More would not fit into a line.
    with paused(peers.pid):
        peers.modem.write(f"AT{separator.join(map(csim, updates))}\r".encode())
        peers.reader.write(GET_CHALLENGE)
    assert events_before_the_challenge(peers.watcher) <= 1
    lines = []
    while lines.count('+CSIM: 4,"9000"') < len(updates):
        lines += peers.modem.reply()
        assert lines[-1] == "OK"


def test_control_requests_take_turns(peers):
    request = json.dumps({"verb": "set", "changes": ["EF.SPN:name=Lab"]}) + "\n"
    with paused(peers.pid):
        peers.control.socket.sendall(request.encode() * 20)
        peers.reader.write(GET_CHALLENGE)
    assert events_before_the_challenge(peers.watcher) <= 1
    assert [peers.control.read() for _ in range(20)] == [{"ok": True}] * 20


def test_a_removal_between_two_commands_ends_their_line(peers):
    with paused(peers.pid):
        peers.modem.write(f"AT{';'.join(map(csim, UPDATES[:60]))}\r".encode())
        peers.control.write("remove")
    *answers, result = peers.modem.reply()
    assert answers in ([], ['+CSIM: 4,"9000"'])
    assert result == "+CME ERROR: 10"
    assert peers.modem.notice() == "+USIMSTATE: 0"


def interrupt_a_line(peers, line, request):
    """Gives the line's reply. The two `status` let the line begin before the request."""
    requests = [{"verb": "status"}, {"verb": "status"}, request]
    with paused(peers.pid):
        peers.modem.write(f"AT{line}\r".encode())
        peers.control.socket.sendall("".join(json.dumps(each) + "\n" for each in requests).encode())
    assert all(peers.control.read()["ok"] for _ in requests)
    return peers.modem.reply()


def test_a_restore_between_two_commands_ends_their_line(peers):
    before = peers.control("get", key="EF.LOCI")["hex"]
    peers.control("snapshot", name="clean")
    line = ";".join(['+CRSM=214,28542,0,0,4,"01020304"'] * 50)
    reply = interrupt_a_line(peers, line, {"verb": "restore", "name": "clean"})
    assert reply[-1] == "+CME ERROR: 13"
    assert peers.control("get", key="EF.LOCI")["hex"] == before


def test_a_reset_between_two_commands_withholds_a_delayed_answer(peers):
    peers.control("fault", add={"command": "READ BINARY", "delay_ms": 50000, "times": 1})
    reply = interrupt_a_line(peers, ";".join(["+CIMI"] * 50), {"verb": "reset"})
    assert reply == ["+CME ERROR: 13"]


def test_a_stop_does_not_cut_a_line_short(tmp_path):
    card = tmp_path / "my.card"
    assert vusim("create", card, "--set", "EF.LOCI=AAAAAAAAFF..FF").returncode == 0
    with (
        socket_path() as path,
        serve(card, "--at", f"unix:{path}") as server,
        dial(f"unix:{path}") as modem,
    ):
        modem.set_up()
        for select in SELECT_USIM, SELECT_LOCI:
            assert modem.csim(select) == "9000"
        with paused(server.process.pid):
            modem.write(f"AT{';'.join(map(csim, UPDATES[:60]))}\r".encode())
            server.process.terminate()
        server.process.wait()
    read = vusim("apdu", card, input=f"{SELECT_USIM}\n{SELECT_LOCI}\n00B0000004\n")
    assert read.stdout.split()[-2] in ("AAAAAAAA", f"{59:08X}")
