"""Command lines and their replies: V.250 §5 and §6, and TS 27.007 §4 and §9."""

import random
import re

import pytest

from helpers.support import IMSI, ROOT

OK = b"\r\nOK\r\n"
ERROR = b"\r\nERROR\r\n"
TEXT = f"\r\n{IMSI}\r\n".encode()
LIMIT = 2048


@pytest.fixture
def at(modem):
    return modem()


def test_the_defaults_are_echo_words_and_plain_errors(at):
    at("Z")
    assert at.raw(b"at+cimi\r") == b"at+cimi\r" + TEXT + OK
    assert at.raw(b"AT+CPBR=0\r") == b"AT+CPBR=0\r" + ERROR


@pytest.mark.parametrize(
    "line",
    [
        b"AT+CIMI\r",
        b"at+cimi\r",
        b"AT + CI MI ;\r",
        b"AT+CIMI\n",
        b"AT+CIMI\r\n",
        b"ATE0V1Q0X4&C1&D2S0=0S7=50+CIMI\r",
        b"ATE0;+CMEE=2;V1+CIMI\r",
        b"AT+CIMX\bI\r",
        b'AT\b\b+CIMI"\b\n',
        b"AT+CI\x00M\x1bI\r",
        b"\xff\x00+++ noise\r\nAAT+CIMI\r",
    ],
)
def test_spellings(at, line):
    assert at.raw(line) == TEXT + OK
    assert at.raw(b"AT\r") == OK


def test_a_line_may_come_in_bytes_and_many_at_once(at):
    at("E1")
    at.write(b"AT")
    for byte in b"+CIMI":
        at.write(bytes([byte]))
        at.read_through(re.escape(bytes([byte])))
    assert at.raw(b"\r") == b"\r" + TEXT + OK
    at.write(b"ATE0\r" + b"AT+CIMI\r" * 1000)
    assert at.reply() == ["ATE0\r", "OK"]
    assert [at.reply() for _ in range(1000)] == [[IMSI, "OK"]] * 1000


def test_repeating_a_line(at):
    at("+CIMI")
    assert at.raw(b"A/") == at.raw(b"a/") == TEXT + OK


def test_the_first_failure_ends_the_line(at):
    assert at.send("+CIMI;+NOPE;+CMEE=2") == [IMSI, "ERROR"]
    assert at("+CMEE?") == ["+CMEE: 1"]


def test_frames(at):
    """V.250 table 3"""
    at.write(b"ATV0+CIMI\rAT+NOPE\rATD123;\rAT+CPBR=0\rATV1Q1+CIMI\r")
    assert at.raw(b"ATQ0\r") == f"{IMSI}\r\n0\r4\r3\r+CME ERROR: 21\r".encode() + TEXT + OK
    assert at.raw(b'AT+CPINR="SIM P?N*"\r') == (
        b"\r\n+CPINR: SIM PIN,3,3\r\n+CPINR: SIM PIN2,3,3\r\n" + OK
    )


def test_registers(at):
    assert at("S3?S4?S5?") == ["013", "010", "008"]
    at.write(b"ATS3=33S4=36S5=60\rAT+CIMX<I!")
    assert at.raw(b"AT&FE0!") == f"!$OK!$!${IMSI}!$!$OK!$".encode() + OK


def test_error_modes(at):
    results = [at.send(f"+CMEE={mode};+CPBR=0") for mode in range(3)]
    assert results == [["ERROR"], ["+CME ERROR: 21"], ["+CME ERROR: invalid index"]]


