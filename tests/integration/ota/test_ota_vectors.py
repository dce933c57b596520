"""Other implementations' packets, a physical card's answers, and pySim as the network."""

import pytest

from helpers.machine import in_pysim
from helpers.ota import (
    AES,
    DES2,
    KEYS,
    KIC,
    KID,
    USIM_TAR,
    Security,
    apdu,
    deliver,
    download,
    submitted,
)
from helpers.remote import NEW_IMSI, select, update

UNSECURED = Security("0001")
IMPLICIT = "the KIc names an implicit"


def keys_of(row):
    """The version is in the KIc and the KID of the packet."""
    packet = row["command_packet"]
    return {
        f"kic{int(packet[10], 16)}": row["kic_key"],
        f"kid{int(packet[12], 16)}": row["kid_key"],
    }


def test_the_answers_of_a_physical_card(ota_terminal, vectors, test_data):
    """On a clone of that card, so that its MF has an FCP of the same length"""
    for row in vectors("ota_sms"):
        dump = test_data / "cards" / "sysmoisim-sja5.export"
        terminal = ota_terminal("--profile", dump, keys=keys_of(row))
        answer = terminal.card.send(apdu(download(row["sms_deliver_tpdu"])))
        assert answer == (row["response_packet"], "9000"), row["name"]


def send_packet(terminal, row):
    return terminal.download(download(deliver("7000", row["command_packet"])), UNSECURED).por


def test_gsm0348_with_key_version_0(ota_terminal, vectors, profile):
    """That version is reserved, and no setting gives it. Objects can."""
    rows = [row for row in vectors("ota_gsm0348") if "kic0" in keys_of(row)]
    assert len(rows) == 21
    for row in rows:
        terminal = ota_terminal("--set", "ota_msl=00")
        is_plain = row["name"] == "TEST023"
        reason = IMPLICIT if row["cipher_override"] != "-" else "a key that the card does not have"
        assert send_packet(terminal, row).status == (0 if is_plain else 6), row["name"]
        assert is_plain or reason in terminal.notes()
        if reason == IMPLICIT:
            continue

        objects = "".join(f"  ota.{name}: '{key}'\n" for name, key in keys_of(row).items())
        por = send_packet(
            ota_terminal(*profile("objects:\n" + objects), "--set", "ota_msl=00"), row
        )
        # The fourth command asks for 5 bytes of a record that has 176 (TS 51.011 §9.4.6).
        assert por[:3] == (0, "0467B0", int(row["counter"], 16)), row["name"]


def test_gsm0348_with_other_versions(ota_terminal, vectors):
    """The counter comes back only from a packet whose checksum is right."""
    rows = [row for row in vectors("ota_gsm0348") if "kic0" not in keys_of(row)]
    assert len(rows) == 7
    for row in rows:
        terminal = ota_terminal(keys=keys_of(row))
        # Only TEST102 has a command of its TAR's application: INSTALL [for load], for the ISD.
        expected = 0, "016101" if row["name"] == "TEST102" else "016D00"
        assert send_packet(terminal, row)[:3] == (*expected, int(row["counter"], 16)), row["name"]


@pytest.mark.parametrize("spi", ["0619", "1619", "1E09", "1601", "1639"])
@pytest.mark.parametrize(
    ("algorithm", "cipher", "checksum"),
    [(DES2, "triple_des_cbc2", "triple_des_cbc2"), (AES, "aes_cbc", "aes_cmac")],
)
def test_pysim(ota_terminal, spi, algorithm, cipher, checksum):
    pysim = in_pysim("pysim_ota.py")
    job = {"kic": KIC, "kid": KID, "cipher": cipher, "checksum": checksum, "spi": spi, "counter": 1}
    script = select("6F07") + update(NEW_IMSI) + "00B0000000"
    data = download(deliver("7000", pysim(job | {"tar": USIM_TAR, "script": script})))
    terminal = ota_terminal(keys=KEYS)

    def verdict():
        outcome = terminal.download(data, Security(spi, algorithm, algorithm))
        return pysim(job | {"response": outcome.response or submitted(outcome.commands[:1])})

    assert verdict() == ["por_ok", 1, 3, "9000", NEW_IMSI.lower()]
    if spi != "0619":
        assert verdict() == ["cntr_low", 1]
