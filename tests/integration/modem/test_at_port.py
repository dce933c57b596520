"""The AT port's addresses and clients, and its card beside a reader and under faults."""

import contextlib
import json
import os
import signal
import socket
import stat

import pytest

from helpers.at_client import dial, serve_at
from helpers.clients import pyscard
from helpers.control_client import connect, socket_path
from helpers.serving import reserved_port, serve
from helpers.support import IMSI, USIM, VERIFY_ADM, VERIFY_PIN, assert_refused, settings, vusim

CODED_IMSI = "080910101032547608"


@pytest.fixture(params=["tcp", "unix", "pty"])
def address(request):
    with reserved_port() as port, socket_path() as path:
        yield f"{request.param}:{port if request.param == 'tcp' else path}"


@pytest.fixture
def path():
    with socket_path() as path:
        yield path


def test_clients_come_and_go(address):
    with serve_at(address, *settings(pin1_enabled="true")):
        with dial(address) as at:
            at.set_up()('+CPIN="1234"')
        for _ in range(100):
            with dial(address) as at:
                assert at.raw(b"AT+CIMI\r") == f"AT+CIMI\r\r\n{IMSI}\r\n\r\nOK\r\n".encode()
                at.write(b'AT+CPBW=1,"123')
                at.read_through(b"123")


def test_the_last_words_of_a_client_count(address, path):
    with serve_at(address, "--control", path), connect(path) as control:
        control("watch")
        with dial(address) as at:
            at.write(b"AT+CIMI\r" * 20 + b'AT+CLCK="SC",1,"1234"\r')
        while control.read().get("name") != "ENABLE PIN":
            pass
        with connect(path) as other:
            assert other.get("pin1_enabled") is True


def test_a_client_that_does_not_read_holds_up_nobody(address, path):
    with serve_at(address, "--control", path), connect(path) as control:
        with dial(address) as at:
            os.set_blocking(at.fd, False)
            with pytest.raises(BlockingIOError):
                for _ in range(1 << 20):
                    at.write(b"AT" + b"I" * 2000 + b"\r")
            assert control.status()["connected"]
        while control.status()["connected"]:
            pass
        with dial(address) as at:
            assert at.set_up()("+CIMI") == [IMSI]


def test_the_next_client_waits(path):
    address = f"unix:{path}"
    with serve_at(address), dial(address) as first, dial(address) as second:
        second.write(b"AT+CSCS?;+CMEE?\r")
        assert first.set_up()('+CSCS="GSM";+CSCS?') == ['+CSCS: "GSM"']
        first.close()
        assert second.reply()[1:] == ['+CSCS: "IRA"', "+CMEE: 1", "OK"]


def test_a_client_that_has_ended_its_input_gets_its_replies(path):
    with serve_at(f"unix:{path}"), socket.socket(socket.AF_UNIX) as connection:
        connection.connect(str(path))
        connection.sendall(b"ATE0\nAT+CIMI\n")
        connection.shutdown(socket.SHUT_WR)
        assert connection.makefile("rb").read().split() == [b"ATE0", b"OK", IMSI.encode(), b"OK"]


def test_a_pty_may_be_read_by_one_and_written_by_others(path):
    with serve_at(f"pty:{path}"), dial(f"pty:{path}") as reader:
        reader.set_up()
        for _ in range(3):
            with dial(f"pty:{path}") as writer:
                writer.write(b"AT+CMEE?\r")
            assert reader.reply() == ["+CMEE: 1", "OK"]


@pytest.mark.parametrize("kind", ["unix", "pty"])
def test_the_name_is_private_and_goes(kind, path):
    address = f"{kind}:{path}"
    with serve_at(address) as server:
        server.stop(signal.SIGKILL)
    assert os.path.lexists(path)
    with serve_at(address):
        assert stat.S_IMODE(path.stat().st_mode) == 0o600
        assert_refused(vusim("serve", "--at", address), address, "another path")
        with dial(address) as at:
            assert at.set_up()("+CIMI") == [IMSI]
    assert not os.path.lexists(path)


@pytest.mark.parametrize("kind", ["unix", "pty"])
def test_another_file_is_left_alone(kind, path, tmp_path):
    path.write_text("mine")
    path.with_name("link").symlink_to("nowhere")
    for name in path, path.with_name("link"), path.with_name("no") / "folder":
        assert_refused(vusim("serve", tmp_path / "card", "--at", f"{kind}:{name}"), str(name))
    assert (path.read_text(), os.readlink(path.with_name("link"))) == ("mine", "nowhere")
    assert not (tmp_path / "card").exists()


