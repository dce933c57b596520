"""vusim replay, on captures of our own and on ones that are put together here."""

import gzip
import random
import struct

import pytest

from helpers.building import WALLET, Installation, altered
from helpers.captures import (
    ATR,
    block,
    ethernet,
    gsmtap,
    ipv4,
    ipv6,
    packet,
    pcap,
    pcapng,
    record,
    replay,
    section,
    sniffed,
    tshark,
    udp,
)
from helpers.clients import acceptance, auc_gen, authenticate
from helpers.machine import execute, require, snapshot
from helpers.sessions import FAULTS, IMSI_BYTES, READ_IMSI, T1, faulty_session, secret_session
from helpers.support import USIM, VERIFY_ADM, VERIFY_PIN, assert_refused, lv, pin, settings, vusim

SELECTED = USIM + "9000"
SAME = READ_IMSI + IMSI_BYTES + "9000"
OTHER = READ_IMSI + "089999070000000010" + "9000"
LOCKED = settings(pin1_enabled="true")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "card.pcap"


@pytest.fixture
def play(path):
    """Replays exchanges of T=0, and gives the differences."""

    def run(*exchanges, args=()):
        path.write_bytes(pcap(map(sniffed, exchanges)))
        return replay(path, *args)[0]["differences"]

    return run


def test_the_list(path):
    exchanges = SELECTED, SAME, OTHER, "00A4000C026F99" + "9000", "00A40004026F07" + "6101"
    path.write_bytes(pcapng(map(sniffed, exchanges)))
    result = vusim("replay", path)
    assert (result.returncode, result.stderr) == (1, "")
    *lines, _, summary = result.stdout.splitlines()
    assert lines == [
        "packet 3: READ BINARY ADF.USIM/EF.IMSI (00B0870009): the data differs",
        "  captured 9000 ok: 089999070000000010",
        f"  replayed 9000 ok: {IMSI_BYTES}",
        "packet 4: SELECT ADF.USIM/6F99 (00A4000C026F99): the status differs",
        "  captured 9000 ok",
        "  replayed 6A82 file not found",
        "packet 5: SELECT ADF.USIM/EF.IMSI (00A40004026F07): the data differs",
        "  captured 6101 response available (1 not fetched)",
    ]
    assert summary == "5 answers: 2 the same, 1 with another status, 2 with other data"


FORMATS = {
    "big-endian pcap": lambda packets: pcap(map(ethernet, packets), order=">"),
    "nanoseconds": lambda packets: pcap(map(ethernet, packets), magic=0xA1B23C4D),
    "big-endian pcapng": lambda packets: pcapng(map(ethernet, packets), order=">"),
    "padded": lambda packets: pcap(ethernet(each) + bytes(9) for each in packets),
    "vlan": lambda packets: pcap(ethernet(b"\0\1\x08\0" + each, 0x8100) for each in packets),
    "raw": lambda packets: pcapng(packets, 101),
    "ipv4": lambda packets: pcap(packets, 228),
    "null": lambda packets: pcap((b"\2\0\0\0" + each for each in packets), 0),
    "any": lambda packets: pcap((b"\0\0\3\4\0\6" + bytes(8) + b"\x08\0" + p for p in packets), 113),
    "any2": lambda packets: pcap(
        (b"\x08" + bytes(7) + b"\3\4" + bytes(10) + p for p in packets), 276
    ),
    "ip options": lambda packets: pcap((ipv4(p[20:], options=b"\1" * 4) for p in packets), 101),
    "ipv6": lambda packets: pcap(ethernet(ipv6(each[20:]), 0x86DD) for each in packets),
    "ipv6 options": lambda packets: pcap(
        (ipv6(b"\x11\0\1\4" + bytes(4) + each[20:], 0) for each in packets), 229
    ),
    "simple blocks": lambda packets: (
        section(101) + b"".join(block(3, struct.pack("<I", len(p)) + p) for p in packets)
    ),
    "sections": lambda packets: (
        section(147, 101)
        + packet(packets[0], 1)
        + block(0x80000001, bytes(10000))
        + section(1, order=">")
        + b"".join(packet(ethernet(each), order=">") for each in packets[1:])
    ),
}


