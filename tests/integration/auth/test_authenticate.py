"""AUTHENTICATE: TS 31.102 §7.1, with the test sets of TS 35.208 and TS 55.205."""

import pytest

from helpers.milenage_set import AK_RESYNC, AUTN, KC, RAND, SQN, SRES, SUBSCRIBER
from helpers.support import USIM, VERIFY_ADM, VERIFY_PIN, lv, settings
from helpers.vectors import standard_sets

KEYS = "DB08A54211D5E3BA50BF10B40BA9A3C58B2A05BBF0D987B21BF8CB10F769BCD751044604127672711C6D3441"


def umts(rand=RAND, autn=AUTN):
    return "00880081" + lv(lv(rand) + lv(autn))


def gsm(rand=RAND):
    return "00880080" + lv(lv(rand))


@pytest.fixture
def usim(card):
    def select(*args, **values):
        c = card(*args, *settings(**{**SUBSCRIBER, **values}))
        c.ok(USIM)
        return c

    return select


def reported_sqn(data):
    assert data.startswith("DC0E")
    return int(data[4:16], 16) ^ AK_RESYNC


def test_both_contexts(usim):
    c = usim()
    assert c.ok(umts()) == KEYS + lv(KC)
    assert c.ok(gsm()) == lv(SRES) + lv(KC)


def test_lengths_that_hostap_expects(usim):
    c = usim("--raw")
    assert [c.send(apdu).sw for apdu in (gsm(), umts(), umts())] == ["610E", "6135", "6110"]


def test_mac_is_checked_before_sqn(usim):
    c = usim()
    bad = umts(autn=AUTN[:-1] + "2")
    assert c.send(bad) == ("", "9862")
    assert c.ok(umts()).startswith(KEYS)
    assert c.send(bad) == ("", "9862")


def test_every_bit_of_autn_counts(usim):
    c = usim()
    for bit in range(128):
        assert c.send(umts(autn=f"{int(AUTN, 16) ^ 1 << bit:032X}")).sw == "9862"


def test_replay_is_refused_after_a_restart_too(usim, card, tmp_path):
    c = usim(tmp_path / "card")
    assert c.ok(umts()).startswith(KEYS)
    assert reported_sqn(c.ok(umts())) == SQN
    c.close()
    assert reported_sqn(card(tmp_path / "card").ok(USIM, umts())) == SQN


@pytest.mark.parametrize(
    ("values", "reported"),
    [
        ({"sqn": SQN - 32}, None),
        ({"sqn": SQN}, SQN),
        ({"sqn": hex(SQN + 100)}, SQN + 100),
        ({"sqn": f"{SQN + 100:012x}"}, SQN + 100),
        ({"sqn": SQN + 100, "sqn_check": "false"}, None),
        ({"sqn": "000000001234", "sqn_delta": 2**28}, 0x1234),
        ({"sqn": SQN - 64, "sqn_delta": 2}, None),
        ({"sqn": SQN - 96, "sqn_delta": 2}, SQN - 96),
    ],
)
def test_sqn_settings(usim, values, reported):
    data = usim(**values).ok(umts())
    assert data.startswith(KEYS) if reported is None else reported_sqn(data) == reported


def test_the_service_table_decides_on_kc_and_the_gsm_context(usim):
    c = usim(sqn_check="false")
    c.ok(VERIFY_ADM, "00D6840302" + "0020")  # service 38 without 27
    assert c.ok(umts()) == KEYS
    assert c.ok(gsm()) == lv(SRES) + lv(KC)
    c.ok("00D6840302" + "0400")  # 27 without 38
    assert c.ok(umts()) == KEYS + lv(KC)
    assert c.send(gsm()).sw == "9864"


def test_it_needs_the_application_its_directory_and_the_pin(usim):
    c = usim(pin1_enabled="true")
    assert [c.send(umts()).sw, c.send(gsm()).sw] == ["6982", "6982"]
    c.reset()
    c.ok(VERIFY_PIN)
    assert c.send(umts()).sw == "6985"
    c.ok(USIM, "00A4080C027F10")
    assert c.send(umts()).sw == "6985"
    assert c.ok("00A4080C067FFF5F3B4F20", umts()).startswith(KEYS)


@pytest.mark.parametrize(
    ("command", "sw"),
    [
        ("00880081", "6700"),
        ("00880081" + lv(lv(RAND)), "6700"),
        ("00880081" + lv(lv(RAND) + lv(AUTN) + "00"), "6700"),
        ("00880081" + lv(lv(RAND) + "11" + AUTN), "6700"),
        (umts(rand=RAND[2:]), "6700"),
        (umts(autn=AUTN + "00"), "6700"),
        (gsm(rand=RAND + "00"), "6700"),
        ("00880080" + umts()[8:], "6700"),
        ("00880181" + umts()[8:], "6A86"),
        ("00880001" + umts()[8:], "6A86"),
        ("00880083" + umts()[8:], "6A86"),
        ("00880082" + umts()[8:], "9864"),
        ("00880084" + umts()[8:], "9864"),
        ("00880085" + umts()[8:], "9864"),
        ("00880086" + umts()[8:], "9864"),
        ("00898085" + lv("530101"), "9864"),
        ("00898086" + lv("7303800101"), "9864"),
        ("0089A08500", "9864"),
        ("00898185" + lv("530101"), "6A86"),
        ("00898081" + umts()[8:], "6A86"),
    ],
)
def test_a_malformed_command_spends_no_sqn(usim, command, sw):
    c = usim()
    assert c.send(command).sw == sw
    assert c.ok(umts()).startswith(KEYS)


def test_a_card_without_a_key(card):
    c = card("--profile", "blank")
    c.ok(USIM)
    assert c.send(umts()).sw == "6A88"


@pytest.mark.parametrize("operator_key", ["op", "opc"])
def test_milenage_vectors(card, operator_key):
    for row in standard_sets("ts35208_milenage"):
        c = card(*settings(k=row["k"], **{operator_key: row[operator_key]}))
        autn = f"{int(row['sqn'], 16) ^ int(row['f5'], 16):012X}{row['amf']}{row['f1']}"
        answer = c.ok(USIM, umts(row["rand"], autn))
        assert answer[:-18] == "DB" + lv(row["f2"]) + lv(row["f3"]) + lv(row["f4"])
        concealed = f"{int(row['sqn'], 16) ^ int(row['f5star'], 16):012X}"
        assert c.ok(umts(row["rand"], autn)).startswith("DC0E" + concealed)


def test_gsm_milenage_vectors(card):
    for row in standard_sets("ts55205_gsm_milenage"):
        c = card(*settings(k=row["ki"], opc=row["opc"]))
        assert c.ok(USIM, gsm(row["rand"])) == lv(row["sres1"]) + lv(row["kc"])


def test_answer_of_a_physical_card(usim, vectors):
    for row in vectors("authenticate_card"):
        answer = usim(k=row["k"], op=row["op"]).ok(umts(row["rand"], row["autn"]))
        assert answer == "DB" + "".join(lv(row[name]) for name in ("res", "ck", "ik", "kc"))
