"""After the packets for KEY=VALUE changes, a card equals one that `vusim set` has changed."""

import random
import re

import pytest

from helpers.ota import KEYS, tlv
from helpers.packets import WITH_KEYS, deliver_all, net
from helpers.support import SIM_2G, assert_refused, rows, settings, vusim

OWN_FILES = """
files:
  EF.Long: {id: 2F10, structure: transparent, size: 33100, access: &a {read: ALW, update: ADM}}
  EF.Tiny: {id: 2F11, structure: linear, record_length: 1, records: 254, access: *a}
  EF.Ring: {id: 2F12, structure: cyclic, record_length: 1, records: 3, access: *a,
            content: ['01', '02', '03']}
  EF.Objects: {id: 2F13, structure: ber-tlv, size: 6000, access: *a, content: 800101 810102 820103}
  EF.Fixed: {id: 2F14, structure: transparent, size: 1, access: {read: ALW, update: NEV}}
  EF.Private: {id: 2F15, structure: linear, record_length: 2, records: 1, access: *a, secret: true}
"""


def noise(size):
    return random.Random(size).randbytes(size).hex()


def without_counters(path):
    counters = "ota.counter", "MF/DF.SYSTEM/EF.0348_COUNT"
    return {key: value for key, value in rows(path).items() if not key.startswith(counters)}


@pytest.fixture
def update(ota_terminal, tmp_path):
    """Makes changes over the air and by `set`, compares the cards, and gives the verb's reply."""

    def run(changes, card=(), options=(), **terminal_options):
        terminal = ota_terminal(*card, **terminal_options)
        expected = tmp_path / "expected.card"
        assert vusim("create", expected, "--force", *WITH_KEYS, *card).returncode == 0
        before = without_counters(expected)
        assert vusim("set", expected, *changes).returncode == 0
        reply = net("ota", terminal.path, *changes, *options)
        for packet in reply["packets"]:
            response, _ = deliver_all(terminal, packet["envelopes"])
            por = net("por", terminal.path, "--response", response)
            assert (por["status"], por["sw"]) == ("ok", "9000")
            assert (por["counter"], por["commands"]) == (packet["counter"], len(packet["apdus"]))
        terminal.card.close()
        assert without_counters(terminal.path) == without_counters(expected) != before
        return reply

    return run


@pytest.mark.parametrize(
    ("changes", "tar"),
    [
        ("spn=Lab", "B00001"),
        ("msisdn=+4930123456 service.fdn=off", "B00001"),
        ("EF.IMSI:imsi=999700000000001", "B00001"),
        ("EF.FPLMN:plmns=262-01 EF.FDN:2:number=112 EF.SMS:30=0011", "B00001"),
        ("EF.PL=6465", "B00000"),
        ("ADF.ISIM/EF.IMPI=8001AA", "B00141"),
        ("ADF.ISIM/EF.IMPI=8001AA spn=Lab EF.PL=6465", "B00001"),
        ("EF.PL=6465 EF.GID1=BA5E DF.TELECOM/EF.LND:3=00", "B00001"),
        ("DF.TELECOM/EF.ADN:1:number=112", "B00000"),
        ("DF.TELECOM/DF.MCS/EF.MCS_CONFIG=8001FF", "B00000"),
    ],
)
@pytest.mark.parametrize("options", [(), ("--expanded",)])
def test_changes_to_the_default_card(update, changes, tar, options):
    assert update(changes.split(), options=options)["tar"] == tar


def test_the_tars_and_the_level_are_the_cards(update):
    """The first TAR for the USIM may only read, and the second may not leave its ADF."""
    tars = "C00001:usim::02010004,C00002:usim:1E:00:00:FF,C00003:mf,C00004:isim"
    reply = update(
        ["ADF.USIM/EF.EST=01", "EF.PL=6465", "ADF.ISIM/EF.IMPI=8001AA"], settings(ota_tars=tars)
    )
    assert sorted(packet["tar"] for packet in reply["packets"]) == ["C00002", "C00003", "C00004"]
    assert reply["spi"] == "1E19"


