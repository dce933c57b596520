"""`vusim serve`: against a mock of vpcd in both directions, and in a real pcscd."""

import os
import random
import select
import shutil
import signal
import socket
import struct
import threading
from pathlib import Path

import pytest

from helpers.clients import acceptance, auc_gen, authenticate
from helpers.machine import execute, namespace, strace
from helpers.serving import (
    GET_ATR,
    LOOPBACK,
    POWER_OFF,
    POWER_ON,
    RESET,
    frame,
    reserved_port,
    serve,
)
from helpers.support import USIM, VERIFY_PIN, VUSIM, assert_refused, lv, settings, tlvs, vusim

ATR = "3B024142"
LOCKED = settings(atr=ATR, pin1_enabled="true")
STATUS = "80F2000C"
SELECT_FPLMN = "00A4000C026F7B"
WRITE_FPLMN = USIM, VERIFY_PIN, SELECT_FPLMN, "00D600000362F210"


@pytest.fixture(params=["--vpcd", "--listen"])
def direction(request):
    return request.param


@pytest.fixture
def server(direction):
    with serve(*LOCKED, direction=direction) as server:
        yield server


def assert_fresh_with_data(card):
    """The card was reset, and has what WRITE_FPLMN wrote."""
    assert card.send("00B0000003").sw == "6986"
    card.ok(USIM, SELECT_FPLMN)
    assert card.send("00B0000003").sw == "6982"
    assert card.ok(VERIFY_PIN, "00B0000003") == "62F210"


def test_merged_frames(server):
    peer = server.peer()
    peer.write(RESET, GET_ATR, STATUS, POWER_OFF, POWER_ON, GET_ATR, "00B0000001")
    assert [peer.read() for _ in range(4)] == [ATR, "9000", ATR, "6986"]


def test_split_frames(direction):
    with serve(*LOCKED, direction=direction, prefix=strace("-e", "trace=read", "-xx")) as server:
        peer = server.peer()
        server.wait_for("in the reader")
        for byte in frame(RESET) + frame(GET_ATR) + frame(USIM):
            peer.socket.sendall(bytes([byte]))
            server.wait_for(f'"\\x{byte:02x}"')  # it has read this byte alone
        assert [peer.read(), peer.read()] == [ATR, "9000"]


def test_a_frame_that_starts_behind_another(server):
    peer = server.peer()
    for cut in range(1, len(frame(USIM))):
        peer.socket.sendall(frame(GET_ATR) + frame(USIM)[:cut])
        assert peer.read() == ATR
        peer.socket.sendall(frame(USIM)[cut:])
        assert peer.read() == "9000"


def test_the_presence_poll_changes_nothing(server):
    peer = server.peer()
    peer.ok(USIM, VERIFY_PIN)
    status = peer.exchange("00A40004026F07")
    assert status.startswith("61")
    assert peer.exchange(GET_ATR) == ATR
    fcp = tlvs(peer.ok("00C00000" + status[2:]))[0x62]
    assert tlvs(fcp)[0x83] == "6F07"
    assert peer.ok("00B0000001") == "08"


def test_the_presence_poll_is_answered_without_power(server):
    peer = server.peer()
    peer.write(POWER_OFF)
    assert peer.exchange(GET_ATR) == ATR


def test_a_command_as_the_first_frame(server):
    assert server.peer().exchange(USIM) == "9000"


@pytest.mark.parametrize("control", [POWER_OFF, POWER_ON, RESET])
def test_power_and_reset_end_the_session(control, server):
    peer = server.peer()
    peer.ok(*WRITE_FPLMN)
    peer.write(control)
    assert_fresh_with_data(peer)


def test_frames_of_odd_sizes(server):
    peer = server.peer()
    peer.ok(USIM, VERIFY_PIN, SELECT_FPLMN)
    peer.write("")  # an empty reply would mean removal
    assert peer.exchange(GET_ATR) == ATR
    for command in ["03", "05", "A4", "FF", "00A4", "00D60000FF" + "00" * 65530]:
        assert peer.exchange(command) == "6700"
    peer.write(*["00" * 65535, GET_ATR] * 3)
    assert [peer.read() for _ in range(6)] == ["6700", ATR] * 3
    assert peer.ok("00B0000003") == "FFFFFF"


@pytest.mark.parametrize("with_reset", [False, True], ids=["FIN", "RST"])
@pytest.mark.parametrize(
    "last_bytes",
    [b"", b"\x00", frame("00D6000003000000")[:-1], b"\xff\xff\x00", frame(GET_ATR) * 2000],
    ids=["between frames", "in a length", "in a write", "in a long frame", "with replies due"],
)
def test_a_peer_vanishes(last_bytes, with_reset, server):
    peer = server.peer()
    peer.ok(*WRITE_FPLMN)
    peer.socket.sendall(last_bytes)
    peer.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", with_reset, 0))
    peer.close()
    server.wait_for("the reader has gone")
    assert_fresh_with_data(server.peer())