@pytest.mark.parametrize(
    "commands",
    [
        *("+", "&", "+NOPE", "+NOPE=?", "+CIMI?", "+CIMI=1", "+CIMI+CIMI", "+CPIN?x", "?", "\xe9"),
        *("E2", "Z1", "S3", "S3=128", "S99=1", "+CMEE=3", "+CMEE=-1", "+CMEE=1,1", '+CMEE="1"'),
        *("+CMEE=4294967297", "+CMEE=" + "9" * 100, "+CFUN=2", "+CPBR", "+CPBR=", "+CPBF="),
        *('+CSCS="GSM', '+CSCS="G"M"', '+CSCS="GSM"x', '+CSCS="\\4"', '+CSCS="\\GG"'),
        *('+CSIM=8,"00A40004023F00"', '+CSIM=7,"00F2000"', '+CSIM=4,"00A4"', '+CSIM=8,"00A4000G"'),
        *('+CSIM=10,"00 A4 00"', f'+CSIM=524,"{"00" * 262}"', '+CCHO=""', f'+CCHO="{"A0" * 17}"'),
        *("+CRSM=164,28423,0,0,0", "+CRSM=176", "+CRSM=176,28423", "+CRSM=176,65536,0,0,1"),
        *("+CRSM=176,28423,256,0,1", "+CRSM=176,28423,0,0,257", "+CRSM=214,28542,0,0,1"),
        *('+CRSM=214,28542,0,0,2,"00"', '+CRSM=192,28423,,,,,"7F"', "+CPBW=1,1,127", "+CPBW="),
        *(f'+CRSM=192,28423,,,,,"{"7F10" * 20}"', '+CPOL=1,2,"2620"', '+CPOL=1,2,"26201x"'),
        *("+COPS=1", "+COPS=4,2", "+CPBF=Bob"),
        *('+CPIN="123"', '+CPIN="123456789"', '+CPIN="12a4"', '+CLCK="SC",1', '+CLCK="SC",3'),
    ],
)
def test_a_malformed_command_reaches_no_card(at, commands):
    assert at.error(commands) == "ERROR"
    assert at.control.status()["commands"] == 0


def test_the_length_limit(at):
    assert at("+CIMI".ljust(LIMIT)) == [IMSI]
    assert at.error("+CIMI".ljust(LIMIT + 1)) == "ERROR"
    assert at.error("+CIMI".ljust(100 * LIMIT) + "AT+CIMI\b") == "ERROR"
    assert at("+CIMI") == [IMSI]


def test_the_limit_of_a_reply(modem, profile):
    entries = "".join(f"      - {{name: {'x' * 200}}}\n" for _ in range(100))
    text = "files:\n  ADF.USIM/EF.FDN:\n    records: 100\n    record_length: 214\n    content:\n"
    at = modem(*profile(text + entries))
    *lines, result = at.send('+CSCS="UCS2";+CPBS="FD"' + ";+CPBR=1,100" * 20)
    assert result == "+CME ERROR: 20"
    assert 0.99 < sum(len(line) + 2 for line in lines) / 2**20 <= 1


def test_noise_leaves_the_port_usable(at):
    generator = random.Random(27007)
    words = [name.encode() for name in documented_commands()]
    words += b'= , , ; ? " "FF" "SM" 0 1 2 176 28423 \\ \b \xff \x00'.split(b" ")
    for _ in range(3000):
        body = b"".join(generator.choices(words, k=generator.randrange(9)))
        at.write(generator.randbytes(5).replace(b"/", b"") + b"\rAT" + body + b"\r")
        at.write(b"ATZE0+CFUN=1;+CMEE=1;+CGMM;+CGMI\r")
        at.read_through(b"USIM simulator\r\n\r\nvusim\r\n" + OK)
    assert at("+CIMI") == [IMSI]


def documented_commands():
    table = (
        (ROOT / "docs" / "reference/at.md")
        .read_text()
        .partition("## Commands")[2]
        .partition("\n## ")[0]
    )
    return re.findall(r"`([+#][A-Z0-9]+)", "".join(re.findall(r"(?m)^\|[^|]+", table)))


def test_each_command_has_its_test_form(at):
    assert len(documented_commands()) > 45
    for name in documented_commands():
        assert all(line.startswith(name + ": ") for line in at(name + "=?"))
    assert at("+CSIM=?") == []  # as pySim needs it


def test_identification(at):
    assert at("+CGMI;+GMI;+GCAP") == ["vusim", "vusim", "+GCAP: +CGSM"]
    (imei,) = at("+CGSN")
    doubled = "".join(str(int(digit) * (1 + place % 2)) for place, digit in enumerate(imei))
    assert (len(imei), sum(map(int, doubled)) % 10) == (15, 0)  # TS 23.003 Annex B


def test_there_is_no_network(at):
    assert at("+CREG=2;+CREG?;+CEREG?;+COPS=3,2;+COPS?;+CSQ;+CGATT?") == [
        *("+CREG: 2,0", "+CEREG: 0,0", "+COPS: 0", "+CSQ: 99,99", "+CGATT: 0"),
    ]
    assert at("+COPS=2;+COPS=3,0;+COPS?;+COPS=0;+COPS?") == ["+COPS: 2", "+COPS: 0"]
    refused = '+COPS=1,2,"26201"', "+CGATT=1", "D+15555550100;"
    assert [at.error(each) for each in refused] == [30, 30, "NO CARRIER"]