def test_a_file_that_no_tar_reaches():
    card = *WITH_KEYS, *settings(ota_tars="B00000:mf,B00001:usim")
    result = vusim("net", "ota", *card, "ADF.ISIM/EF.IMPI=00")
    assert_refused(result, "ADF.ISIM/EF.IMPI", "none of the card's TARs reaches it")


def test_the_commands_write_only_what_differs(update):
    reply = update(["spn=vuSIm"])
    assert reply["apdus"] == ["00A4080C047FFF6F46", "00D60003025349"]


def test_a_setting_that_reaches_several_files(update):
    """The IMSI is in EF.IMSI and decides EF.ACC. This card has no ISIM."""
    reply = update(["imsi=001010000000001"], SIM_2G, cla="A0")
    assert {"A0A40000026F07", "A0A40000026F78"} <= set(reply["apdus"])


@pytest.mark.parametrize("imsi", ["999700000000001", "310260123456789", "99970123"])
def test_a_new_imsi_reaches_the_isim(ota_terminal, tmp_path, imsi):
    terminal = ota_terminal()
    expected = tmp_path / "expected.card"
    assert vusim("create", expected, *WITH_KEYS).returncode == 0
    assert vusim("set", expected, f"imsi={imsi}").returncode == 0
    result = vusim("net", "ota", terminal.path, f"imsi={imsi}", "--print", "envelopes")
    assert result.returncode == 0, result.stderr
    deliver_all(terminal, result.stdout.split())
    terminal.card.close()
    assert imsi in vusim("show", terminal.path, "imsi").stdout

    left = set(re.findall(r"(\S+) is left out", result.stderr))
    assert left == {"ADF.USIM/EF.LOCI"}
    ours, theirs = without_counters(terminal.path), without_counters(expected)
    assert sum(ours[key] != theirs[key] for key in theirs) == len(left)


def test_class_a0(update):
    assert update(["spn=Lab", "EF.SMS:2=00"], SIM_2G, cla="A0")["tar"] == "B00010"
    reply = update(["spn=Lab"], options=("--tar", "B00010"))
    assert reply["apdus"][:3] == ["A0A40000023F00", "A0A40000027F20", "A0A40000026F46"]


@pytest.mark.parametrize(
    "changes",
    [
        ["EF.Ring:2=09"],
        ["EF.Ring:1=00", "EF.Ring:2=01", "EF.Ring:3=02"],
        ["EF.Objects=800101820103"],
        ["EF.Objects=820103800101" + tlv("83", noise(700))],
        ["EF.Long=" + "FF" * 32900 + "00"],
    ],
    ids=range(5),
)
def test_each_structure(update, profile, changes):
    update(changes, profile(OWN_FILES))


@pytest.mark.parametrize("options", [(), ("--expanded",)])
def test_changes_that_exceed_a_packet(update, profile, options):
    changes = ["EF.Long=" + noise(9000), "EF.Objects=" + tlv("80", noise(3000)), "spn=Lab"]
    changes += [f"EF.Tiny:{number}=00" for number in range(1, 255)]
    reply = update(changes, profile(OWN_FILES), options)
    counters = [packet["counter"] for packet in reply["packets"]]
    assert counters == list(range(1, len(counters) + 1))
    assert len(counters) > 3
    assert reply["envelopes"] == [x for packet in reply["packets"] for x in packet["envelopes"]]


def test_every_file_of_the_default_card_is_reached_or_named(update):
    listing = [line.split() for line in vusim("ls", "usim").stdout.splitlines()]
    changes = [
        f"{row[0]}{'' if row[2] == 'transparent' else ':1'}=5A"
        for row in listing
        if len(row) > 2 and row[2] in ("transparent", "linear", "cyclic") and "->" not in row
        if not row[0].endswith("EF.ARR")
    ]
    possible = []
    for change in changes:
        result = vusim("net", "ota", *WITH_KEYS, change)
        if result.returncode == 0:
            possible.append(change)
        else:
            assert_refused(result, change.partition("=")[0], "cannot change over the air")
    assert len(possible) > 100
    update(possible)


def test_access_rules_change_last(update):
    """Record 1 of the MF's EF.ARR then forbids everything."""
    reply = update(["MF/EF.ARR:1=FF", "DF.TELECOM/EF.LND:1=00"])
    assert reply["apdus"][-2] == "00A4080C022F06"