@pytest.mark.parametrize("address", ["", "5000", "tcp:", "tcp:65536", "unix:", "pty:", "com:1"])
def test_a_bad_address(address):
    assert_refused(vusim("serve", "--at", address), status=2)


def test_a_port_is_on_loopback_and_must_be_free():
    with reserved_port() as port, serve_at(f"tcp:{port}") as server:
        assert server.log == [f"vusim: listening for AT commands on tcp:127.0.0.1:{port}"]
        assert_refused(vusim("serve", "--at", f"tcp:{port}"), "in use")


def test_a_fleet(address, path, tmp_path):
    imsis = "999700000000001", "999700000000002"
    for imsi in imsis:
        (tmp_path / f"{imsi}.yaml").write_text(f"settings: {{imsi: {imsi}}}")
    kind, _, place = address.partition(":")
    addresses = [f"tcp:{int(place) + i}" if kind == "tcp" else f"{address}{i}" for i in (0, 1)]
    with (
        serve_at(address, tmp_path, "--control", path),
        connect(path) as control,
        dial(addresses[0]) as late,
        dial(addresses[1]) as prompt,
    ):
        assert late.set_up()("+CIMI") == [imsis[0]]
        assert late("+CGSN") != prompt.set_up()("+CGSN")
        control.fault(card=0, delay_ms=3_600_000)
        late.write(b"AT+CIMI\r")
        assert prompt("+CIMI") == [imsis[1]]


def test_removal_and_insertion(modem):
    at = modem(*settings(pin1_enabled="true"))
    at('+CPIN="1234";+CCHO="A0000000871004"')
    at.control("remove")
    assert at.notice() == "+USIMSTATE: 0"
    for command in "+CPIN?", "+CIMI", "+CCID", "+CRSM=242", '+CSIM=8,"80F20000"', "+CPBR=1":
        assert at.error(command) == 10
    assert at("+SIMSTATE?") == ["+SIMSTATE: 0"]
    at.control("insert")
    assert at.notice() == "+USIMSTATE: 1"
    assert (at("+CPIN?"), at.error("+CCHC=1")) == (["+CPIN: SIM PIN"], 21)


def test_a_notice_waits_for_the_end_of_a_line(modem):
    at = modem()
    at("E1")
    at.write(b"AT+CGM")
    at.read_through(b"CGM")
    for verb in ("remove", "insert") * 3:
        at.control(verb)
    assert at.raw(b"I\r") == b"I\r\r\nvusim\r\n\r\nOK\r\n"
    assert [at.notice(), at.notice()] == ["+USIMSTATE: 0", "+USIMSTATE: 1"]


def test_a_restored_card(modem):
    at = modem(*settings(pin1_enabled="true"))
    at.control("snapshot", name="clean")
    at('+CPIN="1234";+CPBW=1,"112"')
    at.control("restore", name="clean")
    assert at('+CPIN?;+CPIN="1234";+CPBR=1') == ["+CPIN: SIM PIN"]


def test_faults(modem):
    at = modem()
    at.control.fault(command="READ BINARY", file="EF.IMSI", status="6F00", times=2)
    assert (at.error("+CIMI"), at("+CRSM=176,28423,0,0,9")) == (13, ["+CRSM: 111,0"])
    at.control.fault(action="fail_commit", times=1)
    assert (at.error('+CPBW=1,"112"'), at("+CPBR=1")) == (23, [])

    at.control.fault(action="mute", times=1)
    assert [at.error("+CIMI"), at.error('+CSIM=8,"80F20000"')] == [13, 13]
    assert at.control.status()["mute"]
    assert at("+CFUN=1,1;+CIMI") == [IMSI]

    at.control.fault(action="drop", times=1, delay_ms=1)
    assert at.error("+CIMI") == 13
    assert [at.notice(), at.notice()] == ["+USIMSTATE: 0", "+USIMSTATE: 1"]
    assert at("+CIMI") == [IMSI]


@pytest.mark.parametrize("answer", ["61FF", "6C01", "9000", "6982", "63C1", "6283"])
@pytest.mark.parametrize("data", ["", "62", "FF" * 256])
def test_a_card_that_answers_amiss(modem, answer, data):
    at = modem()
    commands = (
        *("+CIMI", "+CCID", "+CPIN?", "+CPINR", "+CNUM", "+CUAD=1", "+CPOL?", '+CPBW=,"1"'),
        *('+CLCK="FD",2', "+CRSM=176,28423,0,0,0", '+CCHO="A0000000871004"', "+CPBR=1"),
    )
    fault = {"status": answer, "data": data} if data else {"status": answer}
    for command in commands:
        for nth in range(1, 12):
            at.control("fault", clear=True, add={**fault, "nth": nth, "times": 2000})
            at.send(command)
    at.control("fault", clear=True)
    assert at("+CFUN=1,1;+CIMI") == [IMSI]


