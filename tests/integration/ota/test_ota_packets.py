"""Secured packets and their segments: TS 102 225 and TS 31.115."""

import dataclasses
import itertools
import random

import pytest

from helpers.cat import DISPLAY_TEXT, bits
from helpers.control_client import connect, serve_with_control
from helpers.ota import (
    AES,
    CRC16,
    CRC32,
    DES,
    DES3,
    KEYS,
    KIC,
    KID,
    SIM_TAR,
    UICC_TAR,
    USIM_TAR,
    USUAL,
    Security,
    apdu,
    crc16,
    deliver,
    download,
    downloads,
    envelope,
    tlv,
)
from helpers.remote import NEW_IMSI, SILENCE, Terminal, rename, select, update
from helpers.support import USIM, assert_refused, pin, rows, settings, tlv_list, vusim

SCRIPT = rename("A")
LONG_SCRIPT = select("6F46") * 40 + SCRIPT  # three segments
LOWEST = "--set", "ota_msl=00"
KEY24, KEY32 = KIC + KID[:16], KIC + KID
PLAIN_AES = Security("1209", AES, AES)

SUITES = {
    "DES": Security(cipher=DES, checksum=DES, kic=KIC[:16], kid=KID[:16]),
    "two-key": USUAL,
    "three-key": Security(cipher=DES3, checksum=DES3, kic=KEY24, kid=KEY24[::-1]),
    "AES-128": Security(cipher=AES, checksum=AES),
    "AES-192": Security(cipher=AES, checksum=AES, kic=KEY24, kid=KEY24[::-1], version=15),
    "AES-256": Security(cipher=AES, checksum=AES, kic=KEY32, kid=KEY32[::-1], mac_size=4),
    "mixed": Security(cipher=AES, version=10),
    "checksum only": Security("1209"),
    "AES checksum only": PLAIN_AES,
    "no counter": Security("0619"),
}


def keys_of(security):
    return {f"kic{security.version}": security.kic, f"kid{security.version}": security.kid}


def single(packet):
    return download(deliver("7000", packet))


@pytest.mark.parametrize("security", SUITES.values(), ids=SUITES)
def test_algorithms(ota_terminal, security):
    """With every length of padding, in both directions"""
    terminal = ota_terminal(keys=keys_of(security))
    for size in range(1, 18):
        data = f"{size:02X}" * size
        script = select("6F46") + update(data) + f"00B00000{size:02X}"
        por = terminal.packet(script, security=security).por
        assert por == (0, "039000" + data, size, USIM_TAR, True)


@pytest.mark.parametrize("crc", [CRC16, CRC32])
def test_redundancy_check(ota_terminal, crc):
    assert crc16(bytes([1, 2, 3, 4, 5])) == 0x22EC  # Annex B
    terminal, security = ota_terminal("--set", "ota_msl=01"), Security("1105", checksum=crc)
    damaged = security.packet(USIM_TAR, SCRIPT).removesuffix("41") + "42"
    assert terminal.download(single(damaged), security).por.status == 1
    assert terminal.packet(SCRIPT, security=security).por == (0, "029000", 1, USIM_TAR, True)


def cut(packet, size):
    return f"{size - 2:04X}" + packet[4 : 2 * size]


def with_header(packet, offset, value):
    return packet[: 2 * offset] + value + packet[2 * offset + len(value) :]


GOOD = USUAL.packet(USIM_TAR, SCRIPT)


def made(spi="1619", **changes):
    return Security(spi, **changes).packet(USIM_TAR, SCRIPT)


STRANGERS = {
    "wrong KID key": (made(kid=KIC), 1, "the checksum is wrong"),
    "wrong KIc key": (made(kic=KID), 1, "the checksum is wrong"),
    "wrong key, by SMS-SUBMIT": (made("1639", kid=KIC), 1, "the checksum is wrong"),
    "half a block": (cut(GOOD, 38), 5, "no whole number of blocks"),
    "no such version": (made(version=2), 6, "a key that the card does not have"),
    "two versions": (with_header(GOOD, 6, "35"), 6, "another key version"),
    "two versions, one unused": (with_header(made("1209"), 5, "35"), 6, "another key version"),
    "single DES with a longer key": (made(cipher=DES), 6, "a key of another length"),
    "implicit algorithm": (with_header(GOOD, 6, "10"), 6, "the KID names an implicit"),
    "short DES checksum": (made(mac_size=4), 6, "no checksum of the length"),
    "signature": (made("1701"), 6, "digital signature"),
    "receipt with a CRC": (made("1605"), 6, "another kind of checksum"),
    "only the receipt ciphered": (made("1219"), 6, "asks for a ciphered proof"),
    "no security": (made("0001"), 10, "below ota_msl"),
    "no security, by SMS-SUBMIT": (made("0021"), 10, "below ota_msl"),
    "no security, but a signed receipt": (made("0009"), 10, "below ota_msl"),
    "only ciphered": (made("1401"), 10, "below ota_msl"),
    "only a CRC": (made("1505"), 10, "below ota_msl"),
}


