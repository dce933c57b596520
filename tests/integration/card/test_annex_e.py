"""Walks every file of the blank card over APDUs and holds it against annex_e.tsv."""

import os
import re
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

import pytest

from helpers.file_tables import PBR_TAGS, STRUCTURES, TYPE_1, TYPE_2, size_fits
from helpers.support import USIM, pin, tlvs
from helpers.vectors import read_tsv

OK = "9000"
DENIED = "6982"
NOT_FOUND = "6A82"

KEYS = {"PIN": ("01", "1234"), "PIN2": ("81", "5678"), "ADM": ("0A", "88888888")}
PHONE_BOOKS = ("3F00/7F10/5F3A", "USIM/5F3A")


@dataclass(frozen=True)
class Row:
    """A line of annex_e.tsv, whose header explains the columns."""

    path: str
    name: str
    clause: str
    structure: str
    size: str
    sfi: str
    read: str
    update: str
    content: str

    @property
    def df(self):
        return self.path[:-5]

    def __str__(self):
        return f"{self.name} ({self.path})"


TABLE = [Row(**line) for line in read_tsv(Path(__file__).with_name("annex_e.tsv"))]
ROWS = TABLE + [
    replace(row, path=row.path.replace(*PHONE_BOOKS)) for row in TABLE if row.df == PHONE_BOOKS[0]
]


def content_pattern(content, home_plmn):
    """Annex E's notation as a regular expression. An MSP number is 1 to 4 (§4.2.64)."""
    content = re.sub(r"(FFFFFF0000|FF|00)\.\.\1", r"(\1)*", content)
    return content.replace("xxxxxx", home_plmn).replace("xx", "0[1-4]")


def with_length(data):
    return f"{len(data) // 2:02X}{data}"


def select(card, path):
    """SELECT by path from the MF, for the FCP."""
    ids = path.replace("USIM", "7FFF").removeprefix("3F00").replace("/", "")
    return card.send("00A40804" + with_length(ids) if ids else "00A40004023F00")


def start_session(card, keys):
    card.reset()
    assert card.send(USIM).sw == OK
    for key in keys:
        reference, value = KEYS[key]
        assert card.send(f"002000{reference}08{pin(value)}").sw == OK, key


class File:
    """A row's file on a card.

    read() and update() work on its head: the first record, the first 255 bytes, or the data
    object with tag 80.
    """

    def __init__(self, card, row):
        self.card = card
        self.row = row
        answer = select(card, row.path)
        assert answer.sw == OK, f"{row} cannot be selected"
        self.fcp = tlvs(tlvs(answer.data)[0x62])
        descriptor = bytes.fromhex(self.fcp[0x82])
        self.structure = STRUCTURES.get(descriptor[0] & ~0x40)
        self.has_records = self.structure in ("linear", "cyclic")
        self.records = descriptor[4] if self.has_records else 1
        self.size = int(self.fcp[0x82][4:8] if self.has_records else self.fcp[0x80], 16)

    def fcp_sfi(self):
        """TS 102 221 §11.1.1.4.8: without tag 88, the SFI is the low five bits of the id."""
        if 0x88 not in self.fcp:
            return f"{int(self.fcp[0x83], 16) & 0x1F:02X}"
        if not self.fcp[0x88]:
            return "-"
        sfi, spare_bits = divmod(int(self.fcp[0x88], 16), 8)
        return self.fcp[0x88] + " (not shifted)" if spare_bits else f"{sfi:02X}"

    def address(self, by_sfi):
        """Selects the file, or only its DF, and returns the SFI for the command: 0 for none."""
        assert select(self.card, self.row.df if by_sfi else self.row.path).sw == OK, self.row
        return int(self.row.sfi, 16) if by_sfi else 0

    def read(self, by_sfi=False):
        sfi = self.address(by_sfi)
        if self.structure == "ber-tlv":
            return self.card.send(f"80CB00{0x80 | sfi:02X}0180")
        if self.has_records:
            return self.card.send(f"00B201{sfi << 3 | 4:02X}{self.size:02X}")
        return self.card.send(f"00B0{sfi and 0x80 | sfi:02X}00{min(self.size, 255):02X}")

    def update(self, data, by_sfi=False):
        sfi = self.address(by_sfi)
        header = {
            "transparent": f"00D6{sfi and 0x80 | sfi:02X}00",
            "linear": f"00DC01{sfi << 3 | 4:02X}",
            "cyclic": f"00DC00{sfi << 3 | 3:02X}",  # PREVIOUS: what it writes becomes record 1
            "ber-tlv": f"80DB00{0x80 | sfi:02X}",
        }[self.structure]
        return self.card.send(header + with_length(data)).sw

    def filled_with(self, byte):
        """A head for this file that holds nothing but `byte`."""
        if self.structure == "ber-tlv":
            return f"8001{byte:02X}"
        return f"{byte:02X}" * min(self.size, 255)

    def contents(self):
        """Every record, or the whole body as one."""
        self.address(by_sfi=False)
        if self.has_records:
            commands = [f"00B2{n + 1:02X}04{self.size:02X}" for n in range(self.records)]
        else:
            offsets = range(0, self.size, 255)
            commands = [f"00B0{at:04X}{min(self.size - at, 255):02X}" for at in offsets]
        answers = [self.card.send(command) for command in commands]
        assert {answer.sw for answer in answers} == {OK}, f"{self.row} cannot be read"
        parts = [answer.data for answer in answers]
        return parts if self.has_records else ["".join(parts)]


