"""PUT KEY, DELETE and the settings all reach one store of keys, which no command reads back."""

import json

import pytest

from helpers import gp
from helpers.control_client import serve_with_control
from helpers.gp import AES_KEY, DES_KEY, KEYS, check_value, get_data, some_keys
from helpers.gp_card import Watcher
from helpers.ota import text, tlv
from helpers.support import (
    USIM,
    VERIFY_ADM,
    assert_refused,
    lv,
    rows,
    settings,
    tlv_list,
    tlvs,
    vusim,
)

OWN = some_keys(version=0x20)
NEW = some_keys(version=0x21)
SJA5 = "--profile", "sysmoisim-sja5"


def listed(host):
    """Returns each key's identifier, version, type and length."""
    return [value for _, value in tlv_list(tlvs(host.ok(get_data(0xE0)))[0xE0])]


def key_set(version, key_type=DES_KEY, size=16):
    return [f"{n:02X}{version:02X}{key_type:02X}{size:02X}" for n in (1, 2, 3)]


def described(host):
    names = "isd_enc", "isd_mac", "isd_dek"
    return gp.Keys(*map(host.get, names), int(host.get("isd_key_version")))


def ota_keys(keys):
    return {
        f"{name}{keys.version}": key
        for name, key in zip(("kic", "kid", "kik"), keys[:3], strict=True)
    }


@pytest.fixture
def watch(card, tmp_path):
    return lambda *args, **values: Watcher(card, tmp_path, *args, *settings(**values))


@pytest.mark.parametrize("scp", ["02", "03"])
def test_key_sets_of_both_protocols_are_added_replaced_and_deleted(watch, scp):
    host = watch(**OWN.settings(scp)).open(OWN)
    aes = some_keys(24, 0x31)
    checks = "".join(check_value(key, AES_KEY) for key in aes[:3])
    assert host.ok(host.put_key(aes, key_type=AES_KEY)) == "31" + checks
    host.ok(host.put_key(NEW, key_type=DES_KEY))
    assert listed(host)[3:] == key_set(0x21) + key_set(0x31, AES_KEY, 24)
    assert isinstance(host.open(NEW, version=0x21).scp, gp.Scp02)
    assert isinstance(host.open(aes, version=0x31).scp, gp.Scp03)
    assert described(host) == OWN

    changed = NEW._replace(mac=OWN.enc)
    host.ok(gp.apdu(0xD8, 0x21, 0x02, "21" + host.key_data(changed.mac, DES_KEY)))
    assert host.open(changed, version=0x21).scp.counter == "0000"
    host.ok(gp.apdu(0xE4, 0, 0, "D00102D20121"))
    assert listed(host)[3:5] == [key_set(0x21)[0], key_set(0x21)[2]]
    host.ok(gp.delete_keys(0x20))
    assert (described(host), host.get("scp")) == (aes, "03")
    host.refuses(gp.delete_keys(0x20), "6A88", "no key has")
    host.refuses(gp.apdu(0xE4, 0, 0, "D2022121"), "6A80", "one byte each")
    host.refuses(lambda: host.initialize(version=0x21), "6A88", "no three keys")


