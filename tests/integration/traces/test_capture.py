"""--pcap and --gsmtap, as tshark and pySim-trace read them."""

import json
import os
import random
import re
import resource
import signal
import socket
import stat

import pytest

from helpers.captures import APDU, ATR, bodies, payloads, record, replay, tshark
from helpers.clients import acceptance, auc_gen, authenticate
from helpers.machine import execute, require, require_pysim
from helpers.milenage_set import RAND
from helpers.serving import LOOPBACK, POWER_OFF, POWER_ON, RESET, serve
from helpers.sessions import (
    FAULTS,
    GSM_CONTEXT,
    IMSI_BYTES,
    READ_IMSI,
    T1,
    faulty_session,
    secret_session,
)
from helpers.support import TIMEOUT, USIM, VERIFY_ADM, VERIFY_PIN2, assert_refused, lv, pin, vusim


@pytest.fixture
def path(tmp_path):
    return tmp_path / "card.pcap"


def test_tshark_names_commands_and_files(path):
    record(path, ["00A40004023F00", USIM, "00A4080C047FFF6F07", "00B0000009", VERIFY_ADM])
    _, *packets = tshark(path, "_ws.col.Info", "gsm_sim.apdu.sw")
    expected = [
        ("SELECT File MF", "0x61"),
        ("GET RESPONSE", "0x9000"),
        ("SELECT Application a0000000871002", "0x9000"),
        ("SELECT /ADF/EF.IMSI", "0x9000"),
        ("READ BINARY Offset=0", "0x9000"),
        ("VERIFY CHV CHV=10", "0x9000"),
    ]
    for (info, sw), (name, status) in zip(packets, expected, strict=True):
        assert name in info
        assert sw.startswith(status)
    assert not tshark(path, "frame.number", only="_ws.expert")
    program = require("tshark", "tshark")
    checked = execute(program, "-r", path, "-o", "ip.check_checksum:TRUE", "-V").stdout
    assert checked.count("Header checksum status: Good") == 7
    assert stat.S_IMODE(path.stat().st_mode) == 0o600


def test_each_case_takes_the_form_of_t0(path):
    vector = auc_gen("-s", "64")
    commands = "80F2000C", USIM + "00", "00B0870000", "00B0000909", authenticate(vector) + "00"
    record(path, commands, *T1, "--show-secrets")
    answer = acceptance(vector)
    assert bodies(path) == [
        "80F2000C00" + "9000",
        USIM + "9000",
        READ_IMSI + IMSI_BYTES + "9000",
        "00B0000900" + "6B00",
        authenticate(vector) + f"61{len(answer) // 2:02X}",
        "00C00000" + lv(answer) + "9000",
    ]


def any_commands(count):
    """All but the toolkit's messages, whose content Wireshark judges for itself"""
    rng = random.Random(1)
    instructions = bytes.fromhex("04102024262832446C7076788488A2A4A4A4AAB0B2C0CACBD6DBDCF2")
    for _ in range(count):
        header = rng.choice(b"\0\0\0\x80\xa0\1"), rng.choice(instructions)
        header += rng.choice(b"\0\0\1\4\x08\x82"), rng.choice(b"\0\0\1\4\x0c\x81")
        data = rng.choice([b"\x3f\0", b"\x2f\xe2", rng.randbytes(rng.choice([1, 5, 8, 17, 255]))])
        whole = bytes([*header, len(data)]) + data + rng.randbytes(1)
        short = bytes([*header, rng.choice([0, 1, 10, 200])])
        wrong = whole[: rng.randrange(2, len(whole))]
        yield rng.choice([whole, whole[:-1], whole[:-1], short, short[:4], wrong, whole * 3]).hex()


@pytest.mark.parametrize("card_args", [(), T1, ("--show-secrets",)])
def test_any_command_decodes_and_replays(path, card_args):
    toolkit = "8012000000", "8012000010", "80C2000001D1", "801400000281FF", "80C2000002D100"
    with serve("--pcap", path, *card_args) as server:
        peer = server.peer()
        for command in (USIM, GSM_CONTEXT, "A088000010" + RAND, *toolkit, *any_commands(4000)):
            peer.exchange(command)
    assert len(bodies(path)) > 4000
    found, said = replay(path, *card_args)
    assert (found["differences"], said) == ([], "")
    assert found["answers"] > 3800