@pytest.mark.parametrize("name", FORMATS)
def test_formats(path, name):
    path.write_bytes(FORMATS[name]([ipv4(udp(gsmtap(each))) for each in (SELECTED, SAME, OTHER)]))
    assert tshark(path, "frame.number") == [["1"], ["2"], ["3"]]
    found, said = replay(path)
    assert ([each["packet"] for each in found["differences"]], found["answers"]) == ([3], 3)
    assert said == ""


def test_other_traffic_is_passed_over(path):
    datagram = udp(gsmtap(OTHER))
    noise = [
        ethernet(ipv4(b"\3\3" + bytes(6) + ipv4(datagram), protocol=1)),
        ethernet(ipv6(b"\1\4" + bytes(6) + ipv6(datagram), protocol=58), 0x86DD),
        ethernet(ipv4(datagram, protocol=6)),
        ethernet(ipv4(datagram, fragment=100)),
        ethernet(ipv4(datagram), 0x0806),
        ethernet(ipv4(udp(b"\2\4\1" + gsmtap(OTHER)[3:]))),  # the radio's GSMTAP
        ethernet(ipv4(udp(b"\2\4\4\1" + gsmtap(OTHER)[4:], port=53))),
        ethernet(ipv4(udp(bytes(60000), port=9))),
        sniffed("FF109679", subtype=2),  # PPS
        b"",
    ]
    last = ethernet(ipv4(udp(gsmtap(OTHER), port=5000)))
    path.write_bytes(pcapng([sniffed(SELECTED), *noise, last]))
    found, said = replay(path)
    assert ([each["packet"] for each in found["differences"]], found["answers"]) == ([12], 2)
    assert said == ""


@pytest.mark.parametrize("subtype", [ATR, 0])
def test_an_atr_resets_the_card(path, subtype):
    read = "00B0000009" + "6986"
    path.write_bytes(
        pcap([sniffed(SELECTED), sniffed(SAME), sniffed("3B00", subtype), sniffed(read)])
    )
    found, said = replay(path)
    assert (found["differences"], found["answers"]) == ([], 3)
    assert "packet 3: the captured ATR is not the card's" in said


def test_whole_answers_are_compared(play, card):
    fcp = card().ok("00A40004022FE2")
    size = len(fcp) // 2
    select = "00A40004022FE2" + f"61{size:02X}"
    assert not play(select, "00C00000" + lv(fcp) + "9000")
    assert not play(select, "00C0000000" + f"6C{size:02X}", "00C00000" + lv(fcp) + "9000", args=T1)
    first = "00C00000" + lv(fcp[:8]) + f"61{size - 4:02X}"
    assert not play(select, first, "00C00000" + lv(fcp[8:]) + "9000")
    assert not play(select, first, SELECTED)
    assert not play(SELECTED, "00B0870000" + "6C09", SAME, "00B0870000" + "6C09")
    assert not play(SELECTED, "00B0870000" + "6C09", SAME, args=T1)

    (longer,) = play("00A40004022FE2" + f"61{size + 1:02X}", "00C00000" + lv(fcp + "00") + "9000")
    assert (longer["packet"], longer["differs"], longer["name"]) == (1, "data", "SELECT")
    assert (longer["captured"]["data"], longer["replayed"]["data"]) == (fcp + "00", fcp)
    (shorter,) = play(SELECTED, "00B087000A" + IMSI_BYTES + "FF9000")
    assert (shorter["differs"], shorter["replayed"]["data"]) == ("data", IMSI_BYTES)


def test_the_direction_of_data(play):
    update = "00D6000002" + "6465" + "9000"
    assert not play("00A4000C022F05" + "9000", update, "00B0000002" + "6465" + "9000")
    fetch, response = play("8012000002" + "D000" + "9000", "8014000002" + "8100" + "9000")
    assert (fetch["name"], fetch["command"]) == ("FETCH", "8012000002")
    assert (response["name"], response["command"]) == ("TERMINAL RESPONSE", "80140000028100")
    # A card may refuse the header, and then the data never comes.
    assert not play(SELECTED, "00D6870009" + "6982", "0020000208" + "6A88")


def test_what_follows_from_a_missing_file_is_marked_and_masked(play):
    read = "00B0000002" + "ABCD" + "9000"
    found = play(
        "00A4000C022FE2" + "9000", "00A4000C022F99" + "9000", read, "00A4000C022F05" + "9000", read
    )
    assert [(each["packet"], each["follows"], each["captured"]["data"]) for each in found] == [
        (2, None, None),
        (3, 2, "****"),
        (5, None, "ABCD"),
    ]


