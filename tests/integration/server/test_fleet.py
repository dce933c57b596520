"""Many cards in one process: from subscriber files, folders and card files."""

import contextlib
import os
import sqlite3

import pytest

from helpers.clients import acceptance, auc_gen, authenticate, pyscard_command
from helpers.inputs.subscriber_tables import (
    FORMS,
    HEADER,
    ICCID,
    IMSI,
    OTHER,
    ROW,
    USER_DB,
    assert_row,
    changed,
    table,
)
from helpers.machine import snapshot
from helpers.serving import fleet, reserved_ports
from helpers.support import USIM, assert_refused, pin, settings, vusim

CARDS_MAX = 10000


def refusal(*args):
    with reserved_ports(4) as port:
        return vusim("serve", *args, "--listen", port)


def digits_of(content):
    return bytes.fromhex(content)[::-1].hex()[::-1].rstrip("f")


def imsi_of(card):
    return digits_of(card.ok(USIM, "00A4000C026F07", "00B0000009"))[3:]


def iccid_of(card):
    return digits_of(card.ok("00A4080C022FE2", "00B000000A"))


def gid1_of(card):
    return card.ok(USIM, "00A4000C026F3E", "00B0000002")


def imsi(number):
    return f"99970{number:010}"


def key(number):
    return f"{number:04X}" * 7 + "CAFE"


def subscribers(count):
    return table(["IMSI", "Ki", "OPc"], *([imsi(n), key(n), key(n + 1)] for n in range(count)))


