"""TUAK, XOR and Milenage's constants, through settings and APDUs."""

import re

import pytest

from helpers.algorithms import TUAK_SET, XDOUT, xor_challenge
from helpers.clients import acceptance, auc_gen, authenticate
from helpers.machine import execute, require
from helpers.milenage_set import RAND
from helpers.network import milenage, umts, xor
from helpers.support import USIM, K, assert_refused, lv, settings, vusim
from helpers.vectors import standard_sets

TUAK = {"algorithm": "tuak", "topc": TUAK_SET["topc"]}


def fold(text, digits):
    """c2 and c3 of TS 33.102 §6.8.1.2."""
    return xor(*(text[i : i + digits].ljust(digits, "0") for i in range(0, len(text), digits)))


def gsm(rand):
    return "00880080" + lv(lv(rand))


def check_tuak(card, row, operator_key):
    names = ("k", operator_key, "mac_bits", "res_bits", "ck_bits", "ik_bits")
    values = {name: row[name] for name in names}
    c = card(*settings(algorithm="tuak", keccak_iterations=row["iterations"], **values))
    autn = xor(row["sqn"], row["f5"]) + row["amf"] + row["f1"]
    kc = fold(row["f3"] + row["f4"], 16)
    assert c.ok(USIM, gsm(row["rand"])) == lv(fold(row["f2"], 8)) + lv(kc)
    assert c.send(umts(row["rand"], xor(autn, "01"))).sw == "9862"
    assert c.send(umts(row["rand"], autn[:-2])).sw == "6700"
    keys = c.ok(umts(row["rand"], autn))
    assert keys == "DB" + lv(row["f2"]) + lv(row["f3"]) + lv(row["f4"]) + lv(kc)
    auts = xor(row["sqn"], row["f5star"]) + "." * len(row["f1"])
    assert re.fullmatch("DC" + lv(auts), c.ok(umts(row["rand"], autn)))


@pytest.mark.parametrize("operator_key", ["top", "topc"])
def test_tuak(card, operator_key):
    check_tuak(card, TUAK_SET, operator_key)


@pytest.mark.parametrize("operator_key", ["top", "topc"])
def test_tuak_vectors(card, operator_key):
    for row in standard_sets("ts35232_tuak"):
        check_tuak(card, row, operator_key)


def test_parameters_last_in_the_card_file(card, tmp_path):
    row = TUAK_SET
    card(tmp_path / "card", *settings(**TUAK, k=row["k"], res_bits=32)).close()
    assert card(tmp_path / "card").ok(USIM, gsm(row["rand"])).startswith(lv(row["f2"]))


def test_xor_against_osmo_auc_gen(card):
    usage = execute(require("osmo-auc-gen", "libosmocore-utils"))
    name = "XOR-3G" if "XOR-3G" in usage.stdout + usage.stderr else "XOR"  # by its version
    v = auc_gen("-a", name, "-s", "4096", "-f", "9001", rand=RAND, operator=())
    c = card(*settings(algorithm="xor", res_bits=4 * len(v["RES"])))
    assert c.ok(USIM, authenticate(v)) == acceptance(v)
    assert c.ok(gsm(RAND)) == lv(v["SRES"]) + lv(v["Kc"])


def test_xor_vectors(card, vectors):
    for row in vectors("xor3g"):
        c = card(*settings(algorithm="xor", k=row["k"], res_bits=4 * len(row["res"])))
        autn = xor(row["sqn"], row["ak"]) + row["amf"] + row["mac"]
        keys = c.ok(USIM, umts(row["rand"], autn))
        assert keys[:-18] == "DB" + lv(row["res"]) + lv(row["ck"]) + lv(row["ik"])


def xor_auts(sqn):
    return "DC0E" + xor(sqn, XDOUT[6:18]) + xor(XDOUT[:16], sqn + "0000")


