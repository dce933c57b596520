"""The ARA-M's rules as fields (ara-m.md). The bytes follow chapter 6 of Secure Element
Access Control v1.1."""

import json

import pytest

from helpers.control_client import serve_with_control
from helpers.support import assert_refused, vusim

SHA1 = "0123456789ABCDEF0123456789ABCDEF01234567"
RULES = [
    {
        "aid": "FFFFFFFFFFFF",
        "device_app_id": SHA1,
        "package": "a.b",
        "apdu": "always",
        "permissions": "0000000000000001",
    },
    {
        "implicit_aid": True,
        "device_app_id": "",
        "apdu_filters": [{"header": "80CA0000", "mask": "FFFF0000"}],
        "nfc": "never",
    },
]
FIRST = f"E234E1234F06FFFFFFFFFFFFC114{SHA1}CA03612E62E30DD00101DB080000000000000001"
SECOND = "E215E104C000C100E30DD00880CA0000FFFF0000D10100"


def data(*args, status=0):
    result = vusim(*args, "--json")
    assert result.returncode == status, result.stderr
    return json.loads(result.stdout)


def exported(path):
    return data("export", path)["objects"]


@pytest.fixture
def stored(tmp_path, profile):
    def create(rules, name="card"):
        source = profile(json.dumps({"objects": {"ara_m.rules": rules}}))
        result = vusim("create", tmp_path / name, *source)
        assert result.returncode == 0, result.stderr
        return tmp_path / name

    return create


def ask(c, tag):
    c.ok("00A4040009A00000015141434C00")
    reply = c.send(f"80CA{tag}00")
    assert reply.sw == "9000"
    return reply.data


def test_the_applet_gives_the_typed_rules(card, stored):
    assert ask(card(stored(RULES)), "FF40") == "FF404D" + FIRST + SECOND


def test_show_export_and_diff_give_fields(stored):
    path = stored(FIRST + SECOND)
    assert data("show", path)["ara_m.rules"] == RULES
    assert exported(path)["ara_m.rules"] == RULES
    assert data("diff", path, stored(RULES[:1], "other"), status=1) == [
        {"where": ["objects", "ara_m.rules"], "a": RULES, "b": RULES[:1]}
    ]


def test_get_and_set_on_a_served_card():
    with serve_with_control() as (_, control):
        assert control("get", key="ara_m.rules")["value"] == []
        control("set", changes=[f"ara_m.rules={json.dumps(RULES)}"])
        reply = control("get", key="ara_m.rules")
        assert (reply["value"], reply["hex"]) == (RULES, FIRST + SECOND)


def test_an_unusual_order_is_exported_as_hex(stored):
    swapped = "E20CE102C100E306D10101D00101"
    assert exported(stored(swapped))["ara_m.rules"] == swapped


def test_set_replaces_the_rules_and_the_refresh_tag(card, stored):
    path = stored(RULES)
    tags = {"DF2008" + "00" * 8}
    for value, expected in (json.dumps(RULES[1]), SECOND), (FIRST, FIRST), ("[]", ""):
        result = vusim("set", path, f"ara_m.rules={value}")
        assert result.returncode == 0, result.stderr
        c = card(path)
        assert ask(c, "FF40") == f"FF40{len(expected) // 2:02X}{expected}"
        tags.add(ask(c, "DF20"))
        c.close()
    assert len(tags) == 4


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ("{apdu: always}", "device_app_id"),
        ("{device_app_id: 0102}", "SHA-1"),
        ('{device_app_id: "", aid: A000}', "5 to 16"),
        ('{device_app_id: "", aid: "", implicit_aid: true}', "not both"),
        ('{device_app_id: "", apdu: never, apdu_filters: [80CA0000]}', "different forms"),
        ('{device_app_id: "", apdu_filters: []}', "at least one"),
        ('{device_app_id: "", pakage: a}', "package"),
        (json.dumps(RULES * 110), "the rules take 8470 bytes, and the ARA-M has room for 8192"),
        (SECOND * 400, "the rules take 9200 bytes"),
        ("E200", "REF-AR-DO"),
    ],
    ids=range(10),
)
def test_a_bad_rule_is_refused(rules, words):
    assert_refused(vusim("show", "--set", f"ara_m.rules={rules}"), words)


def test_too_much_hex_in_a_profile_is_told_the_room(profile):
    options = profile(f"objects: {{ara_m.rules: {SECOND * 400}}}")
    assert_refused(vusim("apdu", *options), "the rules take 9200 bytes")
