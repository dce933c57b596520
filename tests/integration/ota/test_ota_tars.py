"""TARs as data: their applications, levels and access domains (TS 102 226 §7 and §8.2.1.3.2)."""

import json

import pytest

from helpers.ota import KEYS, USIM_TAR, Security, tlv
from helpers.remote import create, select, update
from helpers.support import assert_refused, settings, vusim

DEFAULT = "000000:isd,B00000:mf,B00001:usim,B00010:sim,B00011:usim,B00141:isim"
READ = "00B0000001"

FILES = """
files:
  EF.Open: {id: 2F10, structure: transparent, size: 1, access: {read: ALW, update: ADM}}
  ADF.USIM/EF.Open: {id: 6F1A, structure: transparent, size: 1, access: {read: ALW, update: ADM}}
  ADF.USIM/EF.Own: {id: 6F1B, structure: transparent, size: 1, access: {read: PIN, update: PIN2}}
"""
ATTEMPTS = {
    "always": select("6F1A") + READ,
    "adm": select("6F1A") + update("00"),
    "pin": select("6F1B") + READ,
    "pin2": select("6F1B") + update("00"),
    "mf": select("3F00", "2F10") + update("00"),
    "create": create("6F1C") + "00E40000026F1C",
}
# §8.2.1.3.2.5.2: byte 1 has the PINs and byte 2 the ADM keys. In byte 3, 04 is ALWAYS and 08 the
# local PIN.
DOMAINS = {
    "00": set(ATTEMPTS),
    "FF": set(),
    "02000004": {"always"},
    "02010000": {"pin"},
    "02020200": set(),
    "02000008": {"pin2"},
    "02000104": {"always", "adm", "mf", "create"},
    "00:FF": set(ATTEMPTS) - {"create"},
    "00:00:FF": set(ATTEMPTS) - {"mf"},
}


def test_the_isim_has_a_tar(ota_terminal):
    terminal = ota_terminal("--set", "ADF.ISIM/EF.IMPI=8001AA")
    assert terminal.run(select("6F02") + "00B0000003", "B00141") == "0290008001AA"
    assert terminal.run(select("6F46"), "B00141") == "016A82"


def test_each_tar_has_its_own_application_and_level(ota_terminal):
    tars = "C00001:A0000000871004:02, C00002:mf, C00003:F000000001"
    terminal = ota_terminal(*settings(ota_tars=tars, ota_msl="16"))
    assert terminal.run(select("6F02"), "C00001", Security("1209")) == "019000"
    assert terminal.run(select("2FE2"), "C00002") == "019000"
    assert terminal.packet(select("2FE2"), "C00002", Security("1209")).por.status == 0x0A
    assert terminal.packet(select("6F02"), "C00001", Security("0001")).por.status == 0x0A
    assert "the SPI is below the TAR's level in ota_tars" in terminal.notes()
    for tar in USIM_TAR, "000000", "C00003":
        assert terminal.packet(select("2FE2"), tar).por.status == 0x09
    assert "as the card lacks its application" in terminal.notes()


def test_access_domains(ota_terminal, profile):
    tars = {f"C000{number:02X}": domain for number, domain in enumerate(DOMAINS)}
    text = ",".join(f"{tar}:usim::{domain}" for tar, domain in tars.items())
    terminal = ota_terminal(*profile(FILES), *settings(ota_tars=text))
    for tar, domain in tars.items():
        statuses = {name: terminal.run(script, tar)[2:6] for name, script in ATTEMPTS.items()}
        assert statuses == {
            name: "9000" if name in DOMAINS[domain] else "6982" for name in ATTEMPTS
        }
    note = "the access domain of the TAR C00001 does not allow that command on EF.Own"
    assert note in terminal.notes()


def test_eight_tars_can_have_a_chain_open(ota_terminal):
    tars = [f"C0000{number}" for number in range(9)]
    terminal = ota_terminal(*settings(ota_tars=",".join(f"{tar}:mf" for tar in tars)))

    def chain(kind, tar, command):
        return terminal.run(tlv("AA", "8301" + kind + tlv("22", command)), tar)

    for tar in tars[:8]:
        assert chain("01", tar, select("2FE2")).endswith("23029000")
    assert chain("01", tars[8], select("2FE2")).endswith("830103")
    assert "8 other TARs have a chain of scripts open" in terminal.notes()
    assert chain("03", tars[7], READ).endswith("989000")
    assert chain("01", tars[8], select("2FE2")).endswith("23029000")
    # A reset ends the chains, and so frees their places.
    terminal.card.reset()
    assert chain("01", tars[7], select("2FE2")).endswith("23029000")


def shown_tars(card):
    return json.loads(vusim("show", card, "--json").stdout)["ota"]["ota_tars"]


def test_tars_are_set_shown_and_exported(tmp_path):
    card = tmp_path / "a.card"
    assert vusim("create", card, *settings(**KEYS)).returncode == 0
    assert shown_tars(card) == DEFAULT
    assert vusim("set", card, "ota_tars=default, b00001:USIM:16:ff:00").returncode == 0
    changed = DEFAULT.replace("B00001:usim", "B00001:usim:16:FF:00")
    assert changed in vusim("show", card).stdout
    assert changed in vusim("diff", card, "usim").stdout
    exported = vusim("export", card, "--show-secrets", "--json").stdout
    assert json.loads(exported)["settings"]["ota_tars"] == changed
    assert "ota.tars" not in exported
    for given, shown in ("none", "none"), ("", DEFAULT):
        assert vusim("set", card, f"ota_tars={given}").returncode == 0
        assert shown_tars(card) == shown


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("B000:mf", "6 hex digits"),
        ("B00000", "the TAR B00000: expected its application"),
        ("B00000:csim", "expected its application"),
        ("B00000:mf:03", "first byte of an SPI"),
        ("B00000:mf:02:01", "access domain as 00, FF"),
        ("B00000:mf:02:00:00:00", "only 2 access domains"),
        ("000000:isd:02:00", "takes no access domain"),
        ("B00000:mf,B00000:usim", "given twice"),
        ("none,B00000:mf", "stand alone"),
        (",".join(f"C000{number:02X}:mf" for number in range(33)), "at most 32"),
    ],
    ids=lambda value: value[:16],
)
def test_bad_tars(text, words):
    assert_refused(vusim("show", *settings(ota_tars=text)), "ota_tars", words)


def test_an_instance_cannot_share_a_tar(profile):
    card = profile("applets: {F000000001: {module: F000000002, toolkit: {tars: [B00141]}}}")
    assert_refused(vusim("show", *card), "F000000001", "TAR B00141")
    assert vusim("show", *card, *settings(ota_tars="B00001:usim")).returncode == 0