def test_secrets_are_masked_unless_asked(play):
    vector = auc_gen("-s", "64")
    answer = acceptance(vector)[:-2] + "00"
    exchanges = (
        "0020008108" + pin("2468") + "9000",
        SELECTED,
        authenticate(vector) + "6135",
        "00C00000" + lv(answer) + "9000",
    )
    verify, run = play(*exchanges)
    assert (verify["target"], verify["command"]) == ("key 81", "0020008108" + "*" * 16)
    assert run["captured"]["data"] == run["replayed"]["data"] == "DB".ljust(len(answer), "*")
    verify, run = play(*exchanges, args=["--show-secrets"])
    assert verify["command"] == exchanges[0][:-4]
    assert (run["captured"]["data"], run["replayed"]["data"]) == (answer, acceptance(vector))


@pytest.mark.parametrize("shown", [(), ("--show-secrets",)])
@pytest.mark.parametrize("protocol", [(), T1])
def test_our_capture_replays_without_a_difference(path, card, shown, protocol):
    vector = auc_gen("-s", "64")
    c = card("--pcap", path, *LOCKED, *protocol, *shown)
    for _ in range(4):
        assert c.send("0020000108" + pin("0000")).sw == "63C2"
        c.ok(VERIFY_PIN)
    c.ok(*secret_session(vector), authenticate(vector), "0084000008", "00A40004023F0000")
    token = c.ok("807600000400010105")[4:]
    c.reset()
    c.ok("8076010008" + token, USIM, READ_IMSI)
    c.reset()
    assert [c.send("A020000208" + pin("0000")).sw for _ in range(3)] == ["9804", "9804", "9840"]
    c.ok("A02C000210" + pin("87654321") + pin("1111"), "A020000208" + pin("1111"))
    c.send("A0A40000027F20")
    c.ok("A0C000000F")
    c.ok("002C000110" + pin("12345678") + pin("2222"), "0026000108" + pin("2222"))
    c.close()
    found, said = replay(path, *LOCKED, *protocol)
    assert (found["differences"], found["answers"], said) == ([], 30, "")


def test_a_masked_capture_still_shows_what_differs(path):
    vector = auc_gen("-s", "64")
    record(path, [VERIFY_PIN, USIM, authenticate(vector)], *LOCKED)
    assert not replay(path, *LOCKED, *settings(pin1="9999"))[0]["differences"]
    (wrong_key,) = replay(path, *LOCKED, *settings(k="11" * 16))[0]["differences"]
    assert (wrong_key["name"], wrong_key["replayed"]["sw"]) == ("AUTHENTICATE", "9862")
    (stale,) = replay(path, *LOCKED, *settings(sqn=6400))[0]["differences"]
    assert stale["differs"] == "data"


def test_a_masked_pin_of_an_applet_is_skipped(path, tmp_path):
    installed = Installation(tmp_path)
    applet = "--applet", installed.plugin(tmp_path / "wallet.so", WALLET)
    commands = "00A4040C07F077616C6C6574", *["802000000432343638"] * 4, "8050000002"
    record(path, commands, *applet)
    found, said = replay(path, *applet)
    assert (found["differences"], found["answers"], found["skipped"]) == ([], 2, 4)
    assert "packet 3 (and 3 more): skipped" in said
    record(path, commands, *applet, "--show-secrets")
    found, said = replay(path, *applet)
    assert (found["differences"], found["answers"], said) == ([], 6, "")


@pytest.mark.parametrize(
    ("cla", "old", "new"),
    [
        ("00", "VUSIM_CLASS_UICC, 0x20", "VUSIM_CLASS_ISO, 0x20"),
        ("80", ".aid = {aid, sizeof aid}", ".kind = VUSIM_APPLET_PLATFORM, .aid = {aid, 0}"),
    ],
)
def test_so_it_is_in_any_class_and_kind_of_applet(path, tmp_path, cla, old, new):
    (tmp_path / "own.c").write_text(altered(old, new), encoding="utf-8")
    applet = "--applet", Installation(tmp_path).plugin(tmp_path / "own.so", tmp_path / "own.c")
    record(path, ["00A4040C07F077616C6C6574", cla + "2000000432343638 = 9000"], *applet)
    found, _ = replay(path, *applet)
    assert (found["differences"], found["answers"], found["skipped"]) == ([], 1, 1)