@pytest.mark.parametrize("atr", ["3B00", "3B7896000000730000000000FF"])
def test_an_atr_that_looks_like_a_command(path, atr):
    record(path, [USIM], "--set", f"atr={atr}")
    (body,) = bodies(path, ATR)
    assert re.fullmatch(atr + "(00)*", body)


def test_each_session_starts_with_the_atr(path):
    with serve("--pcap", path) as server:
        peer = server.peer()
        atr = peer.exchange("04")
        for control in [POWER_ON], [RESET], [POWER_OFF], [POWER_OFF, POWER_ON]:
            peer.write(*control)
            peer.ok(USIM)
    assert [payload[12] for payload in payloads(path)] == [ATR, APDU] * 4
    assert set(bodies(path, ATR)) == {atr}


def test_a_restored_card_starts_a_session(path, tmp_path):
    control = tmp_path / "control"
    with serve("--pcap", path, "--control", control) as server:
        peer = server.peer()
        for verb in "snapshot", "restore":
            peer.ok(USIM)
            assert vusim("ctl", control, verb, "clean").returncode == 0
        assert peer.send(READ_IMSI).sw == "6A82"
    assert [payload[12] for payload in payloads(path)] == [ATR, APDU, APDU, ATR, APDU]
    assert not replay(path)[0]["differences"]


@pytest.mark.parametrize("card_args", [(), T1])
def test_secrets_are_masked_unless_asked(path, card_args):
    vector = auc_gen("-s", "64")
    commands = *secret_session(vector), "A0A40000027F20", "A088000010" + RAND, "A0C000000C"
    commands += ("00200001" + pin("2468"),)  # without its length
    secrets = [vector[name] for name in ("RES", "CK", "IK", "Kc", "SRES")]
    secrets += [pin(digits) for digits in ("88888888", "5678", "4711", "2468")]
    record(path, commands, *card_args)
    assert not [secret for secret in secrets if bytes.fromhex(secret) in path.read_bytes()]
    record(path, commands, *card_args, "--show-secrets")
    assert all(bytes.fromhex(secret) in path.read_bytes() for secret in secrets)


@pytest.mark.parametrize("card_args", [(), T1])
def test_pysim_trace(path, card_args):
    program = require_pysim("pySim-trace.py")
    vector = auc_gen("-s", "64")
    listed = json.loads(vusim("ls", "usim", "--json").stdout)
    files = [file for file in listed if file.get("secret") and file["path"].count("/") == 1]
    # pySim cannot decode EF.NCP-IP, whatever it holds, and does not know EF.Hiddenkey.
    files = [
        file for file in files if re.match(r"ADF.USIM/(?!EF.NCP-IP|EF.Hiddenkey)", file["path"])
    ]
    reads = [
        command
        for file in files
        for command in (
            "00A4000C02" + file["id"],
            "00B0000000" if "size" in file else "00B2010400",
        )
    ]
    session = *secret_session(vector), authenticate(vector), *reads, "80F20000"
    record(
        path, [*session, "reset", USIM, "00A40004026F0700", "00B0000000", "00B0000909"], *card_args
    )
    result = execute(program, "gsmtap-pyshark-pcap", "-f", path)
    assert result.returncode == 0, result.stderr
    assert result.stdout.count("CardReset") == 2
    assert re.search(r'READ BINARY +MF/ADF.USIM/EF.IMSI .*"001010123456780"', result.stdout)
    assert re.search(rf'AUTHENTICATE .*{RAND.lower()}.*"ck": "f{{32}}"', result.stdout)
    assert re.search(r'AUTHENTICATE .*"sres": "f{8}"', result.stdout)
    assert re.search(r'AUTHENTICATE .*"auts": "f{28}"', result.stdout)
    assert len(files) >= 3
    for file in files:
        assert re.search(rf"READ \w+ +MF/{file['path']} ", result.stdout)