@pytest.mark.parametrize(("packet", "status", "reason"), STRANGERS.values(), ids=STRANGERS)
def test_a_stranger_gets_a_bare_status(ota_terminal, packet, status, reason):
    """§4.1, rule 4"""
    terminal = ota_terminal(keys=KEYS | {"kid3": KID})
    before = rows(terminal.path)
    outcome = terminal.download(single(packet))
    assert outcome[:3] == ("9000", f"027100000B0A{USIM_TAR}{0:012X}{status:02X}", [])
    assert reason in terminal.notes()
    assert rows(terminal.path) == before


@pytest.mark.parametrize(
    ("spi", "tar", "counter", "status"),
    [
        ("1619", USIM_TAR, 4, 2),
        ("1619", USIM_TAR, 5, 2),
        ("1E19", USIM_TAR, 5, 2),
        ("1E19", USIM_TAR, 7, 3),
        ("1619", "B00002", 6, 9),
        ("1619", "000001", 6, 9),
        ("0619", USIM_TAR, 6, 10),
        ("0E19", USIM_TAR, 6, 10),
        ("1209", USIM_TAR, 6, 10),
        ("161A", USIM_TAR, 5, 2),
        ("1639", USIM_TAR, 5, 2),
    ],
)
def test_a_known_sender_gets_a_secured_status(ota_terminal, spi, tar, counter, status):
    """§4.1, rule 3"""
    terminal = ota_terminal(*settings(ota_counter1=5, ota_msl=16))
    before = rows(terminal.path)
    outcome = terminal.packet(SCRIPT, tar, Security(spi), counter)
    assert outcome.por == (status, "", counter, tar, True)
    assert outcome.kinds == ["1300"] * (spi == "1639")
    assert rows(terminal.path) == before


def test_more_padding_than_data(ota_terminal):
    terminal = ota_terminal()
    packet = USUAL.packet(USIM_TAR, SCRIPT, padding_count=200)
    assert terminal.download(single(packet)).por.status == 5
    assert terminal.name() == "v"


INCONSISTENT = {
    "empty": "",
    "cut in the header": GOOD[:16],
    "shorter than its CPL": GOOD[:-16],
    "longer than its CPL": GOOD + "00" * 8,
    "CHL too small": with_header(GOOD, 2, "0C"),
    "CHL beyond the end": with_header(GOOD, 2, "F0"),
    "CHL without a checksum": with_header(GOOD, 2, "0D"),
    "reserved PoR bits": made("161B"),
}


@pytest.mark.parametrize("packet", INCONSISTENT.values(), ids=INCONSISTENT)
def test_an_inconsistent_header_gets_no_answer(ota_terminal, packet):
    """§4.1, rule 5"""
    terminal = ota_terminal()
    before = rows(terminal.path)
    assert terminal.download(single(packet)) == SILENCE
    assert "discarded" in terminal.notes()
    assert rows(terminal.path) == before