def test_faults_are_left_out(path, profile):
    faulty_session("--pcap", path, *profile(FAULTS))
    status, challenge = replay(path, *profile(FAULTS))[0]["differences"]
    assert (status["fault"], status["captured"]["sw"]) == (True, "6F00")
    assert (challenge["captured"]["status"], challenge["replayed"]["sw"]) == ("no answer", "9000")


def test_the_card_file_is_not_changed(path, tmp_path, card):
    file = tmp_path / "my.card"
    vusim("create", file)
    record(path, ["00B082000A", "00B085000A", VERIFY_ADM, "00D685000401020304", "00B085000A"])
    before = snapshot(tmp_path)
    assert not replay(file, path)[0]["differences"]
    (iccid,) = replay(file, path, *settings(iccid="8949000000000000012"))[0]["differences"]
    assert iccid["target"] == "EF.ICCID"
    assert snapshot(tmp_path) == before
    card(file).ok(USIM)
    with open(path, "rb") as capture:
        assert not replay(file, "-", stdin=capture)[0]["differences"]


@pytest.mark.parametrize("write", [pcap, pcapng])
def test_a_truncated_capture_goes_as_far_as_it_can(path, write):
    frames = [sniffed(each) for each in (SELECTED, OTHER, OTHER)]
    whole, start = write(frames), len(write(frames[:2]))
    for size in range(start, len(whole), 3):
        path.write_bytes(whole[:size])
        found, said = replay(path)
        assert (found["answers"], found["complete"]) == (2, size == start)
        assert ("is truncated after packet 2" in said) == (size > start)


def test_an_atr_that_is_cut_short_is_not_called_another(path, tmp_path):
    record(path, ["80F2000C00"])
    cut = execute(require("editcap", "wireshark-common"), "-s", "68", path, tmp_path / "cut")
    assert cut.returncode == 0, cut.stderr
    found, said = replay(tmp_path / "cut")
    assert (found["answers"], said) == (1, "")


def test_damage_is_told(path):
    good = [sniffed(SELECTED), sniffed(OTHER)]
    for capture in (
        pcap(good) + b"\xff" * 100,
        pcapng(good) + packet(good[1])[:-4] + bytes(4),
        pcapng(good) + packet(good[1], interface=1),
        pcapng(good) + block(6, struct.pack("<5I", 0, 0, 0, 999, 999)),
    ):
        path.write_bytes(capture)
        found, said = replay(path)
        assert found["answers"] == 2
        assert "is damaged after packet 2" in said

    unreadable = good[1][:-1], sniffed("00B087"), sniffed("00D6000009" + "0102" + "9000")
    path.write_bytes(pcap([good[0], *unreadable, good[1]]))
    found, said = replay(path)
    assert (found["answers"], found["skipped"]) == (2, 3)
    assert "packet 2 (and 2 more): skipped" in said


def test_no_mutation_makes_it_crash(path):
    record(path, [*secret_session(auc_gen("-s", "64")), "00A40004023F00", "00B0"])
    seeds = path.read_bytes(), pcap(sniffed(each) for each in (SELECTED, SAME, OTHER))
    rng = random.Random(1)
    for _ in range(100):
        capture = bytearray(rng.choice(seeds))
        for _ in range(rng.randint(1, 8)):
            capture[rng.randrange(len(capture))] = rng.choice([0, 1, 0xFF, rng.randrange(256)])
        path.write_bytes(capture)
        result = vusim("replay", path)
        assert result.returncode in (0, 1)
        assert all(line.startswith("vusim: ") for line in result.stderr.splitlines())


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b"00A40004023F00\n", "no capture"),
        (gzip.compress(pcap([])), "gunzip"),
        (pcap([])[:10], "truncated"),
        (pcapng([])[:10], "truncated"),
        (pcap([ethernet(ipv4(udp(b"x")))]), "no command of a SIM"),
    ],
    ids=range(6),
)
def test_what_is_no_capture(path, content, words):
    path.write_bytes(content)
    assert_refused(vusim("replay", path), str(path), words)


def test_wrong_arguments(path, tmp_path):
    assert_refused(vusim("replay"), "name a capture", status=2)
    assert_refused(vusim("replay", path), "No such file")
    assert_refused(vusim("replay", tmp_path), "directory")
    record(path, [USIM])
    assert_refused(vusim("replay", tmp_path / "none.card", path), "none.card")
    assert_refused(vusim("replay", "usim", path, "--profile", "blank"), "place of CARD", status=2)