@pytest.mark.parametrize(("verb", "error"), [("remove", 10), ("reset", 13)])
def test_a_late_reply_is_overtaken(modem, verb, error):
    at = modem()
    at.control.fault(file="EF.IMSI", delay_ms=3_600_000)
    at.write(b"AT+CIMI\r")
    while at.control.status()["commands"] == 0:
        pass
    at.control(verb)
    assert at.reply() == [f"+CME ERROR: {error}"]


def test_a_late_reply_is_not_for_the_next_client(path):
    address = f"pty:{path}.at"
    with serve_at(address, "--control", path), connect(path) as control:
        control.fault(file="EF.IMSI", delay_ms=3_600_000)
        with dial(address) as at:
            at.set_up().write(b"AT+CIMI\r")
            while control.status()["commands"] == 0:
                pass
        with dial(address) as at:
            control.status()  # by its end the server has seen the newcomer
            control("reset")
            assert at.raw(b"ATE0\r") == b"ATE0\r\r\nOK\r\n"


def test_traces_mask_a_pin(path):
    with serve_at(f"unix:{path}", "--trace=json") as server, dial(f"unix:{path}") as at:
        at.set_up()('+CLCK="SC",1,"1234"')
        line = server.wait_for("ENABLE PIN")
    assert json.loads(line)["sw"] == "9000"
    assert "31323334" not in line


@contextlib.contextmanager
def reader_and_modem(path, *args):
    with serve("--at", f"unix:{path}", *args) as server, dial(f"unix:{path}") as at:
        yield server.peer(), at.set_up()


def test_neither_reader_nor_modem_disturbs_the_other(path):
    with reader_and_modem(path) as (reader, at):
        assert reader.ok("00A4000C022FE2", "0070000001") == "01"
        offered = reader.exchange("01A40004022F00")
        assert at('+CIMI;+CCHO="A0000000871004"') == [IMSI, "+CCHO: 1"]
        waiting = at.csim("00A40804047FFF6F07")
        assert "83022F00" in reader.ok("01C00000" + offered[2:])
        assert reader.ok("00B0000001") == "98"
        reader.reset()
        assert reader.exchange("A0A40000022FE2") == "9F0F"  # which a USIM session would forbid
        assert at.csim("00C00000" + waiting[2:]).startswith("62")
        assert at.csim("00B0000009") == CODED_IMSI + "9000"
        at("+CFUN=1,1;+CIMI")
        assert reader.ok("00B0000001") == "98"


def test_each_session_verifies_for_itself_on_one_counter(path):
    with reader_and_modem(path, *settings(pin1_enabled="true")) as (reader, at):
        reader.ok(USIM, VERIFY_PIN)
        assert (at.error("+CIMI"), at.error('+CPIN="0000"')) == (11, 16)
        assert reader.send("00200001").sw == "63C2"
        at('+CPIN="1234"')
        reader.reset()
        reader.ok(USIM)
        assert (reader.send("00B0870009").sw, at("+CIMI")) == ("6982", [IMSI])


def test_a_file_is_deleted_under_the_other_session(path):
    with reader_and_modem(path) as (reader, at):
        assert at.csim("00A40804047FFF6F46").startswith("61")
        reader.ok(USIM, VERIFY_ADM, "00E40000026F46", "00A4000C026F07")
        assert at.csim("00C0000001").startswith("62")
        assert at.csim("00B0000001") == "6986"
        for command in VERIFY_ADM, "00E40000026F07":
            assert at.csim(command) == "9000"
        assert at.error("+CIMI") == 22
        assert reader.send("00B0000001").sw == "6986"


def test_a_late_answer_outlasts_the_modems_commands(path):
    control_path = path.with_name("requests")
    with (
        reader_and_modem(path, "--control", control_path) as (reader, at),
        connect(control_path) as control,
    ):
        control.fault(command="READ BINARY", file="EF.ICCID", delay_ms=200)
        reader.write("00B0820001")
        while control.status()["commands"] == 0:
            pass
        assert at("+CIMI") == [IMSI]
        assert reader.read() == "989000"


def test_under_run(path):
    with pyscard("--at", f"pty:{path}") as reader:
        reader.ok(USIM, VERIFY_ADM, "00D6870009089999070000000010")
        with dial(f"pty:{path}") as at:
            assert at.set_up()("+CIMI") == ["999700000000001"]
        assert reader.ok("00B0000001") == "08"
