"""Several cards in one trace."""

import json

from helpers.captures import replay, tshark
from helpers.machine import execute, require
from helpers.serving import fleet
from helpers.sessions import READ_IMSI
from helpers.support import USIM, settings, vusim


def test_the_cards_stay_apart(tmp_path):
    paths = [tmp_path / "alice.card", tmp_path / "bob.card"]
    vusim("create", paths[0])
    vusim("create", paths[1], *settings(imsi="999700000000001"))
    capture, report = tmp_path / "fleet.pcapng", tmp_path / "report.json"
    with fleet(2, *paths, "--trace", "--pcap", capture, "--report", report) as served:
        alice, bob = served.cards
        bob.ok(USIM)
        assert alice.exchange("00A40004022FE2").startswith("61")
        bob.ok(READ_IMSI)
        alice.ok("00C00000" + alice.exchange("00C0000000")[2:], "00B000000A")
    first, second = served.names

    assert f"[{second}] > READ BINARY ADF.USIM/EF.IMSI: {READ_IMSI}" in served.log
    assert [
        (each["card"], list(each["files"])) for each in json.loads(report.read_text())["cards"]
    ] == [
        (first, ["EF.ICCID"]),
        (second, ["ADF.USIM", "ADF.USIM/EF.IMSI"]),
    ]
    assert tshark(capture, "frame.interface_name", "ip.src", only="gsm_sim.apdu.ins == 0xb0") == [
        [second, "127.0.0.2"],
        [first, "127.0.0.1"],
    ]
    assert len(tshark(capture, "frame.number", only="udp.payload[8:2] == 00:02")) == 3

    (imsi,) = replay(paths[0], capture)[0]["differences"]
    assert (imsi["card"], imsi["target"]) == (2, "ADF.USIM/EF.IMSI")
    assert ", card 2: READ BINARY" in vusim("replay", paths[0], capture).stdout
    piped = replay("/dev/stdin", capture, input="settings: {imsi: '999700000000001'}\n")[0]
    assert (piped["answers"], piped["differences"]) == (4, [])
    only = "-Y", f'frame.interface_name == "{second}"'
    execute(require("tshark", "tshark"), "-r", capture, *only, "-w", tmp_path / "bob.pcapng")
    found, _ = replay(paths[1], tmp_path / "bob.pcapng")
    assert (found["differences"], found["answers"]) == ([], 2)
