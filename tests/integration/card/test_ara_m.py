"""The ARA-M: GlobalPlatform's Secure Element Access Control, as Android and pySim use it."""

import pytest

from helpers.support import USIM, VERIFY_ADM, lv, settings

AID = "A00000015141434C00"
SELECT = "00A4040C" + lv(AID)
GET_ALL, GET_NEXT, GET_REFRESH_TAG = "80CAFF4000", "80CAFF6000", "80CADF2000"
LOCK, UNLOCK = "80E2900001A1", "80E2900001A2"
CAPACITY = 8192


def tlv(tag, *parts):
    value = "".join(parts)
    size = len(value) // 2
    prefix = "" if size < 0x80 else "81" if size < 0x100 else "82"
    return f"{tag}{prefix}{size:0{4 if prefix == '82' else 2}X}{value}"


def rule(ref, *access):
    return tlv("E2", tlv("E1", ref), tlv("E3", *access))


def store_data(data, p1p2="9000"):
    return "80E2" + p1p2 + lv(data)


def blocks(data, size=255):
    parts = [data[i : i + 2 * size] for i in range(0, len(data), 2 * size)]
    p1s = ["10"] * (len(parts) - 1) + ["90"]
    return [store_data(part, f"{p1s[n]}{n:02X}") for n, part in enumerate(parts)]


def store(*rules):
    return [block for one in rules for block in blocks(tlv("F0", one))]


def delete(target):
    return store_data(tlv("F1", target))


def get_specific(ref):
    return "80CAFF50" + lv(tlv("E1", ref)) + "00"


def listing(*rules):
    """The response for rules that were stored in this order. An SJA5 lists the newest first."""
    return tlv("FF40", *reversed(rules))


def read(c, first=GET_ALL, following=GET_NEXT):
    """Reads on until the length in the first block is reached, as Android does."""
    data = c.ok(first)
    extra = max(int(data[4:6], 16) - 0x80, 0)
    size = int(data[6 : 6 + 2 * extra] or data[4:6], 16)
    while len(data) // 2 < 3 + extra + size:
        data += c.ok(following)
    return data


HASH = tlv("C1", "E46872F28B350B7E1F140DE535C2A8D5804F0BE3")
APPLET, OTHER_APPLET = tlv("4F", "FFFFFFFFFFFF"), tlv("4F", "A000000476")
ALWAYS, NEVER, NFC, PERMISSIONS = "D00101", "D00100", "D10101", "DB080000000000000001"
CARRIER = rule(APPLET + HASH, ALWAYS, PERMISSIONS)
LONG = rule(APPLET + HASH, tlv("D0", "80F20000FFFFFFFF" * 40))
MANY = [rule(tlv("C1", f"{n:064X}") + tlv("CA", b"org.test".hex().upper()), NFC) for n in range(12)]


@pytest.fixture
def ara_m(card):
    def select(*args, rules=()):
        c = card(*args)
        c.ok(SELECT, *store(*rules))
        return c

    return select


def test_a_new_card(ara_m):
    c = ara_m()
    assert c.ok(GET_ALL) == "FF4000"
    assert c.ok(GET_REFRESH_TAG) == "DF2008" + "00" * 8
    assert c.ok("80CADF2107E405E60300000100") == c.ok("80CADF2100") == "DF2107E505E603010100"


@pytest.mark.parametrize("p2", ["00", "04", "0C"])
def test_select_gives_no_data(ara_m, p2):
    """As in pySim's exports of the sysmoISIM-SJA2 and SJA5"""
    assert ara_m().send(f"00A404{p2}{lv(AID)}00") == ("", "9000")


def test_androids_sequence_in_t0(ara_m):
    c = ara_m("--raw", rules=MANY)
    c.reset()
    expected = listing(*MANY)
    left = len(expected) // 2 - 512
    assert c.ok("0070000001") == "01"
    assert c.send("01A40400" + lv(AID)) == ("", "9000")
    assert c.send("81CADF2000") == ("", "6C0B")
    assert c.ok("81CADF200B").startswith("DF2008")
    data = c.ok("81CAFF4000") + c.ok("81CAFF6000")
    for _ in range(2):
        assert c.send("81CAFF6000") == ("", f"6C{left:02X}")
    assert data + c.ok(f"81CAFF60{left:02X}") == expected
    assert c.send("81CAFF6000") == ("", "6A88")
    c.ok("00708001")