def objects(data):
    """The (tag, value) pairs in a record of EF.PBR, where a tag may repeat."""
    rest = bytes.fromhex(data)
    while rest and rest[0] != 0xFF:
        start = 3 if rest[1] == 0x81 else 2
        end = start + rest[start - 1]
        yield rest[0], rest[start:end].hex().upper()
        rest = rest[end:]


def phone_book_sets(card, df):
    """For each used record of EF.PBR, the (type of link, row) of every file that it lists."""
    rows = {PBR_TAGS[r.name][0]: r for r in ROWS if r.path == f"{df}/4FXX"}
    pbr = File(card, next(row for row in ROWS if row.path == f"{df}/4F30"))
    sets = [
        [
            (link, replace(rows[tag], path=f"{df}/{value[:4]}", sfi=value[4:] or "-"))
            for link, listed in objects(record)
            for tag, value in objects(listed)
        ]
        for record in pbr.contents()
    ]
    return [files for files in sets if files]


def probe(card, df):
    """The rows for the files in `df` whose id the issuer picked. The card must be locked."""
    candidates = [row for row in ROWS if row.path == f"{df}/4FXX"]
    unclaimed = {f"{df}/4F{n:02X}" for n in range(256)} - {row.path for row in ROWS}
    for path in sorted(unclaimed):
        if select(card, path).sw == NOT_FOUND:
            continue
        row = candidates[0]
        if len(candidates) > 1:
            # Only its read rule tells an icon from an image instance.
            is_open = File(card, replace(row, path=path)).read().sw == OK
            row = next(row for row in candidates if (row.read == "ALW") == is_open)
        yield replace(row, path=path)


def find_rows(card):
    """ROWS with every 4FXX replaced by the ids on this card, whose PIN must be enabled."""
    rows = [row for row in ROWS if not row.path.endswith("XX")]
    start_session(card, [])
    for df in sorted({row.df for row in ROWS if row.path.endswith("XX")} - set(PHONE_BOOKS)):
        rows += probe(card, df)
    start_session(card, KEYS)
    for df in PHONE_BOOKS:
        rows += dict.fromkeys(row for files in phone_book_sets(card, df) for _, row in files)
    missing = {(row.df, row.name) for row in ROWS} - {(row.df, row.name) for row in rows}
    assert not missing
    return rows


@pytest.fixture
def blank(card):
    """Makes a blank card with the PIN enabled; returns it, all keys verified, and its files."""

    def make(*settings):
        options = [word for s in ("pin1_enabled=true", *settings) for word in ("--set", s)]
        made = card("--profile", "blank", *options)
        return made, [File(made, row) for row in find_rows(made)]

    return make


class Faults(list):
    """Collects disagreements, so that one run names every file at fault."""

    def expect(self, file, what, found, expected):
        if found != expected:
            self.append(f"{file.row}: {what} is {found}, not {expected}")

    def check(self):
        assert not self, "\n".join(self)


def test_structure_size_and_sfi(blank):
    _, files = blank()
    faults = Faults()
    for file in files:
        row = file.row
        faults.expect(file, "the id", file.fcp[0x83], row.path[-4:])
        faults.expect(file, "the structure", file.structure, row.structure)
        faults.expect(file, "the SFI", file.fcp_sfi(), row.sfi)
        if row.size != "-" and not size_fits(file.size, row.size):
            faults.append(f"{row}: the size is {file.size}, not {row.size}")
        if file.has_records:
            faults.expect(file, "tag 80", int(file.fcp[0x80], 16), file.records * file.size)
        if row.name == "EF.EPSNSC":  # §4.2.92
            faults.expect(file, "the number of records", file.records, 1)
        if row.name == "EF.ICE_graphics" and 0x81 not in file.fcp:  # §4.6.1.3
            faults.append(f"{row}: the FCP lacks the total file size")
    faults.check()