def test_it_waits_for_vpcd_and_says_so_once():
    def three_more_tries():
        for _ in range(3):
            server.wait_for("connect(")

    with serve(*LOCKED, direction="--vpcd", prefix=strace("-e", "trace=connect")) as server:
        three_more_tries()
        peer = server.peer()
        peer.ok(*WRITE_FPLMN)
        peer.close()
        server.wait_for("the reader has gone")
        three_more_tries()
        assert_fresh_with_data(server.peer())
        assert server.stop() == 0
    waits = [line for line in server.log if "waiting" in line]
    assert len(waits) == 2, waits
    assert all(f"{LOOPBACK}:{server.port}" in line for line in waits)


def test_a_peer_that_floods_gets_every_answer_in_order(direction, profile):
    content = random.Random(1).randbytes(1024).hex().upper()
    args = profile(
        "files: {EF.Big: {id: 2F99, structure: transparent, size: 1024, access: {read: ALW},"
        f" content: {content}}}}}"
    )
    offsets = [number % 769 for number in range(40_000)]  # 10 MB of answers
    failed_writes = strace("-e", "trace=write,writev", "-e", "status=failed")
    with serve(*args, direction=direction, prefix=failed_writes) as server:
        peer = server.peer()
        peer.ok("00A4000C022F99")
        flood = threading.Thread(target=peer.write, args=[f"00B0{n:04X}00" for n in offsets])
        flood.start()
        server.wait_for("EAGAIN")
        for offset in offsets:
            assert peer.read() == content[2 * offset : 2 * offset + 512] + "9000"
        flood.join()
        assert peer.exchange(STATUS) == "9000"


def test_further_peers_wait_their_turn():
    with serve(*LOCKED) as server:
        first, second, third = server.peer(), server.peer(), server.peer()
        second.write(RESET, GET_ATR)
        third.write(GET_ATR)
        first.ok(*WRITE_FPLMN)
        assert select.select([second.socket, third.socket], [], [], 0)[0] == []
        for leaving, waiting in (first, second), (second, third):
            leaving.close()
            assert waiting.read() == ATR
            assert_fresh_with_data(waiting)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=lambda each: each.name)
def test_after_a_signal_the_card_is_one_file(number, direction, tmp_path, card):
    with serve(tmp_path / "my.card", *LOCKED, direction=direction) as server:
        peer = server.peer()
        peer.ok(*WRITE_FPLMN)
        assert server.stop(number) == 0
        assert peer.read() is None
    assert os.listdir(tmp_path) == ["my.card"]
    assert_fresh_with_data(card(shutil.copy(tmp_path / "my.card", tmp_path / "copy.card")))


def test_a_signal_while_it_waits(server):
    assert server.stop(signal.SIGINT) == 0
    assert len(server.log) == 1


def test_a_busy_port(tmp_path):
    with reserved_port() as port, socket.create_server((LOOPBACK, port)):
        result = vusim("serve", tmp_path / "my.card", *LOCKED, "--listen", port)
    assert_refused(result, f"{LOOPBACK}:{port}", "in use", "choose another")
    assert os.listdir(tmp_path) == []


@pytest.mark.parametrize(
    "pattern", ["", "0", "65536", "{}x", "+{}", "-{}", " {}", "127.0.0.1", "127.0.0.1:", "{}\n"]
)
def test_a_bad_address(pattern, direction, tmp_path):
    with reserved_port() as port:
        result = vusim("serve", tmp_path / "my.card", *LOCKED, direction, pattern.format(port))
    assert_refused(result, "[HOST:]PORT", status=2)
    assert os.listdir(tmp_path) == []


def test_an_unknown_host(direction):
    with namespace() as inside, reserved_port() as port:
        result = execute(*inside, VUSIM, "serve", direction, f"no..host:{port}")
    assert_refused(result, "no..host", "check the host's name", status=2)


def test_a_bare_port_binds_loopback():
    listening = "0A"
    with serve() as server:
        server.peer().ok(STATUS)
        rows = [
            line.split()
            for table in Path("/proc/net").glob("tcp*")
            for line in table.read_text().splitlines()
        ]
    loopback = struct.unpack("=I", socket.inet_aton(LOOPBACK))[0]
    for port in server.port, server.port + 1:
        bound = {row[1] for row in rows if row[3] == listening and row[1].endswith(f":{port:04X}")}
        assert bound == {f"{loopback:08X}:{port:04X}"}