def test_other_messages(ota_terminal):
    terminal, tpdu = ota_terminal(), deliver("7000", GOOD)
    for other in "04" + tpdu[2:], tpdu.replace("7FF6", "7FF2"), deliver("7100", GOOD):
        assert terminal.download(download(other)) == SILENCE
    broken = [tpdu[: 2 * size] for size in range(len(tpdu) // 2)] + [deliver("7005", GOOD)]
    for data in *map(download, broken), tlv("D1", "82028381"):
        assert terminal.download(data).sw == "6F00"
    assert terminal.name() == "v"


def test_the_envelope_needs_no_address_and_no_profile(ota_terminal):
    terminal = ota_terminal(offers=None)
    outcome = terminal.download(tlv("D1", "02028381" + tlv("0B", deliver("7000", GOOD))))
    assert (outcome.sw, outcome.por.data, terminal.name()) == ("9000", "029000", "A")


@pytest.mark.parametrize("packet", [GOOD, made("0001"), made("0001", version=0)])
def test_a_card_without_keys_accepts_nothing(ota_terminal, packet):
    terminal = ota_terminal(*LOWEST, keys={})
    before = rows(terminal.path)
    assert terminal.download(single(packet)).por.status == 6
    assert "has no keys" in terminal.notes()
    assert rows(terminal.path) == before


def test_a_level_of_00_lets_anyone_in(ota_terminal):
    terminal = ota_terminal(*LOWEST)
    assert terminal.run(SCRIPT, security=Security("0001", version=0)) == "029000"
    assert terminal.packet(SCRIPT, security=Security("1001", version=0)).por.status == 6


def test_each_version_has_a_lasting_counter(ota_terminal, card):
    terminal, second = ota_terminal(*settings(kic2=KIC, kid2=KID)), Security(version=2)
    assert terminal.packet(SCRIPT, counter=0x0102030405).por.status == 0
    assert terminal.packet(SCRIPT, security=second, counter=1).por.status == 0
    for spi in "0619", "0E19":  # neither checked nor taken over
        assert terminal.packet(SCRIPT, security=Security(spi), counter=7).por.status == 0
    terminal.card.close()
    assert "ota_counter1: 4328719365" in vusim("export", terminal.path).stdout

    later = Terminal(card(terminal.path))
    assert later.packet(SCRIPT, counter=0x0102030405).por.status == 2
    assert later.packet(SCRIPT, security=Security("1E19")).por.status == 0
    later.card.close()
    assert vusim("set", terminal.path, "ota_counter1=0").returncode == 0
    last = Terminal(card(terminal.path))
    assert last.packet(SCRIPT, counter=1).por.status == 0
    assert last.packet(SCRIPT, security=second, counter=1).por.status == 2


def test_a_failing_script_uses_up_its_counter(ota_terminal):
    terminal = ota_terminal()
    assert terminal.run(select("1234")) == "016A82"
    assert terminal.packet(SCRIPT, counter=1).por.status == 2


def test_the_last_counter_blocks(ota_terminal):
    terminal = ota_terminal()
    statuses = [terminal.packet(SCRIPT, counter=2**40 - 1).por.status for _ in range(2)]
    assert statuses == [0, 4]


@pytest.mark.parametrize("spi", ["1600", "161A"])
def test_no_receipt_unless_it_is_asked_for(ota_terminal, spi):
    terminal = ota_terminal()
    outcome = terminal.packet(SCRIPT, security=Security(spi))
    assert (outcome.por, outcome.kinds, terminal.name()) == (None, ["0101"], "A")
    assert terminal.packet(SCRIPT, security=Security("1600"), counter=1) == SILENCE


def test_a_submitted_receipt_goes_before_the_refresh(ota_terminal):
    outcome = ota_terminal().packet(select("6F07") + update(NEW_IMSI), security=Security("1639"))
    assert (outcome.response, outcome.kinds) == ("", ["1300", "0104"])
    assert outcome.por == (0, "029000", 1, USIM_TAR, True)


def test_a_terminal_that_cannot_send_gets_the_receipt_itself(ota_terminal):
    outcome = ota_terminal(offers=bits((1, 1))).packet(SCRIPT, security=Security("1639"))
    assert (outcome.commands, outcome.por.data) == ([], "029000")


BIG = "files: {EF.Big: {id: 2F1A, structure: transparent, size: %d, content: '%s'}}"


@pytest.mark.parametrize("security", [USUAL, SUITES["AES-128"], Security("1621"), PLAIN_AES])
def test_long_responses(ota_terminal, profile, security):
    """They are whole for as long as eight messages hold them, and then cut."""
    content = random.Random(1).randbytes(1200).hex().upper()
    terminal = ota_terminal(*profile(BIG % (1200, content)))
    counts = set()
    for size in *range(85, 130), *range(245, 260), 512, 513, *range(1020, 1060):
        outcome = terminal.packet(select("2F1A") + f"00B0{1200 - size:04X}00", UICC_TAR, security)
        status, data = outcome.por.data[:6], outcome.por.data[6:]
        counts.add(len(outcome.commands))
        if status == "0262F1":
            assert len(outcome.commands) == 8
            assert content[-2 * size : -2].startswith(data)
        else:
            assert (status, data) == ("029000", content[-2 * size :])
        assert len(outcome.response) <= 2 * 140
        if outcome.commands and outcome.response:
            assert security.por(outcome.response)[:2] == (0x0B, "")
    assert status == "0262F1"
    assert {2, 3, 8} < counts


def test_a_long_response_is_cut_to_one_report(ota_terminal, profile):
    terminal = ota_terminal(*profile(BIG % (300, "AB..AB")), offers=None)
    # 140 bytes less 9 in the clear are 16 blocks, less 15 of the header and 3 of table 5.1.
    assert terminal.run(select("2F1A") + "00B0000000", UICC_TAR) == "0262F1" + "AB" * 110


@pytest.mark.parametrize(("offers", "error"), [("FF" * 4, "9E"), ("EF" + "FF" * 3, "9F")])
def test_class_a0(ota_terminal, offers, error):
    terminal = ota_terminal("--set", "uicc=false", offers=offers, cla="A0")
    script = select("7F20", "6F46", cla="A0") + update("41", 1, "A0")
    outcome = terminal.packet(script, SIM_TAR)
    assert (outcome.sw[:2], outcome.por.data, outcome.kinds) == ("9F", "039000", ["0101"])
    assert outcome.commands[0].endswith("013F007F206F46")
    outcome = terminal.packet(script, SIM_TAR, counter=1)
    assert (outcome.sw[:2], outcome.por.status) == (error, 2)
    assert terminal.run(select("3F00"), UICC_TAR, Security("0619")) == "016E00"


@pytest.mark.parametrize(("file", "tar"), [("ADF.USIM", USIM_TAR), ("DF.GSM", SIM_TAR)])
def test_a_tar_needs_its_application(ota_terminal, profile, file, tar):
    terminal = ota_terminal(*profile(f"files: {{{file}: {{remove: true}}}}"))
    assert terminal.packet(select("3F00"), tar).por.status == 9


# Segments


def segments(script=LONG_SCRIPT, counter=1, **options):
    return downloads(USUAL.packet(USIM_TAR, script, counter), **options)


@pytest.mark.parametrize("reference", ["07", "0107"])
def test_segments_in_any_order(ota_terminal, reference):
    terminal = ota_terminal()
    for counter, order in enumerate(itertools.permutations(range(3)), 1):
        parts = segments(counter=counter, reference=reference)
        *earlier, last = (terminal.download(parts[n]) for n in order)
        assert (earlier, last.por[:3]) == ([SILENCE] * 2, (0, "2A9000", counter))


@pytest.mark.parametrize("order", ["01", "02", "12", "001", "0101", "1122", "000"])
def test_a_missing_segment_is_not_made_up_for(ota_terminal, order):
    terminal, parts = ota_terminal(), segments()
    before = rows(terminal.path)
    assert [terminal.download(parts[int(n)]) for n in order] == [SILENCE] * len(order)
    assert rows(terminal.path) == before


def test_a_repeated_segment_runs_nothing(ota_terminal):
    terminal = ota_terminal()
    parts = downloads(Security("0619").packet(USIM_TAR, LONG_SCRIPT))
    ran = [terminal.download(parts[n]) != SILENCE for n in (0, 0, 1, 1, 2, 2, 1)]
    assert ran == [False] * 4 + [True, False, False]
    assert "segment 1 of 3 is repeated" in terminal.notes()


def test_a_replayed_message(ota_terminal):
    terminal = ota_terminal()
    outcomes = [terminal.download(part) for part in segments() * 2]
    assert [each.por.status for each in outcomes if each != SILENCE] == [0, 2]


def test_another_segment_of_the_same_number_starts_anew(ota_terminal):
    terminal, old, new = ota_terminal(), segments(), segments(counter=2)
    assert [terminal.download(part) for part in (*old[:2], new[0], new[2])] == [SILENCE] * 4
    assert terminal.download(new[1]).por[:3] == (0, "2A9000", 2)


@pytest.mark.parametrize("difference", [{"reference": "02"}, {"sender": "04812143"}, {"size": 90}])
def test_messages_may_interleave(ota_terminal, difference):
    terminal, one, other = ota_terminal(), segments(), segments(counter=2, **difference)
    for part in *one[:-1], *other[:-1]:
        assert terminal.download(part) == SILENCE
    assert [terminal.download(each[-1]).por[::2] for each in (one, other)] == [
        (0, 1, True),
        (0, 2, True),
    ]


def test_a_stale_segment_does_not_spoil_its_reference(ota_terminal):
    terminal = ota_terminal()
    outcomes = [terminal.download(part) for part in (segments()[2], *segments(counter=2))]
    assert [each.por and each.por.status for each in outcomes] == [None, None, 1, 0]


def test_a_reset_drops_the_segments(ota_terminal):
    terminal, parts = ota_terminal(), segments()
    for part in parts:
        assert terminal.download(part) == SILENCE
        terminal.card.reset()


def test_the_longest_message(ota_terminal):
    terminal = ota_terminal()
    script = select("6F46") * 590 + SCRIPT
    assert len(segments(script)) == 32
    terminal.download(segments(reference="09")[0])  # has to make room
    assert terminal.run(script) == "FF9000"
    first, *others = segments(select("6F46") * 20 + script, 2)
    assert terminal.download(first).por.status == 7
    assert [terminal.download(part) for part in others] == [SILENCE] * 32


def test_the_oldest_message_makes_room(ota_terminal):
    terminal = ota_terminal()
    messages = [segments(counter=n + 1, reference=f"{n:02X}") for n in range(17)]
    for parts in messages:
        assert [terminal.download(part) for part in parts[:2]] == [SILENCE] * 2
    assert terminal.download(messages[-1][2]).por.status == 0
    assert terminal.download(messages[0][2]) == SILENCE


@pytest.mark.parametrize("numbers", ["0000", "0200", "0203", "0101"])
def test_impossible_numbers_make_a_single_message(ota_terminal, numbers):
    """TS 23.040 §9.2.3.24.1"""
    assert ota_terminal().download(download(deliver(f"000301{numbers}7000", GOOD))).por.status == 0


# Damage and interruption


@pytest.mark.parametrize("seed", range(len(SUITES)))
def test_no_flipped_bit_changes_a_file(ota_terminal, seed):
    """Every bit of a short packet, and a sample of those of a long one"""
    rng, security = random.Random(seed), list(SUITES.values())[seed]
    spi = security.spi[:2] + rng.choice(["00", "01", "09", "29"])
    security = dataclasses.replace(security, spi=spi)
    terminal = ota_terminal(keys=keys_of(security))
    for counter, repeats in enumerate((1, 25), 1):
        name = rng.randbytes(rng.randrange(8, 17)).hex().upper()
        packet = security.packet(USIM_TAR, select("6F46") * repeats + update(name), counter)
        before, places = rows(terminal.path), range(4 * len(packet))
        for place in places if repeats == 1 else rng.sample(places, 300):
            damaged = f"{int(packet, 16) ^ 1 << place:0{len(packet)}X}"
            for data in downloads(damaged):
                response, sw = terminal.card.send(apdu(data))
                assert sw == "9000", place
                assert response[-2:] != "00", place
        assert rows(terminal.path) == before
        for data in downloads(packet):
            terminal.download(data, security)
        assert terminal.read("7FFF6F46").startswith(name)


def test_any_script_leaves_a_card_that_opens(ota_terminal, card):
    rng, terminal = random.Random(7), ota_terminal(offers=None)
    ids = "3F00", "7FFF", "7F10", "7F20", "5F3A", "5FC0", "6F3A", "6F46", "6F39", "4F3A", "6F1A"
    makers = [
        lambda: select(rng.choice(ids), cla=rng.choice(["00", "00", "00", "A0"])),
        lambda: f"00{rng.choice(['E4', '04', '44'])}000002{rng.choice(ids)}",
        lambda: f"80D400000A62088302{rng.choice(ids)}8002{rng.randrange(600):04X}",
        lambda: f"00{rng.choice(['B0', 'B2', 'C0'])}0{rng.randrange(3)}0{rng.choice('024')}00",
        lambda: update(rng.randbytes(3).hex()),
        lambda: rng.randbytes(rng.randrange(9)).hex(),
    ]
    for _ in range(1500):
        commands = [make() for make in rng.choices(makers, [9, 1, 1, 2, 2, 1], k=5)]
        objects = "".join(tlv(rng.choice(["22"] * 9 + ["81", "82", "83"]), c) for c in commands)
        script = rng.choice(["".join(commands), tlv("AA", objects), f"AE80{objects}0000"])
        assert terminal.run(script, rng.choice([UICC_TAR, USIM_TAR, SIM_TAR]))
        terminal.card.send(select(rng.choice(ids)))
    terminal.card.close()
    card(terminal.path).ok(select("3F00"))


# A PIN and DEACTIVATE FILE commit in the middle of a terminal's command.
TORN = "0020008108" + "30303030FFFFFFFF" + "00040000026F3E" + SCRIPT


@pytest.mark.parametrize(
    ("action", "sw", "is_done"),
    [
        ("fail_commit", "6581", False),
        ("power_loss_before_commit", "-", False),
        ("power_loss_after_commit", "-", True),
    ],
)
@pytest.mark.parametrize("script", [TORN, select("6F46") * 40 + TORN], ids=["single", "segments"])
def test_a_packet_counts_whole_or_not_at_all(ota_terminal, profile, action, sw, is_done, script):
    terminal = ota_terminal(*profile(f"faults: [{{action: {action}, times: 1}}]"))
    before, parts = rows(terminal.path), segments(script)
    assert [terminal.download(part).sw for part in parts][-1] == sw
    changed = {
        key.rpartition("/")[2] for key, row in rows(terminal.path).items() if row != before.get(key)
    }
    assert changed == ({"ota.counter1", "pin.81", "EF.GID1", "EF.SPN"} if is_done else set())
    assert terminal.poll() == "9000"
    again = parts[-1:] if action == "fail_commit" else parts
    assert [terminal.download(part) for part in again][-1].por.status == (2 if is_done else 0)


def test_a_full_queue_undoes_the_packet(ota_terminal):
    terminal = ota_terminal()
    for counter in range(1, 17):
        assert terminal.card.send(apdu(envelope(USIM_TAR, SCRIPT, counter))).sw[:2] == "91"
    before, data = rows(terminal.path), envelope(USIM_TAR, rename("B"), 17)
    assert terminal.envelope(data) == "9300"
    assert rows(terminal.path) == before
    terminal.poll()
    assert len(terminal.drain()) == 16
    assert terminal.download(data).por.status == 0


@pytest.mark.parametrize("guess", ["5678", "0000"], ids=["right", "wrong"])
@pytest.mark.parametrize("waiting", [4, 16])
def test_a_full_queue_gives_no_free_guess(ota_terminal, guess, waiting):
    """Only a wrong CHV2 would raise the error action, and so overflow the queue."""
    terminal = ota_terminal()
    for counter in range(1, waiting + 1):
        assert terminal.card.send(apdu(envelope(USIM_TAR, SCRIPT, counter))).sw[:2] == "91"
    ((_, text),) = tlv_list(DISPLAY_TEXT)
    script = tlv("AA", tlv("82", text) + tlv("22", "A020000208" + pin(guess)))
    before, data = rows(terminal.path), envelope(SIM_TAR, script, 17)
    assert terminal.envelope(data) == "9300"
    assert rows(terminal.path) == before
    terminal.poll()
    terminal.drain()
    assert terminal.download(data).por.data[-4:] == ("9000" if guess == "5678" else "9804")
    terminal.card.ok(USIM)
    assert terminal.card.send("00200081").sw == ("63C3" if guess == "5678" else "63C2")


# Settings


@pytest.mark.parametrize(
    ("assignment", "words"),
    [
        ("kic1=0011", "32, 48 or 64 hex digits"),
        (f"kid15={KIC}00", "32, 48 or 64 hex digits"),
        (f"kic0={KIC}", "unknown"),
        (f"kid16={KIC}", "unknown"),
        ("ota_msl=03", "first byte of an SPI"),
        ("ota_msl=22", "first byte of an SPI"),
        ("ota_msl=", "first byte of an SPI"),
        ("ota_counter1=1099511627776", "1099511627775"),
        ("ota_counter1=010", "decimal or hex"),
    ],
)
def test_bad_settings(assignment, words):
    result = vusim("apdu", "--set", assignment)
    assert_refused(result, words)
    assert KIC not in result.stderr


def test_keys_stay_in(ota_terminal, tmp_path):
    terminal, other = ota_terminal(), tmp_path / "other.card"
    terminal.run(SCRIPT)
    terminal.card.close()
    vusim("create", other)
    said = [terminal.notes(), vusim("diff", terminal.path, other).stdout]
    said += [vusim(verb, terminal.path).stdout for verb in ("show", "export")]
    assert all(said)
    assert not any(key in text.upper() for key in (KIC, KID) for text in said)
    assert "kic1" in said[2]


def test_a_plain_script_with_a_pin_is_masked(ota_terminal):
    terminal = ota_terminal()
    assert terminal.run("0020008108" + "35363738FFFFFFFF", security=Security("1209")) == "019000"
    assert "35363738" not in terminal.notes()


@pytest.mark.parametrize("spi", ["1209", "1229"], ids=["report", "submit"])
def test_a_plain_receipt_with_a_secret_file_is_masked(ota_terminal, spi):
    terminal, key = ota_terminal(), "015EC2E75E"
    terminal.card.ok(USIM, select("6F08"), update(key))
    assert terminal.run(select("6F08") + "00B0000005", security=Security(spi)) == "029000" + key
    assert key not in terminal.notes()
    name = terminal.run(select("6F46") + "00B0000005", security=Security(spi))
    assert name in terminal.notes()


def test_export_and_create_give_the_same_card(ota_terminal, profile, tmp_path):
    rules = "files: {ADF.USIM/EF.LOCI: {ota: yes}, EF.PL: {ota: no}}\nservices: {28: false}"
    terminal = ota_terminal(
        *profile(rules), *settings(ota_msl=16, ota_refresh=False, ota_counter9="00000000FF")
    )
    terminal.run(SCRIPT)
    terminal.card.close()
    before = rows(terminal.path)
    copy = ota_terminal(*profile(vusim("export", terminal.path, "--show-secrets").stdout), keys={})
    assert rows(copy.path) == before
    assert before["ota.counter9"] == bytes([0, 0, 0, 0, 255])
    assert vusim("set", terminal.path, "sqn_check=true", f"kic1={KIC}").returncode == 0
    assert rows(terminal.path) == before


def services(path):
    """Data download via SMS-PP in both tables, proactive SIM, and the phase"""
    found = rows(path)
    ust, sst = found["MF/ADF.USIM/EF.UST"][-1], found["MF/DF.GSM/EF.SST"][-1]
    return ust[3] >> 3 & 1, sst[6] >> 2 & 3, sst[7] & 3, found["MF/DF.GSM/EF.Phase"][-1][0]


def test_the_service_tables_follow_the_keys(tmp_path):
    path = tmp_path / "my.card"
    assert vusim("create", path, "--profile", "blank").returncode == 0
    assert services(path) == (0, 0, 0, 2)
    for changes, expected in [
        ((f"kic1={KIC}", f"kid1={KID}"), (1, 3, 3, 3)),
        (("service.sms_pp_download=off",), (0, 3, 3, 3)),
        ((f"kic2={KIC}", "kic1="), (0, 3, 3, 3)),
        (("service.sms_pp_download=on",), (1, 3, 3, 3)),
        (("kic2=", "kid1="), (0, 0, 3, 3)),
    ]:
        assert vusim("set", path, *changes).returncode == 0
        assert services(path) == expected, changes


def test_the_usual_card_claims_it_only_with_keys(ota_terminal):
    for keys, claim in ({}, (0, 0)), (KEYS, (1, 3)):
        path = ota_terminal(keys=keys).path
        assert services(path)[:2] == claim
        assert vusim("check", path).returncode == 0


def test_a_served_card_is_controlled_and_watched():
    with serve_with_control() as (server, control), connect(control.path) as watcher:
        terminal = Terminal(server.peer())
        control.set(f"kic1={KIC}", f"kid1={KID}", "ota_counter1=41")
        watcher("watch")
        assert terminal.packet(select("6F07") + update(NEW_IMSI), counter=42).kinds == ["0104"]
        while "note" not in (event := watcher.read()):
            pass
        assert "caution: EF.IMSI" in event["note"]
        assert (control.get("ota_counter1"), control.get("imsi")) == (42, "999700000000001")
        assert control.get("kic1") != KIC


def test_keys_from_a_vendors_list(ota_terminal, profile):
    text = f"IMSI,KIC1,KID1,KIc 3,KID_3,KIK3\n001010000000001,,,{KIC},0x{KID.lower()},{KIC}\n"
    terminal = ota_terminal(*profile(text, "cards.csv"), keys={})
    assert terminal.run(SCRIPT, security=Security(version=3)) == "029000"
    assert services(terminal.path) == (1, 3, 3, 3)