@pytest.mark.parametrize(
    ("settings", "home_plmn"),
    [
        pytest.param([], "00F110", id="no IMSI"),
        pytest.param(["imsi=262420123456789"], "62F224", id="262-42"),
        pytest.param(["imsi=310260123456789", "mnc_length=3"], "130062", id="310-260"),
    ],
)
def test_content(blank, settings, home_plmn):
    card, files = blank(*settings)
    faults = Faults()
    for file in files:
        row = file.row
        if file.structure == "ber-tlv":
            # Such a file has no bytes to fill: FF..FF means that it holds no object.
            file.address(by_sfi=False)
            faults.expect(file, "the tag list", tuple(card.send("80CB0080015C")), ("5C00", OK))
            continue
        for data in set(file.contents()):
            faults.expect(file, "the length read", len(data) // 2, file.size)
            is_free = row.content in ("operator", "-")
            if not is_free and not re.fullmatch(content_pattern(row.content, home_plmn), data):
                faults.append(f"{row}: holds {data}, not {row.content}")
    faults.check()


@pytest.mark.parametrize("df", PHONE_BOOKS)
def test_phone_book_files_fit_their_links(blank, df):
    """TS 31.102 §4.4.2.1, §4.4.2.2 and §4.4.2.9."""
    card, _ = blank()
    faults = Faults()
    for listed in phone_book_sets(card, df):
        links = [link for link, _ in listed]
        master = File(card, listed[links.index(TYPE_1)][1])
        assert master.row.name == "EF.ADN"
        for link, row in listed:
            file = File(card, row)
            if link not in PBR_TAGS[row.name][1]:
                faults.append(f"{row}: may not stand under tag {link:02X}")
            if link == TYPE_1:
                faults.expect(file, "the number of records", file.records, master.records)
            if row.name == "EF.IAP":
                faults.expect(file, "the size", file.size, links.count(TYPE_2))
            if row.name == "EF.ANR":
                faults.expect(file, "the size", file.size, 15 if link == TYPE_1 else 17)
    faults.check()


def mark(files):
    """Gives each file a head of its own, so that a command that reaches another file shows.

    Returns the heads. Files that describe the card keep their bytes.
    """
    heads = {}
    for number, file in enumerate(files, start=1):
        if describes_card(file) or file.row.update == "NEV":
            heads[file] = file.read().data
        else:
            heads[file] = file.filled_with(number)
            assert file.update(heads[file]) == OK, f"{file.row} cannot be updated"
    return heads


def describes_card(file):
    return file.row.name in ("EF.ARR", "EF.PBR")


def update_rules(card, heads):
    """Each file's update rule. Of "PIN/other", it is PIN if PIN alone will do, else the other."""
    start_session(card, ["PIN"])
    rules = {}
    for file, head in heads.items():
        first, _, other = file.row.update.partition("/")
        rules[file] = other if other and file.update(head) != OK else first
    return rules


@pytest.mark.parametrize("by_sfi", [False, True], ids=["current file", "SFI"])
@pytest.mark.parametrize("state", ["locked", "PIN", "PIN2", "PIN+PIN2", "ADM", "PIN disabled"])
def test_read_and_update_rights(blank, state, by_sfi):
    card, files = blank()
    heads = mark(files)
    rules = update_rules(card, heads)

    keys = [key for key in state.split("+") if key in KEYS]
    granted = {"ALW", *keys}
    if state == "PIN disabled":
        assert card.send(f"0026000108{pin('1234')}").sw == OK
        granted.add("PIN")
    start_session(card, keys)

    faults = Faults()
    for number, file in enumerate(files, start=1):
        if by_sfi and file.row.sfi == "-":
            continue
        expected = (heads[file], OK) if file.row.read in granted else ("", DENIED)
        faults.expect(file, "the answer to a read", tuple(file.read(by_sfi)), expected)

        may_update = rules[file] in granted
        data = file.filled_with(number ^ 0xFF)
        if may_update and describes_card(file):
            data = heads[file]
        sw = file.update(data, by_sfi)
        faults.expect(file, "the answer to an update", sw, OK if may_update else DENIED)
        if may_update:
            heads[file] = data

    # A disabled PIN cannot be verified.
    start_session(card, ["ADM"] if state == "PIN disabled" else KEYS)
    for file in files:
        faults.expect(file, "the content afterwards", tuple(file.read()), (heads[file], OK))
    faults.check()


@pytest.mark.parametrize("fid", ["6F20", "6F52", "6F65", "6FC2"])
def test_ids_of_early_releases_are_not_under_the_usim(card, fid):
    made = card("--profile", "blank")
    start_session(made, [])
    assert select(made, f"USIM/{fid}").sw == NOT_FOUND


@pytest.mark.skipif(not os.environ.get("VUSIM_TEST_DATA"), reason="VUSIM_TEST_DATA is not set")
def test_table_has_every_row_of_the_annexes():
    annexes = read_tsv(Path(os.environ["VUSIM_TEST_DATA"], "..", "spec", "annexes.tsv"))
    theirs = Counter((line["path"], line["sfi"], line["annex_e"]) for line in annexes)
    ours = Counter((row.path, row.sfi, row.content) for row in TABLE if row.content != "-")
    assert ours == theirs
