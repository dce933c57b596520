"""These seeds are for the AT port and the control socket."""

import json
import re

from helpers import cat, network, ota, sms, suci
from seeds.sessions import FDN, LOCKED, MENU, PLAIN, SIM, SUCI, menu_session, sessions
from seeds.sources import WORDS, c_strings, literals, parts


def android_seeds():
    """The top bit of the first byte asks for Android's dialect."""
    rand = "11" * 16
    exchanges = [
        [f'^MBAU="{rand}"', f'^MBAU="{rand},{rand}"', "+CRSM=176,28423,0,0,300"],
        ['+CSIM=10,"0070000001"', "+CGLA=1,10,80f2000000", '+CSIM=10,"0070800100"'],
        ['+CSIM=14,"00a4000c023f00"', "+CRSM=242,0,0,0,0", "+CRSM=192,28474,0,0,15"],
        *literals(r"[+^]\w\w.*", ["integration/modem/test_at_android"]),
    ]
    for lines in exchanges:
        for card in PLAIN, LOCKED, MENU, SIM:
            yield bytes([0x80 | card]) + "".join(f"AT{line}\r" for line in lines).encode()


def registration_seeds():
    visited = {"plmn": "262-01", "name": "Lab", "short_name": "L", "area": 7, "cell": 9}
    typed = (
        "AT+CSQ=?;+CGATT?\r"
        "AT+CREG=2;+CGREG=2;+CEREG=2;+C5GREG=2;+CSQ;+COPS=?;+COPS?;+CGATT=0;+CGATT=1\r"
        'AT+CPIN="1234"\rAT+COPS=1,2,"26201"\rAT+COPS=4,0,"Lab",7\rAT+COPS=2;+COPS=0;+CFUN=4\r'
    )
    for networks in (
        ["001-01", visited | {"equivalent": "208-01,208-02", "signal": 3, "tmsi": "01020304"}],
        [visited | {"technology": "gsm", "reject": 11}, {"plmn": "208-01", "reject": 13}],
        [visited | {"technology": "umts", "reject": 7}],
        [visited | {"technology": "nr", "authentication": "stale_sqn"}],
        [visited | {"authentication": "wrong_key"}],
    ):
        request = json.dumps({"verb": "network", "networks": networks})
        snapshot, restore = (json.dumps({"verb": v, "name": "a"}) for v in ("snapshot", "restore"))
        clear = json.dumps({"verb": "network", "clear": True})
        forbid = json.dumps({"verb": "set", "changes": ["ADF.USIM/EF.FPLMN=62F210" + "12F470" * 3]})
        yield bytes([PLAIN]) + parts(forbid, request, typed)
        for card in PLAIN, LOCKED, SUCI, SIM:
            yield bytes([card]) + parts(request, snapshot, typed, clear, restore, "AT+CREG?\r")


def message_seeds():
    def request(verb, **members):
        return json.dumps({"verb": verb, **members})

    def pdu(command, tpdu):
        return f"AT{command}={sms.size(tpdu)}\r{sms.CARDS_CENTRE}{tpdu}\x1a"

    wanting_report = sms.submit("{a}", "21")
    deliveries = [
        request("sms", **{"text": "€" * 90, "from": "Lab", "class": 2}),
        request("sms", text="я😀" * 30, smsc="+49"),
        request("sms", data="00FF"),
        request("sms", tpdus=[sms.deliver("OK", "C8", "41"), sms.report("00") + "0700040100"]),
        request("sms", report=0, status=65),
    ]
    typings = [
        "AT+CSMS=1;+CNMI=2,2,0,1\r" + pdu("+CMGW", wanting_report) + "AT+CMSS=1\r",
        "AT+CNMI=0,1,0,2\r" + pdu("+CMGS", wanting_report) + pdu("+CMGW", sms.deliver("b")),
        f'AT+CMGF=1;+CSDH=1;+CNMI=2,2;+CSCA="+49"\rAT+CMGW="{sms.FRIEND}"\ra\rb\x1aAT+CMGS=1\r\x1b',
        'AT+CMGF=1;+CSMP=89,"26/12/24,12:34:56-04",0,0;+CSAS\rAT+CMGW="1"\r050003010201C2\x1a',
    ]
    ending = (
        'AT+CNMA=1,2\r0000\x1aAT+CNMA\rAT+CNMI=2;+CMGR=1;+CMGL;+CMGF=0;+CPMS="SR";+CMGL=4\r'
        'AT+CMGD=1;+CPMS="SM";+CMGD=1,4\r'
    )
    for card in PLAIN, SIM, FDN:
        yield from (bytes([card]) + parts(typed, *deliveries, ending) for typed in typings)

    keys = request("set", changes=[f"{name}={key}" for name, key in ota.KEYS.items()])
    command = request("toolkit", add={"command": "send_short_message", "to": "1", "text": "a"})
    for spi, typed in ("1619", "AT\r"), ("1639", "AT+CUSATA=1\r"), ("1639", "AT+SIMSTATE?\r"):
        packet = ota.Security(spi).packet(ota.USIM_TAR, "00A4000C026F0700D600000108")
        download = request("sms", tpdu=ota.deliver("7000", packet))
        yield bytes([PLAIN]) + parts(keys, typed, download, command, "AT\r")