def test_a_refused_put_key_says_why_and_shows_no_key(watch):
    host = watch(**OWN.settings("02")).open(OWN)
    good = host.key_data(NEW.enc)
    wrong = good[:-6] + "000000"
    cases = [
        (0, 0x81, "21" + good + good + wrong, "6982", "check value of key 3"),
        (0, 0x81, "20" + good, "6A80", "already has a key 1"),
        (0x22, 0x81, "21" + good, "6A88", "no key 1 to replace"),
        (0x20, 0x01, "20" + host.key_data(NEW.enc, AES_KEY), "6A80", "differs in type"),
        (0, 0x01, "21" + good + good, "6A80", "single key"),
        (0, 0xFF, "21" + good + good, "6A80", "past 7F"),
        (0x80, 0x81, "21" + good, "6A86", "no chain"),
        (0, 0x81, "80" + good, "6A80", "new key version is 80"),
        (0, 0x81, "21", "6A80", "a key version and a key"),
        (0, 0x81, "21A1" + good[2:], "6A80", "type A1"),
        (0, 0x81, "21" + good[:-10], "6A80", "ends within key 1"),
        (0, 0x81, "21" + good[:-8] + "00", "6A80", "has 0 bytes"),
        (0, 0x81, "218808" + "00" * 8 + "03000000", "6A80", "key 1 has 8 bytes"),
        (0, 0x81, "21881120" + "00" * 16 + "03000000", "6A80", "the DEK makes 32"),
    ]
    for p1, p2, data, sw, note in cases:
        host.refuses(gp.apdu(0xD8, p1, p2, data), sw, note)
    command = host.put_key(NEW)
    host.ok(command)
    host.exchange(gp.flipped(host.wrap(command)))
    host.select()
    host.refuses(command, "6982", "needs a secure channel")
    host.card.ok(USIM)
    assert [host.exchange(cla + command[2:]).sw for cla in ("80", "84")] == ["6D00", "6882"]
    trace = host.trace.read_text().replace(" ", "")
    assert "PUTKEY" in trace
    assert not [key for key in (good[4:36], *NEW[:3], *OWN[:3]) if key in trace]


def test_the_first_key_set_takes_the_place_of_the_initial_one(watch):
    initial = some_keys(version=0xFF)
    host = watch(**initial.settings("02")).open(initial)
    host.ok(host.put_key(KEYS))
    assert listed(host) == key_set(1)
    assert described(host) == KEYS
    assert {key: host.get(key) for key in ota_keys(KEYS)} == ota_keys(KEYS)
    host.open(KEYS)


def test_the_ota_keys_open_a_channel_and_put_key_changes_them(watch):
    host = watch(**ota_keys(KEYS)).open(KEYS)
    second = some_keys(version=2)
    host.ok(host.put_key(second, replace=1))
    assert {key: host.get(key) for key in ota_keys(second)} == ota_keys(second)
    assert [name for name in rows(host.path) if name.startswith("ota.ki")] == [
        f"ota.{name}" for name in ota_keys(second)
    ]


def test_over_the_air_a_key_sets_own_kik_protects_its_changes(ota_terminal):
    """TS 102 226 §8.2.1.5. The packets use version 1, which has no KIK."""
    second = some_keys(version=2)
    terminal = ota_terminal(*settings(**ota_keys(second)))

    def put_kid(old, version, mac_size="08"):
        block = text(gp.encrypt(gp.aes(bytes.fromhex(second.dek)), bytes.fromhex(NEW.mac)))
        field = "88" + lv("10" + block + mac_size) + lv(check_value(NEW.mac, AES_KEY))
        command = gp.apdu(0xD8, old, 0x02, f"{version:02X}{field}", le="")
        return terminal.run(tlv("AA", tlv("22", command)), "000000")[-4:]

    assert put_kid(0, 3) == "6A88"
    assert "has no DEK (KIK)" in terminal.notes()
    assert put_kid(2, 2, mac_size="05") == "6A80"
    assert "the length of the MAC after key 2 is 5" in terminal.notes()
    assert put_kid(2, 2) == "9000"
    assert text(rows(terminal.path)["ota.kid2"]) == NEW.mac