@pytest.mark.parametrize("protocol", ["t0", "t1"])
@pytest.mark.parametrize("le", ["00", "FF", "F0", "10"])
def test_blocks_follow_le(ara_m, protocol, le):
    c = ara_m(*settings(protocol=protocol), rules=MANY)
    assert read(c, "80CAFF40" + le, "80CAFF60" + le) == listing(*MANY)
    assert c.send(GET_NEXT).sw == "6A88"


@pytest.mark.parametrize("protocol", ["t0", "t1"])
def test_responses_around_the_size_of_a_block(ara_m, protocol):
    c = ara_m(*settings(protocol=protocol))
    sizes = set()
    for length in range(60, 100):
        rules = rule(HASH + tlv("CA", "61" * length), NFC), *MANY[:2], rule(HASH, NFC)
        c.ok(delete(""), *store(*rules))
        assert read(c) == listing(*rules)
        assert c.send(GET_NEXT).sw == "6A88"
        sizes.add(len(listing(*rules)) // 2)
    assert {255, 256, 257} <= sizes


def test_each_channel_keeps_its_place(ara_m):
    c = ara_m(rules=MANY)
    c.ok("80AA000004A9028100", "00700013", "4FA4040C" + lv(AID))
    first = c.ok(GET_ALL)
    assert c.send("CFCAFF6000").sw == "6A88"
    assert read(c, "CFCAFF4000", "CFCAFF6000") == listing(*MANY)
    assert first + c.ok(GET_NEXT) + c.ok(GET_NEXT) == listing(*MANY)


def test_a_change_ends_a_reading(ara_m):
    c = ara_m(rules=MANY)
    c.ok(GET_ALL, "00700001", "01A4040C" + lv(AID), "81" + store(CARRIER)[0][2:])
    assert c.send(GET_NEXT) == ("", "6984")
    assert read(c) == listing(*MANY, CARRIER)


def test_selection_ends_transfers(ara_m):
    c = ara_m(rules=MANY)
    first, last = store(LONG)
    c.ok(GET_ALL, first, SELECT)
    assert [c.send(apdu).sw for apdu in (GET_NEXT, last)] == ["6A88", "6A86"]


def test_transfers_outlast_a_suspension(ara_m, card, tmp_path):
    c = ara_m(tmp_path / "card", "--profile", "usim", rules=MANY)
    first, last = store(LONG)
    data = c.ok(first, GET_ALL)
    token = c.ok("8076000004000100010A")[4:]
    c.close()
    c = card(tmp_path / "card")
    c.ok("80760100" + lv(token))
    assert data + c.ok(GET_NEXT) + c.ok(GET_NEXT) == listing(*MANY)
    c.ok(last)
    assert read(c) == listing(*MANY, LONG)


@pytest.mark.parametrize("protocol", ["t0", "t1"])
def test_get_specific(ara_m, protocol):
    c = ara_m(*settings(protocol=protocol), rules=[CARRIER, rule("C000C100", NEVER)])
    assert c.ok(get_specific(APPLET + HASH)) == tlv("FF50", tlv("E3", ALWAYS, PERMISSIONS))
    assert c.ok(get_specific("C000C100")) == "FF5005E303D00100"
    assert c.send(get_specific("4F00C100")).sw == "6A88"
    c.ok(*store(LONG))
    assert read(c, get_specific(APPLET + HASH)) == tlv("FF50", LONG[LONG.index("E382") :])


def test_refresh_tag(ara_m):
    c = ara_m()
    changes = *store(CARRIER), store_data("F200"), delete(APPLET), *store(CARRIER), delete("")
    tags = [c.ok(GET_REFRESH_TAG)] + [c.ok(change, GET_REFRESH_TAG) for change in changes]
    assert len(set(tags)) == len(tags)
    assert c.ok(GET_ALL, LOCK, SELECT, GET_REFRESH_TAG) == tags[-1]


def test_rules_and_lock_outlast_a_restart(ara_m, tmp_path):
    c = ara_m(tmp_path / "card", "--profile", "usim", rules=MANY)
    tag = c.ok(LOCK, GET_REFRESH_TAG)
    c.close()
    c = ara_m(tmp_path / "card")
    assert (read(c), c.ok(GET_REFRESH_TAG)) == (listing(*MANY), tag)
    assert c.send(delete("")).sw == "6982"


def test_lock(ara_m):
    c = ara_m(rules=[CARRIER])
    c.ok(LOCK)
    assert c.send(UNLOCK).sw == "6982"
    c.ok(VERIFY_ADM)
    for command in (*store(CARRIER), delete(""), store_data("F200")):
        assert c.send(command).sw == "6982"
    assert c.ok(GET_ALL) == listing(CARRIER)
    assert c.ok(UNLOCK, delete(""), GET_ALL) == "FF4000"


A = rule(APPLET + HASH, ALWAYS, NFC)
B = rule(APPLET + HASH, NEVER)
C = rule(APPLET + "C100", ALWAYS)
D = rule("C000" + HASH, ALWAYS)
E = rule("4F00" + HASH, ALWAYS)
F = rule(HASH, PERMISSIONS)


@pytest.mark.parametrize(
    ("target", "left"),
    [
        ("", []),
        (APPLET, [D, E, F]),
        ("C000", [A, B, C, E, F]),
        ("4F00", [A, B, C, D, F]),
        (tlv("E1", APPLET, HASH), [C, D, E, F]),
        (tlv("E1", HASH), [A, B, C, D, E]),
        (rule(APPLET + HASH), [C, D, E, F]),
        (rule(APPLET + HASH, "D000", "D100"), [C, D, E, F]),
        (rule(APPLET + HASH, "D000"), [rule(APPLET + HASH, NFC), C, D, E, F]),
        (rule(APPLET + HASH, "D100"), [rule(APPLET + HASH, ALWAYS), B, C, D, E, F]),
        (rule(HASH, "DB00"), [A, B, C, D, E]),
        (A, [B, C, D, E, F]),
        (B, [A, C, D, E, F]),
    ],
)
def test_delete(ara_m, target, left):
    c = ara_m(rules=[A, B, C, D, E, F])
    assert c.ok(delete(target), GET_ALL) == listing(*left)


@pytest.mark.parametrize("size", [3, 100, 255])
def test_store_in_blocks(ara_m, size):
    c = ara_m()
    *first, last = blocks(tlv("F0", LONG), size)
    assert c.ok(*first, GET_ALL) == "FF4000"
    c.ok(last)
    assert read(c) == listing(LONG)


def test_whole_commands_in_numbered_blocks(ara_m):
    c = ara_m()
    assert c.ok(store_data(tlv("F0", A), "1000"), GET_ALL) == listing(A)
    assert c.ok(store_data(tlv("F0", B), "9101"), GET_ALL) == listing(A, B)


def test_a_refused_block_can_be_sent_again(ara_m):
    c = ara_m()
    first, second, last = blocks(tlv("F0", LONG), 150)
    c.ok(first)
    assert c.send(last).sw == "6A86"
    assert c.send(store_data("F0")).sw == "6A80"
    c.ok(second)
    assert c.send(store_data("00", "9002")).sw == "6A80"
    c.ok(last)
    assert read(c) == listing(LONG)
    assert c.send(last).sw == "6A86"


def test_a_command_of_at_most_512_bytes(ara_m):
    c = ara_m()
    largest, too_large = (
        rule(HASH + tlv("CA", "61" * length), tlv("D0", "00" * 464)) for length in (6, 7)
    )
    assert len(tlv("F0", largest)) // 2 == 512
    assert [c.send(block).sw for block in store(too_large)] == ["9000", "9000", "6A84"]
    c.ok(*store(largest))
    assert read(c) == listing(largest)


def test_capacity(ara_m):
    rules = [rule(tlv("C1", f"{n:040X}") + tlv("CA", "61" * 31), NFC) for n in range(128)]
    assert len("".join(rules)) // 2 == CAPACITY
    c = ara_m(rules=rules)
    tag = c.ok(GET_REFRESH_TAG)
    assert c.send(*store(rule("C100"))).sw == "6A84"
    assert (read(c), c.ok(GET_REFRESH_TAG)) == (listing(*rules), tag)
    c.ok(delete(rules[0]), *store(CARRIER))
    assert read(c) == listing(*rules[1:], CARRIER)


BAD_REFERENCES = [
    "",
    APPLET,
    HASH + HASH,
    APPLET + "C000" + HASH,
    "C00100" + HASH,
    tlv("4F", "A0" * 4) + HASH,
    tlv("4F", "A0" * 17) + HASH,
    tlv("C1", "00" * 19),
    tlv("C1", "00" * 33),
    HASH + tlv("CA", "61" * 128),
    HASH + "C200",
    HASH + "00",
    HASH[:-2],
]
BAD_ACCESS = [
    "D00102",
    "D0020101",
    tlv("D0", "00" * 9),
    "D10102",
    "DB0100",
    "D200",
    NFC + NFC,
    "D0",
]
MALFORMED_RULES = [
    *(rule(ref, ALWAYS) for ref in BAD_REFERENCES),
    *(rule(HASH, access) for access in BAD_ACCESS),
    tlv("E2", tlv("E1", HASH)),
    tlv("E2", tlv("E3", ALWAYS), tlv("E1", HASH)),
    tlv("E2", tlv("E1", HASH), tlv("E3", ALWAYS), tlv("E3", NFC)),
    CARRIER + CARRIER,
    *(CARRIER[:end] for end in range(2, len(CARRIER), 2)),
]
REFUSED = {
    "6700": ["80E2900000", "80CAFF5000", "80CAFF400100", "80CAFF600100", "80CADF200100"],
    "6981": [store_data(tag + "00") for tag in ("F3", "F4", "F5", "F6", "F7", "F8")],
    "6982": [UNLOCK],
    "6A80": [
        *store("", rule(HASH, "D000"), *MALFORMED_RULES),
        *map(delete, [HASH, APPLET + HASH, "4F0100", "E100", *MALFORMED_RULES]),
        *map(get_specific, BAD_REFERENCES),
        *map(store_data, ["F1", "F101", "F10000", "F100F200", "F20100", "F900", "FF", "A100"]),
        "80CAFF50" + lv(HASH),
        "80CADF2106E404E6020101",
        "80CADF2105E603010100",
    ],
    "6A86": [
        "80CAFF4100",
        "80CA004000",
        *(store_data("F100", p1p2) for p1p2 in ("9001", "8000", "8800", "F000", "9200")),
    ],
    "6A88": [
        get_specific(OTHER_APPLET + HASH),
        *map(delete, [OTHER_APPLET, "C000", tlv("E1", HASH), B, rule(APPLET + HASH, "D100")]),
    ],
    "6E00": ["00CAFF4000", "00E2900002F100"],
}


@pytest.mark.parametrize("sw", REFUSED)
def test_a_refused_command_changes_nothing(ara_m, sw):
    c = ara_m(rules=[CARRIER, *MANY])
    tag = c.ok(GET_REFRESH_TAG)
    first = c.ok(GET_ALL)
    for command in REFUSED[sw]:
        assert c.send(command) == ("", sw), command
    assert first + c.ok(GET_NEXT) + c.ok(GET_NEXT) == listing(CARRIER, *MANY)
    assert c.ok(GET_REFRESH_TAG) == tag


def test_the_applet_must_be_selected(ara_m):
    c = ara_m(rules=[CARRIER])
    c.ok(USIM)
    assert [c.send(apdu).sw for apdu in (GET_ALL, delete(""))] == ["6985", "6985"]
    assert c.ok(SELECT, GET_ALL) == listing(CARRIER)