@pytest.fixture
def save(tmp_path):
    def write(text, name="keys.csv", encoding="utf-8"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return write


@pytest.fixture
def create(tmp_path):
    def make(name, number=0):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        assert vusim("create", tmp_path / name, *settings(imsi=imsi(number))).returncode == 0
        return tmp_path / name

    return make


def test_each_row_is_a_card_of_its_own(save):
    with fleet(40, save(subscribers(40))) as f:
        assert f.names == [imsi(n) for n in range(40)]
        for n, card in enumerate(f.cards):
            vector = auc_gen("-s", "64", k=key(n), operator=("--opc", key(n + 1)))
            assert card.ok(USIM, authenticate(vector)) == acceptance(vector)
            card.ok("00A4000C026F7E", f"00D6000001{n:02X}")
        for n, card in enumerate(f.cards):
            assert (card.ok("00B0000001"), imsi_of(card)) == (f"{n:02X}", imsi(n))


@pytest.mark.parametrize("form", [form for form in FORMS if form != "twice"])
def test_each_form_of_subscriber_file(save, form):
    has_other = OTHER[0] in FORMS[form]
    with fleet(1 + has_other, save(FORMS[form], "subscribers.txt")) as f:
        assert_row(f.cards[-1])
        assert not has_other or f.names == [OTHER[0], IMSI]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_srsran_s_file(save, encoding):
    with fleet(3, save("# Café\n" + USER_DB, "user_db", encoding)) as f:
        assert f.names == [f"00101{n:010}" for n in (1, 2, 17)]
        assert list(map(imsi_of, f.cards)) == f.names
        assert sum("Windows-1252" in line for line in f.log) == (encoding == "cp1252")


def test_a_total_is_no_card(save):
    rows = ["ue", imsi(0), key(0)], ["Total", imsi(1), key(1)], ["Total", "1999400000000001", ""]
    with fleet(2, save(table(["Name", "IMSI", "Ki"], *rows))) as f:
        assert f.names == [imsi(0), imsi(1)]


def test_a_row_without_an_imsi_is_named_by_its_iccid(save):
    with fleet(2, save(table(HEADER, OTHER, changed(IMSI="")))) as f:
        assert f.names == [OTHER[0], ICCID]


def test_rows_without_an_iccid_get_their_own(save, card, create):
    keys = save(subscribers(2))
    with fleet(2, keys) as f:
        iccids = list(map(iccid_of, f.cards))
    for n, iccid in enumerate(iccids):
        assert iccid[:-1] == f"89{imsi(n)}0"
        doubled = "".join(str(2 * int(digit)) for digit in iccid[-2::-2])
        assert sum(map(int, doubled + iccid[::-2])) % 10 == 0  # Luhn
        assert iccid_of(card("--profile", keys, *settings(imsi=imsi(n)))) == iccid

    path = create("a.card")
    assert vusim("set", path, "--profile", keys, f"imsi={imsi(1)}").returncode == 0
    assert iccid_of(card(path)) == iccid_of(card())


def test_notes_are_said_once(save):
    base = save("settings: {spn: one}\nfiles: {EF.SPN: {content: '00'}}", "base.yaml")
    text = table(["IMSI", "Owner"], [imsi(0), ""], [imsi(1), "Ann"], [imsi(2), "Bo"])
    with fleet(3, save(text), "--profile", base) as f:
        notes = [line for line in f.log if "note:" in line]
    assert len(notes) == 3
    for words in ("no key", "line 2"), ("Owner", "line 3"), ("base.yaml", "wins over"):
        assert any(all(word in note for word in words) for note in notes), notes


def test_rows_extend_the_profile_and_set_goes_on_top(save, create):
    base = save("settings: {pin2: 1111}\nfiles: {EF.GID1: {content: BA5E}}", "base.yaml")
    cards = save(table(HEADER, OTHER, ROW)), create("a.card"), save("settings:", "f/p.yaml").parent
    with fleet(4, *cards, "--profile", base, *settings(adm1="SECRET")) as f:
        assert list(map(gid1_of, f.cards)) == ["BA5E", "BA5E", "FFFF", "FFFF"]
        statuses = [card.send("0020000A08" + pin("SECRET")).sw for card in f.cards]
        assert statuses == ["9000", "9000", "63C2", "9000"]
        f.cards[1].ok("0020008108" + pin("0056"))


def test_set_does_not_pick_a_row(save):
    with fleet(2, save(subscribers(2)), *settings(imsi=imsi(1))) as f:
        assert list(map(imsi_of, f.cards)) == [imsi(1)] * 2
        assert any("to pick one row" in line for line in f.log)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (table(HEADER, OTHER, changed(Ki="12")), ["keys.csv:3: Ki:", "32 hex digits"]),
        (table(HEADER, OTHER, changed(ICCID="8.98821E+18")), ["keys.csv:3: ICCID:", "scientific"]),
        (table(HEADER, OTHER, ROW[:3]), ["keys.csv:3: OPc:", "ends before"]),
        (table(HEADER, OTHER, changed(Ki="AB" * 32)), ["keys.csv:3: setting k:", "tuak"]),
        (table(HEADER, OTHER, changed(IMSI="", ICCID="")), ["keys.csv:3: IMSI:", "empty"]),
        (table(HEADER, ROW, OTHER, ROW), ["keys.csv:4: IMSI:", "keys.csv:2 has", IMSI]),
        (table(HEADER, ROW, changed(OTHER, IMSI=IMSI)), ["keys.csv:3: IMSI:", "keys.csv:2 has"]),
        (table(HEADER), ["keys.csv:", "no subscriber"]),
        (table(ROW[:4]), ["keys.csv:1:", "header row"]),
        ("", ["keys.csv:1:", "header row"]),
        ("PK\3\4", ["keys.csv:", "save it as CSV"]),
    ],
    ids=lambda value: value[-1] if isinstance(value, list) else "",
)
def test_a_bad_subscriber_file(save, text, words):
    assert_refused(refusal(save(text)), *words)


def test_a_row_that_does_not_suit_a_setting_is_named(save):
    text = table(["IMSI", "algo"], [imsi(0), "milenage"], [imsi(1), "xor"])
    assert_refused(refusal(save(text), *settings(op=key(0))), "keys.csv", imsi(1), "setting op")


def test_too_many_cards(save):
    result = refusal(save(subscribers(2 * CARDS_MAX)))
    assert_refused(result, f"keys.csv:{CARDS_MAX + 2}:", f"at most {CARDS_MAX} cards")