def test_faults_are_comments(path, profile):
    faulty_session("--pcap", path, *profile(FAULTS))
    assert tshark(path, "gsm_sim.apdu.sw", "frame.comment", only="frame.comment") == [
        ["0x6f00", "fault: answer, delayed 3 ms"],
        ["0x0000", "fault: mute"],
    ]
    assert len(bodies(path)) == 3


def test_it_is_whole_after_a_kill(path):
    with serve("--pcap", path) as server:
        assert payloads(path) == []
        server.peer().ok(USIM, *[READ_IMSI] * 200)
        server.stop(signal.SIGKILL)
    assert bodies(path)[1:] == [READ_IMSI + IMSI_BYTES + "9000"] * 200


@pytest.mark.parametrize("limit", [10, 1000, 4097])
def test_a_size_limit(path, limit):
    def set_limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))

    script = "\n".join([USIM, *[READ_IMSI + " = *9000"] * 100])
    result = vusim("apdu", "--pcap", path, input=script, preexec_fn=set_limit)
    assert_refused(result, str(path), "File too large", "the card goes on")
    assert len(result.stdout.splitlines()) == 101
    assert limit - 120 < path.stat().st_size <= limit
    assert len(payloads(path)) >= limit // 130


def test_a_full_disk():
    result = vusim("apdu", "--pcap", "/dev/full", input=f"{USIM}\n{READ_IMSI}\n")
    assert_refused(result, "No space left")
    assert result.stdout == f"9000\n{IMSI_BYTES} 9000\n"


def test_a_fifo_that_nobody_reads_stalls_no_card(path, tmp_path):
    fifo = tmp_path / "fifo"
    os.mkfifo(fifo)
    with serve("--pcap", fifo) as server:
        peer = server.peer()
        peer.ok(USIM)
        for _ in range(120):
            peer.write(*[READ_IMSI] * 100)
            assert {peer.read() for _ in range(100)} == {IMSI_BYTES + "9000"}
        with open(fifo, "rb") as late:
            start = late.read(100_000)
            peer.ok(VERIFY_PIN2)
            assert server.stop() == 0
            path.write_bytes(start + late.read())
    assert sum("the pipe is full" in line for line in server.log) == 1
    captured = bodies(path)
    assert (captured[0], captured[-1][:10]) == (USIM + "9000", VERIFY_PIN2[:10])
    assert len(captured) < 12000


def test_an_earlier_capture_is_replaced_and_made_private(path):
    record(path, [USIM] * 5)
    path.chmod(0o644)
    record(path, [USIM])
    assert (len(bodies(path)), stat.S_IMODE(path.stat().st_mode)) == (1, 0o600)
    record(path, [])
    assert payloads(path) == []


def test_a_capture_has_one_writer(path):
    with serve("--pcap", path) as server:
        server.peer().ok(USIM)
        assert_refused(vusim("apdu", "--pcap", path), "another trace")
    assert len(bodies(path)) == 1


def test_gsmtap_sends_what_the_capture_holds(path):
    with socket.socket(type=socket.SOCK_DGRAM) as listener:
        listener.bind((LOOPBACK, 0))
        listener.settimeout(TIMEOUT)
        record(path, [VERIFY_ADM, USIM, "reset"], "--gsmtap", listener.getsockname()[1])
        assert [listener.recv(1000) for _ in range(4)] == payloads(path)


def test_gsmtap_needs_no_listener():
    with socket.socket(type=socket.SOCK_DGRAM) as holder:
        holder.bind((LOOPBACK, 0))
        holder.connect(holder.getsockname())  # so the port refuses anyone else
        result = vusim("apdu", "--gsmtap", holder.getsockname()[1], input=f"{USIM}\n" * 5)
    assert (result.stdout, result.stderr) == ("9000\n" * 5, "")


@pytest.mark.parametrize("args", [("--gsmtap", "70000"), ("--pcap", "-")])
def test_wrong_usage(args):
    assert_refused(vusim("apdu", *args), status=2)