def test_the_key_file_of_a_programmable_card_is_the_same_store(watch):
    def records():
        host.card.ok(VERIFY_ADM, "00A4080C04A5156F22")
        return [host.card.ok(f"00B2{n:02X}0423")[:38] for n in range(1, 13)]

    own = OWN._replace(version=0x70)
    host = watch(*SJA5, isd_enc=own.enc, isd_mac=own.mac, isd_dek=own.dek).open(own, version=0x70)
    host.ok(host.put_key(KEYS, key_type=AES_KEY), *(host.put_key(some_keys(16, n)) for n in (2, 3)))
    host.refuses(host.put_key(NEW), "6A84", "EF.0348_KEY has no free record")
    assert records()[:6] == [f"00701{n}{own[n]}" for n in range(3)] + [
        f"FE015{n}{KEYS[n]}" for n in range(3)
    ]
    host.card.ok("00DC0304" + lv(f"007012{NEW.dek}".ljust(70, "F")))
    assert described(host) == own._replace(dek=NEW.dek)
    host.select()
    assert isinstance(host.open(KEYS, version=1).scp, gp.Scp03)
    host.ok(gp.delete_keys(0x70))
    host.card.reset()
    assert records()[:3] == ["F" * 38] * 3


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"isd_enc": OWN.enc, "isd_dek": OWN.dek}, "lacks isd_mac"),
        ({"isd_enc": "00" * 15}, "32 hex digits"),
        ({"isd_mac": "00" * 8}, "32 hex digits"),
        (some_keys(32).settings("02"), "set scp to 03"),
        (OWN._replace(mac="00" * 24).settings("03"), "the same length"),
        ({"scp": "01"}, "02 or 03"),
        ({"isd_key_version": 128}, "from 1 to 127"),
        ({"isd_aid": "A0000000"}, "isd_aid"),
        ({"isd_aid": "A00000015141434C00"}, "ARA-M"),
        ({**KEYS.settings("02"), "kik1": OWN.dek}, "isd_dek and kik1 differ"),
    ],
)
def test_settings_that_make_no_key_set_are_refused(values, words):
    result = vusim("apdu", *settings(**values))
    assert_refused(result, words)
    assert OWN.dek not in result.stderr


@pytest.mark.parametrize("base", ["usim", "sysmoisim-sja2"])
def test_keys_are_shown_only_on_request_and_survive_an_export(watch, tmp_path, base):
    host = watch("--profile", base, **OWN.settings("03"), isd_aid="A000000151000000").open(OWN)
    before = tmp_path / "before.yaml"
    before.write_text(vusim("export", host.path, "--show-secrets").stdout)
    host.ok(host.put_key(NEW, 0x20), host.put_key(KEYS, key_type=DES_KEY))
    host.ok(host.put_key(some_keys(32, 0x40)))
    for command in (["show"], ["export"], ["diff", before]):
        shown = vusim(*command, host.path).stdout
        assert shown
        assert not [key for key in (*NEW[:3], *KEYS[:3], *some_keys(32, 0x40)[:3]) if key in shown]
    assert "isd_enc" in vusim("diff", before, host.path).stdout
    shown = json.loads(vusim("show", host.path, "--json", "--show-secrets").stdout)
    assert shown["security_domain"] == {"isd_aid": "A000000151000000", **NEW.settings("03")}

    exported = tmp_path / "exported.yaml"
    exported.write_text(vusim("export", host.path, "--show-secrets").stdout)
    copy = watch("--profile", exported)
    assert vusim("diff", host.path, copy.path).returncode == 0
    assert listed(copy.open(NEW)) == listed(host)


def test_a_live_set_changes_the_described_key_set():
    with serve_with_control() as (server, control):
        host = gp.Host(gp.over(server.peer()))
        assert (control.get("isd_aid"), control.get("scp")) == (gp.ISD_AID, "02")
        control.set(f"isd_enc={OWN.enc}", f"isd_mac={OWN.mac}", f"isd_dek={OWN.dek}")
        host.select()
        assert listed(host.open(OWN)) == key_set(0x20)
        control.set("scp=03", "isd_key_version=0x30", f"isd_mac={NEW.mac}")
        keys = OWN._replace(mac=NEW.mac)
        assert listed(host.open(keys)) == key_set(0x30, AES_KEY)
        control.set("isd_key_version=1", "isd_aid=A000000151000000")
        control.set(f"kic1={NEW.enc}")
        assert control.get("isd_enc", show_secrets=True) == NEW.enc
        assert "A000000151000000" in host.select()
        assert listed(host.open(keys._replace(enc=NEW.enc))) == key_set(1, AES_KEY)
        control.set("isd_enc=", "isd_mac=", "isd_dek=")
        assert host.initialize().sw == "6A88"


def test_a_subscriber_files_kik_completes_the_key_set(card, from_csv):
    table = f"IMSI,KIC1,KID1,KIK1\n001010000000001,{','.join(KEYS[:3])}\n"
    host = gp.Host(gp.over(card(*from_csv(table))))
    host.select()
    assert listed(host.open(KEYS)) == key_set(1)