def test_a_refresh_follows(ota_terminal):
    """TS 102 223 §6.6.13: a file change notification for EF.SPN"""
    terminal = ota_terminal()
    _, (command,) = deliver_all(terminal, net("ota", terminal.path, "spn=Lab")["envelopes"])
    assert command[4:14] == "8103010101"
    assert "3F007FFF6F46" in command


@pytest.mark.parametrize(
    ("options", "status"),
    [
        ("--tar 123456", "tar_unknown"),
        ("--counter 0", "counter_low"),
        ("--spi 1E19 --counter 2", "counter_high"),
        ("--spi 0001", "insufficient_security"),
        ("--spi 1219", "security_error"),
    ],
)
def test_changes_that_are_to_be_refused(ota_terminal, options, status):
    terminal = ota_terminal()
    reply = net("ota", terminal.path, "spn=Lab", *options.split())
    response, commands = deliver_all(terminal, reply["envelopes"])
    assert ("no TAR" in vusim("net", "ota", *WITH_KEYS, "spn=Lab", *options.split()).stderr) == (
        status == "tar_unknown"
    )
    por = net("por", terminal.path, "--response", response, *options.split())
    assert (por["status"], commands, terminal.name()) == (status, [], "v")


def test_a_card_that_speaks_t1(update):
    update(["spn=Lab"], ("--set", "protocol=t1"))


@pytest.mark.parametrize("name", ["sysmoisim-sja5", "sysmoisim-sja2"])
def test_a_clone(update, test_data, name):
    card = "--profile", test_data / "cards" / f"{name}.export"
    update(["spn=Lab", "EF.FPLMN:plmns=262-01", "EF.PL=6465"], card)


def test_what_the_card_changes_by_itself_is_noted():
    """TS 31.102 Annex A, note 1"""
    card = *WITH_KEYS, "--set", "ADF.USIM/EF.LOCI=1122334400F1100001FF00"
    result = vusim("net", "ota", *card, "EF.IMSI:imsi=999700000000001")
    assert result.returncode == 0
    assert "the card itself will also change ADF.USIM/EF.LOCI" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("spn=Lab k=" + "5A" * 16, ["k: ", "aka.k"]),
        ("pin1=9999", ["pin1: ", "in no file"]),
        ("spn=Lab sqn=64", ["sqn: "]),
        ("kid2=" + "5A" * 16, ["kid2: "]),
        ("upin=9999 upuk=99999999", ["cannot change over the air"]),
        ("iccid=8988211000000000001", ["iccid: EF.ICCID", "ota: no"]),
        ("spn=Lab EF.Fixed=00", ["EF.Fixed", "access rule"]),
        ("imsi=999700000000001 ADF.USIM/EF.LOCI=00", ["ADF.USIM/EF.LOCI: ", "ota: no"]),
        ("ADF.ISIM/EF.IMPI=00 --tar B00001", ["ADF.ISIM/EF.IMPI", "does not reach"]),
        (
            "imsi=001010000000001 ADF.ISIM/EF.IMPI=00 --tar B00001",
            ["ADF.ISIM/EF.IMPI: ", "does not reach"],
        ),
        ("ADF.USIM/EF.EST=01 --tar B00000", ["EF.EST", "TAR B00000 does not reach"]),
        ("EF.Long=" + "FF" * 33099 + "00", ["EF.Long", "offset 33099"]),
        ("EF.Objects=" + tlv("80", "00" * 5000), ["EF.Objects", "does not fit"]),
        ("spn=vusim", ["nothing to send"]),
        ("smn=Lab", ["smn"]),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_what_cannot_go_is_named(profile, arguments, words):
    result = vusim("net", "ota", *profile(OWN_FILES), *settings(**KEYS), *arguments.split())
    assert_refused(result, *words)
    assert "5A5A" not in result.stderr
    assert "9999" not in result.stderr


def test_the_commands_of_a_secret_file_are_masked(profile):
    request = "ota", *profile(OWN_FILES), *WITH_KEYS, "EF.Private:1=1234"
    assert net(*request)["apdus"][1] == "00DC010402****"
    assert net(*request, "--show-secrets")["apdus"][1] == "00DC0104021234"