def test_a_real_pcscd_starts_after_the_card_and_restarts(direction, real_pcscd):
    inside, pcscd = real_pcscd
    with serve(*settings(pin1_enabled="true"), direction=direction, prefix=inside) as server:
        device = f"{LOOPBACK if direction == '--listen' else '/dev/null'}:{server.port}"
        with pcscd(device) as card:
            card.ok(*WRITE_FPLMN)
        server.wait_for("the reader has gone")
        with pcscd(device) as card:
            assert_fresh_with_data(card)


def trace_of(commands, *args):
    """The trace of a session, and the card's last answer."""
    with serve("--trace", *args) as server:
        peer = server.peer()
        answers = [peer.send(command) for command in commands]
    return "\n".join(server.log), answers[-1]


def test_the_trace_names_command_file_and_status(direction):
    with serve("--trace", *LOCKED, direction=direction) as server:
        peer = server.peer()
        peer.write(POWER_ON)
        for payload in GET_ATR, USIM, "00B0870009", VERIFY_PIN, "00B0870009", "00500000":
            peer.exchange(payload)
    assert [line for line in server.log if not line.startswith("vusim: ")] == [
        "-- inserted",
        "-- power_on",
        "> SELECT ADF.USIM: 00A4040C07 A0000000871002",
        "< 9000 ok",
        "> READ BINARY ADF.USIM/EF.IMSI: 00B0870009",
        "< 6982 security status not satisfied",
        "> VERIFY PIN: 0020000108 ****************",
        "< 9000 ok",
        "> READ BINARY ADF.USIM/EF.IMSI: 00B0870009",
        "< 9000 ok: 080910101032547608",
        "> unknown command: 00500000",
        "< 6D00 instruction not supported",
    ]


SECRET = "3935313337353931"
SELECT_KEYS = "00A4000C026F08"


@pytest.mark.parametrize(
    "command",
    [
        pytest.param("0020000108{}", id="VERIFY"),
        pytest.param("0020000A08{}", id="VERIFY ADM"),
        pytest.param("0024000110{0}{0}", id="CHANGE"),
        pytest.param("0026000108{}", id="DISABLE"),
        pytest.param("0028000108{}", id="ENABLE"),
        pytest.param("002C000110{0}{0}", id="UNBLOCK"),
        pytest.param("0020000109{}", id="PIN with a long Lc"),
        pytest.param("0020000104{}", id="PIN with a short Lc"),
        pytest.param("00200001000008{}", id="PIN with an extended Lc"),
        pytest.param("0020FF7F08{}", id="PIN with wrong parameters"),
        pytest.param("A020000108{}", id="PIN in class A0"),
        pytest.param("8020000108{}", id="PIN in class 80"),
        pytest.param("FF20000108{}", id="PIN in class FF"),
        pytest.param("0120000108{}", id="PIN on a closed channel"),
        pytest.param("0C20000108{}", id="PIN with secure messaging"),
        pytest.param("00D6000108{}", id="secret file"),
        pytest.param("00D6890108{}", id="secret file by SFI"),
        pytest.param("00D6002008{}", id="secret file past its end"),
        pytest.param("00DC010408{}", id="secret file as a record"),
        pytest.param("00D6000109{}", id="secret file with a long Lc"),
        pytest.param("A0D6000108{}", id="secret file in class A0"),
        pytest.param("01D6000108{}", id="secret file on a closed channel"),
    ],
)
def test_the_trace_masks_secrets_in_a_command(command):
    commands = USIM, SELECT_KEYS, command.format(SECRET)
    assert SECRET in trace_of(commands, "--show-secrets")[0]
    trace, _ = trace_of(commands)
    assert SECRET[:6] not in trace
    assert "**" * 8 in trace


def test_the_trace_masks_secrets_in_a_response():
    vector = auc_gen("--sqn", 32)
    for commands, secrets in [
        ([authenticate(vector)], [vector[name] for name in ("CK", "IK", "Kc")]),
        (["00880080" + lv(lv(vector["RAND"]))], [vector["Kc"]]),
        (["00D6880108" + SECRET, "00B0880108"], [SECRET]),
    ]:
        masked, answer = trace_of([USIM, *commands])
        shown, _ = trace_of([USIM, *commands], "--show-secrets")
        for secret in secrets:
            assert secret in answer.data
            assert secret in shown
            assert secret not in masked


def test_the_trace_masks_a_response_that_is_fetched_in_parts():
    vector = auc_gen("--sqn", 32)
    with serve("--trace") as server:
        peer = server.peer()
        peer.ok(USIM)
        assert peer.exchange(authenticate(vector)) == "6135"
        assert peer.exchange("00C00000FF") == "6C35"
        assert peer.exchange("80C0000001") == "DB6134"
        assert peer.exchange("00C0000034") == acceptance(vector)[2:] + "9000"
    assert server.log[-1] == "< 9000 ok: " + "**" * 0x34