@pytest.mark.parametrize("bits", [32, 40, 128])
def test_length_of_the_xor_res(card, bits):
    c = card(*settings(algorithm="xor", res_bits=bits))
    res = XDOUT[: bits // 4]
    assert c.ok(USIM, xor_challenge("000000000020")).startswith("DB" + lv(res) + "10")
    assert c.ok(gsm(RAND)).startswith(lv(fold(res, 8)))


def test_a_test_usim_resynchronises_only_on_request(card):
    c = card(*settings(algorithm="xor"))
    c.ok(USIM)
    for sqn in ("000000001000", "000000001000", "000000000000"):
        assert c.ok(xor_challenge(sqn)).startswith("DB")
    request = xor_challenge("000000000123", "FFFF")
    assert c.ok(request) == xor_auts("000000000123")
    assert c.send(xor(request, "01")).sw == "9862"


def test_xor_checks_the_sqn_when_told_to(card):
    c = card(*settings(algorithm="xor", sqn_check="true"))
    assert c.ok(USIM, xor_challenge("000000001000")).startswith("DB")
    assert c.ok(xor_challenge("000000000020")) == xor_auts("000000001000")


def test_the_milenage_of_these_tests_agrees_with_osmo_auc_gen():
    v = auc_gen("-s", "64", "-f", "8000", rand=RAND)
    ours = milenage(int(v["SQN"]))
    assert (ours.autn, ours.res, ours.ck, ours.ik) == (v["AUTN"], v["RES"], v["CK"], v["IK"])


@pytest.mark.parametrize("r", [(64, 0, 32, 64, 96), (1, 7, 8, 61, 127), (0, 100, 19, 42, 5)])
def test_milenage_constants(card, r):
    c = [int(RAND, 16) // n for n in (3, 5, 7, 11, 13)]
    values = {f"r{n + 1}": r[n] for n in range(5)} | {f"c{n + 1}": f"{c[n]:032X}" for n in range(5)}
    usim = card(*settings(**values))
    v = milenage(32, r=r, c=c)
    assert usim.ok(USIM, v.command) == v.keys + lv(v.kc)
    assert usim.ok(v.command) == "DC" + lv(v.auts)


def test_one_constant_leaves_the_others(card):
    v = milenage(32, r=(64, 0, 33, 64, 96))
    assert card(*settings(r3=33)).ok(USIM, v.command).startswith(v.keys)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"topc": "A5" * 32}, ["topc", "algorithm=tuak"]),
        ({"res_bits": 64}, ["res_bits", "milenage"]),
        ({"k": "A5" * 32}, ["setting k", "tuak"]),
        ({"r1": 128}, ["r1", "127"]),
        ({"c5": "08"}, ["c5", "32 hex"]),
        ({"algorithm": "tuak"}, ["topc"]),
        ({**TUAK, "top": "A5" * 32}, ["top and topc"]),
        ({**TUAK, "opc": "A5" * 16}, ["opc", "algorithm=milenage"]),
        ({**TUAK, "r2": 1}, ["r2"]),
        ({**TUAK, "k": "A5" * 24}, ["setting k"]),
        ({**TUAK, "topc": "A5" * 16}, ["topc", "64 hex"]),
        ({**TUAK, "res_bits": 96}, ["res_bits"]),
        ({**TUAK, "mac_bits": 32}, ["mac_bits"]),
        ({**TUAK, "ck_bits": 192}, ["ck_bits"]),
        ({**TUAK, "ik_bits": 512}, ["ik_bits"]),
        ({**TUAK, "keccak_iterations": 0}, ["keccak_iterations"]),
        ({"algorithm": "xor", "op": "A5" * 16}, ["setting op"]),
        ({"algorithm": "xor", "mac_bits": 64}, ["mac_bits"]),
        ({"algorithm": "xor", "res_bits": 256}, ["res_bits"]),
        ({"algorithm": "xor", "res_bits": 33}, ["res_bits"]),
    ],
)
def test_settings_that_are_refused(values, words):
    result = vusim("apdu", *settings(**values))
    assert_refused(result, *words)
    assert "A5A5" not in result.stderr


def test_a_later_algorithm_leaves_the_settings_of_an_earlier_one_aside(card, profile):
    tuak = profile(f"settings: {{algorithm: tuak, top: {'55' * 32}, res_bits: 32, mac_bits: 128}}")
    v = milenage(32)
    assert card(*tuak, *settings(algorithm="milenage")).ok(USIM, v.command).startswith(v.keys)
    assert_refused(vusim("apdu", *tuak, *settings(opc=K)), "opc")