def test_a_folder(save, create, tmp_path):
    for name, number in ("ue10.card", 10), ("ue2.db", 2), (".ue0.card", 0), ("ue2.db.bak", 0):
        create(f"f/{name}", number)
    save(f"settings: {{imsi: {imsi(9)}}}", "f/ue9.yaml")
    save("extends: ue9.yaml\nfiles: {EF.GID1: {content: BA5E}}", "f/ue11.YML")
    for name in "README", "keys.csv", "gone.card-wal", "old/ue3.yaml":
        save(subscribers(1), f"f/{name}")
    with contextlib.closing(sqlite3.connect(tmp_path / "f" / "hss.db")) as db:
        db.execute("CREATE TABLE subscriber (imsi)")

    for expected in ["FF"] * 4, ["42", "FF", "42", "FF"]:
        with fleet(4, tmp_path / "f") as f:
            assert f.names == ["ue2", "ue9", "ue10", "ue11"]
            assert list(map(imsi_of, f.cards)) == list(map(imsi, (2, 9, 10, 9)))
            assert list(map(gid1_of, f.cards)) == ["FFFF"] * 3 + ["BA5E"]
            assert [card.ok("00A4000C026F7E", "00B0000001") for card in f.cards] == expected
            for card in f.cards:
                card.ok("00D600000142")


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("README", "text", ["f: ", "nor a folder with card files"]),
        ("a.card", "", ["f/a.card: ", "not a vusim card file"]),
        ("a.card", subscribers(9), ["f/a.card: ", "not a vusim card file"]),
        ("a.yaml", "settings:\n  imsi: x", ["f/a.yaml:2: ", "imsi"]),
    ],
)
def test_a_bad_folder(save, name, text, words):
    assert_refused(refusal(save(text, f"f/{name}").parent), *words)


def test_names_are_told_apart(create):
    paths = [create(name) for name in ("a/x.card", "b/x.db", "c/x-2.card", "d/x")]
    with fleet(4, *paths) as f:
        assert f.names == ["x", "x-3", "x-2", "x-4"]


def test_names_are_printable(save):
    control_codes = "a\n\x1b\x9b\u202e".encode()
    for name in control_codes, b"b\xe9\xed\xa0\x80", "cé😀.x".encode(), "é".encode() * 125:
        path = save("settings:", f"f/{os.fsdecode(name)}.yaml")
    with fleet(4, path.parent) as f:
        assert f.names == ["a" + "?" * 7, "b????", "cé😀.x", "é" * 124 + "?"]
    save("no: profile", "f/é\x9b2J\u202e.yaml")
    assert_refused(refusal(path.parent), "é??2J???.yaml")


def test_the_same_card_twice(save, create, tmp_path):
    path, keys = create("f/a.card"), save(subscribers(1))
    (tmp_path / "link").symlink_to(path)
    for other in path, path.parent, tmp_path / "link":
        assert_refused(refusal(path, other), f"the same card as {path}")
    assert_refused(refusal(keys, keys), "keys.csv:2: IMSI:", imsi(0))


def test_a_refusal_changes_no_file(save, create, tmp_path):
    a, b = create("f/a.card"), create("f/b.card")
    profiles = save("settings:", "p/p.yaml").parent
    before = snapshot(a.parent)
    for option in settings(pin1=1111), ["--profile", "blank"]:
        assert_refused(refusal(a, b, *option), "--profile and --set are for")
        assert_refused(refusal(a.parent, *option), "--profile and --set are for")
        assert_refused(refusal(a, a.parent / "new.card", *option), "new.card: No such file")
    assert_refused(refusal(profiles, "--profile", "blank"), "extends:")
    assert_refused(refusal(a, b, save("", "c.card")), "c.card")
    assert snapshot(a.parent) == before


def test_run_has_a_reader_for_each_card(save, create):
    script = (
        "from smartcard.CardRequest import CardRequest\n"
        "from smartcard.System import readers\n"
        "for reader in sorted(readers(), key=str):\n"
        "    if str(reader).endswith(' 00'):\n"
        "        service = CardRequest(readers=[reader], timeout=60).waitforcard()\n"
        "        service.connection.connect()\n"
        f"        for command in '{USIM}', '00A4000C026F07', '00B0000009':\n"
        "            data, *_ = service.connection.transmit(list(bytes.fromhex(command)))\n"
        "        print(f'{reader}: {bytes(data).hex()}')\n"
    )
    cards = save(subscribers(15)), create("a.card", 15)
    result = vusim("run", *cards, "--", pyscard_command()[0], "-c", script)
    assert result.returncode == 0, result.stderr
    found = [line.split(": ") for line in result.stdout.splitlines()]
    assert [(reader, digits_of(content)[3:]) for reader, content in found] == [
        (f"Virtual PCD {n:02X} 00", imsi(n)) for n in range(16)
    ]


def test_run_refuses_more_cards_than_readers(save):
    result = vusim("run", save(subscribers(17)), "--", "true")
    assert result.returncode != 0
    assert "16" in result.stderr