def at_seeds():
    yield from message_seeds()
    yield from registration_seeds()
    yield from android_seeds()
    for lines in literals(r"(?i)(AT|A/|[+&*]\w\w).*", ["integration/modem/*"]):
        typed = "".join("AT" * (line[0] not in "Aa") + line + "\r" for line in lines).encode()
        for card in PLAIN, LOCKED, MENU, SIM, FDN:
            yield bytes([card]) + typed
    names = {text for text in c_strings(*WORDS["at"]) if re.fullmatch(r"[+&*]?[A-Z][A-Z\d]*", text)}
    for name in sorted(names):
        yield b"\0" + "".join(f"AT{name}{form}\r" for form in ("", "?", "=?", "=1")).encode()
    yield b"\0" + f'AT+CPBW=1,"{"1234567890" * 4}",,"Long";+CPBR=1;+CPBW=1\r'.encode()
    whole = f'+CPBW=1,"1",,"A","Work","{"1234567890" * 4}",129,"B","a@b.c","sip:a@b.c",""'
    hide = '+CRSM=214,28611,0,0,4,"2468FFFF";+CPBW=1,"1",,,,,,,,,,1;+CPBS="SM","2468"'
    yield b"\0" + f'AT{whole};{hide};+CPBR=1;^SBNR=?;^SBNR="vcf",0;+CPBW=1\r'.encode()
    toolkit = {"14": "+CUSATT", "C2": "+CUSATE"}
    lines = [f"AT{toolkit[c[2:4]]}={c[10:]}\r" for c in menu_session() if c[2:4] in toolkit]
    yield bytes([MENU]) + "".join(["AT+CUSATA=3\r", *lines]).encode()
    for card, commands in sessions():
        lines = (f'AT+CSIM={len(step)},"{step}"\r' for step in commands[:12])
        yield bytes([card]) + "".join(lines).encode()


def control_seeds():
    command = {"command": "display_text", "text": "Hello", "wait": True}
    for requests in (
        [("watch", {"show_secrets": True}), ("remove", {}), ("insert", {}), ("reset", {"card": 0})],
        [("snapshot", {"name": "a"}), ("restore", {"name": "a"}), ("status", {"id": [1]})],
        [("get", {"key": "EF.FDN:2:number"})],
        [("get", {})],
        [("set", {"changes": ["pin1_tries=1", "EF.FPLMN:plmns=262-01", "service.fdn=true"]})],
        [("fault", {"add": {"command": "VERIFY", "status": "6F00", "times": 2}, "clear": True})],
        [("fault", {"add": {"file": "EF.IMSI", "action": "mute", "delay": 5}})],
        [("fault", {"add": {"channel": 0, "data": "0102", "status": "9000", "nth": 2}})],
        [("get", {"key": "EF.ADN", "show_secrets": True}), ("get", {"key": "pin"})],
        [("toolkit", {"add": command}), ("toolkit", {"clear": True})],
        [("toolkit", {"add": {"command": cat.GET_INPUT}})],
        [("transmit", {"apdu": "00A40004022FE2"}), ("session", {"terminal": "control"})],
        [("find", {"file": "EF.Linear"}), ("find", {"file": "3F00/7FFF"})],
        [("challenge", {"sqn": 64, "amf": "8000", "serving_network": "262-01", "bad_mac": True})],
        [("challenge", {"application": "isim", "stale_sqn": True})],
        [("resync", {"rand": network.RAND, "auts": network.milenage(32).auts})],
        [("suci-key", {"scheme": "B", "key_id": 2}), ("deconceal", {"suci": suci.CLEAR})],
    ):
        yield "".join(json.dumps({"verb": verb, **members}) + "\n" for verb, members in requests)
    for found in literals(
        r"[a-z_]+(, \w+: [^,\[\]']+)+", ["integration/card/test_toolkit_commands"]
    ):
        for text in found:
            pairs = (pair.split(": ") for pair in f"command: {text}".split(", "))
            yield json.dumps({"verb": "toolkit", "add": dict(pairs)})
