"""Class A0 beyond TS 51.017: its refusals, and what it shares with the UICC."""

import functools
import itertools

import pytest

from helpers.gsm import STATUS, VERIFY_ADM1, VERIFY_CHV1, VERIFY_CHV2, go_to, header, select
from helpers.machine import full_disk, require_pcscd, require_pysim
from helpers.serving import serve
from helpers.support import IMSI, ISIM, USIM, VERIFY_ADM, lv, pin, settings, vusim
from helpers.vectors import standard_sets

LOCKED = settings(pin1_enabled="true")
RIGHT, WRONG, PUK1, PUK2 = pin("1234"), pin("4321"), pin("12345678"), pin("87654321")
RUN = "A088000010" + "00" * 16

ICCID, EF_IMSI, FPLMN, ACM = "2FE2", "7F20/6F07", "7F20/6F7B", "7F20/6F39"
ADN, EXT1, LND = "7F10/6F3A", "7F10/6F4A", "7F10/6F44"
PBC = "7F10/5F3A/4F09"
ADN_LENGTH = 34
ENTRY = "41" * 20 + "0281F1" + "FF" * 11

# From where, a command, and its status by TS 51.011 §9.4
REFUSALS = [
    ("", "A0A40400023F00", "6B00"),
    ("", "A0A40004023F00", "6B00"),
    ("", "A0A40000", "6700"),
    ("", "A0A40000047F206F07", "6700"),
    (FPLMN, select("7FFF"), "9404"),
    (FPLMN, select("6F3A"), "9404"),
    ("", "A0F2010016", "6B00"),
    ("", "A0F2000C00", "6B00"),
    ("", "A0F2000000", "6716"),
    ("", "A0F2000017", "6716"),
    ("", "A0B0000001", "9400"),
    ("", "A0B082000A", "6B00"),
    (ADN, "A0B0000001", "9408"),
    (ICCID, "A0B0000A01", "6B00"),
    (ICCID, "A0B0000000", "670A"),
    (ICCID, "A0B0000803", "6702"),
    (ICCID, "A0B000000100", "6700"),
    ("", "A0D600000100", "9400"),
    ("", "A0D685000100", "6B00"),
    (ADN, "A0D600000100", "9408"),
    (EF_IMSI, "A0D600000100", "9804"),
    (FPLMN, "A0D6000C0100", "6B00"),
    (FPLMN, "A0D6000B020000", "6700"),
    (FPLMN, "A0D6000000", "6700"),
    ("", "A0B2010426", "9400"),
    ("", "A0B201F426", "6B00"),
    (ICCID, "A0B201040A", "9408"),
    (ADN, "A0B2000522", "6B00"),
    (ADN, "A0B2330422", "9402"),
    (ADN, "A0B2000200", "6722"),
    (ADN, "A0B2000221", "6722"),
    (ADN, "A0B2000223", "6722"),
    ("", "A0DC01040100", "9400"),
    (FPLMN, "A0DC01040100", "9408"),
    (ADN, "A0DC010C" + lv(ENTRY), "6B00"),
    (ADN, "A0DC3304" + lv(ENTRY), "9402"),
    (ADN, "A0DC0002" + lv(ENTRY[2:]), "6700"),
    (LND, "A0DC0104" + lv(ENTRY), "6B00"),
    (LND, "A0DC0003" + lv(ENTRY[2:]), "6700"),
    (ACM, "A0DC000303000001", "9804"),
    ("", "A0A2000001FF", "9400"),
    (ACM, "A0A200000100", "9408"),
    (ADN, "A0A2010001FF", "6B00"),
    (ADN, "A0A2000401FF", "6B00"),
    (ADN, "A0A2002001FF", "6B00"),
    (ADN, "A0A2001000", "6700"),
    (ADN, "A0A200120100", "9404"),
    ("", "A032000003000001", "9400"),
    (ADN, "A032000003000001", "9408"),
    (LND, "A032000003000001", "9804"),
    (ACM, "A0329C0003000001", "6B00"),
    (ACM, "A03200000101", "6700"),
    ("", "A020010108" + RIGHT, "6B00"),
    ("", "A020008108" + RIGHT, "6B00"),
    ("", "A020001108" + RIGHT, "6B00"),
    ("", "A020000200", "6700"),
    ("", "A02000020435363738", "6700"),
    ("", "A020000B08" + RIGHT, "9802"),
    ("", "A020000108" + WRONG, "9808"),
    ("", "A024000010" + RIGHT * 2, "6B00"),
    ("", "A024000208" + WRONG, "6700"),
    ("", "A024000210" + WRONG + pin("12"), "6700"),
    ("", "A026000208" + pin("5678"), "6B00"),
    ("", "A026910108" + RIGHT, "6B00"),
    ("", "A026000100", "6700"),
    ("", "A028000208" + pin("5678"), "6B00"),
    ("", "A02800010431323334", "6700"),
    ("", "A02C000110" + PUK1 + RIGHT, "6B00"),
    ("", "A02C000000", "6700"),
    ("", "A004000000", "9400"),
    (FPLMN, "A004000000", "9804"),
    (FPLMN, "A004080000", "6B00"),
    ("7F20", "A0040000026F7B", "6700"),
    ("", "A044000000", "9400"),
    (FPLMN, "A044000000", "9804"),
    (FPLMN, "A044000100", "6B00"),
    ("7F20", "A0440000026F7B", "6700"),
    ("7F10", RUN, "9408"),
    ("7F20", "A088008010" + "00" * 16, "6B00"),
    ("7F20", "A08800001110" + "00" * 16, "6700"),
    ("", "A0FA000100", "6B00"),
    ("", "A0FA000001", "6700"),
    ("", "A0C000000F", "6F00"),
    ("", "A070000001", "6D00"),
    ("", "A0CB0080015C", "6D00"),
    ("", "A0E40000022FE2", "6D00"),
    ("", "A1A40000023F00", "6E00"),
    ("", "A4A40000023F00", "6E00"),
]


@pytest.fixture
def card(card):
    return functools.partial(card, "--raw")


def state(c):
    """The current DF and the CHVs, and the current EF's current record or first bytes"""
    reads = STATUS, "A0B000000A", "A0B2000403", f"A0B20004{ADN_LENGTH:02X}"
    return [c.send(command) for command in reads]


@pytest.mark.parametrize(("path", "command", "sw"), REFUSALS)
def test_a_refusal_changes_nothing(path, command, sw, card):
    c = card()
    go_to(c, path)
    if path == ADN:
        c.ok("A0DC0002" + lv("00" + ENTRY[2:]))  # sets the pointer, and marks its record
    before = state(c)
    assert c.send(command) == ("", sw)
    assert state(c) == before


# TS 51.011 table 11, without the toolkit's status words. Any command may also get 67, 6B, 6E or 6F.
CHV_STATUSES = "9000 9240 9802 9804 9808 9840"
TABLE_11 = {
    "A4": "9F 9240 9404",
    "F2": "9000 9240",
    "D6": "9000 9240 9400 9408 9804 9810",
    "DC": "9000 9240 9400 9402 9408 9804 9810",
    "B0": "9000 9240 9400 9408 9804 9810",
    "B2": "9000 9240 9400 9402 9408 9804 9810",
    "A2": "9000 9F 9240 9400 9404 9408 9804 9810",
    "32": "9F 9240 9400 9408 9804 9810 9850",
    **dict.fromkeys(("20", "24", "26", "28", "2C"), CHV_STATUSES),
    "04": "9000 9240 9400 9804 9810",
    "44": "9000 9240 9400 9804 9810",
    "88": "9F 9240 9408 9804",
    "FA": "9000",
    "C0": "9000 9240",
}
BODIES = ["", "00", "01", "03", "22", *(lv("31" * size) for size in (1, 2, 3, 8, 16, ADN_LENGTH))]
PARAMETERS = ["0000", "0001", "0002", "0003", "0004", "0010", "000A", "0104", "8200", "FFFF"]
TERMINATE_EF = "00E8000000"


@pytest.mark.parametrize(
    ("keys", "preparation"),
    [
        ([], None),
        ([VERIFY_CHV1, VERIFY_CHV2, VERIFY_ADM1], None),
        ([VERIFY_CHV1, VERIFY_CHV2, VERIFY_ADM1], "A004000000"),
        ([VERIFY_CHV1, VERIFY_CHV2, VERIFY_ADM1], TERMINATE_EF),
    ],
    ids=["locked", "open", "invalidated", "terminated"],
)
@pytest.mark.parametrize("path", ["7F20", FPLMN, ADN, ACM])
def test_no_status_outside_table_11(path, keys, preparation):
    setup = [*keys, *map(select, path.split("/")), *filter(None, [preparation])]
    order = sorted(TABLE_11, key=lambda ins: (ins[0] == "2", ins in ("04", "44", "A4")))
    commands = ["A0" + "".join(each) for each in itertools.product(order, PARAMETERS, BODIES)]
    lines = vusim("apdu", "--raw", *LOCKED, input="\n".join(setup + commands)).stdout.splitlines()
    for command, line in zip(commands, lines[len(setup) :], strict=True):
        allowed = *TABLE_11[command[2:4]].split(), "67", "6B00", "6F00"
        assert line[-4:].startswith(allowed), command


@pytest.mark.parametrize("protocol", ["t0", "t1"])
def test_a_read_answers_at_once(protocol, card):
    c = card(*settings(protocol=protocol))
    assert c.send("A0A40000022FE2") == ("", "9F0F")
    assert c.send("A0B000000A") == ("980001012143658709F4", "9000")


def test_the_header_announces_3_v_and_1_8_v(card):
    assert header(card(), "7F20")[13] & 0x70 == 0x30


def test_headers_are_those_of_a_physical_sim(card):
    """A sysmoSIM-GR1 says 0000000A 2FE2 04 00 05FF55 01 02 0000, with other access conditions."""
    assert header(card(), ICCID).hex().upper() == "0000000A2FE2" + "04000FF0AA" + "01020000"
    assert header(card(), "7F20")[16:] == bytes.fromhex("0500838A838A")


def test_a_part_of_a_response_ends_it(card):
    c = card()
    go_to(c, ICCID)
    assert c.send("A0C0000010") == ("", "670F")
    assert c.send("A0C0000006") == ("0000000A2FE2", "9000")
    assert c.send("A0C0000009").sw == "6F00"
    assert len(c.ok("A0F200000D")) == 2 * 13
    assert c.send("A0C0000009").sw == "6F00"


@pytest.mark.parametrize("first", ["A0C0000016", "A0FA000000", "A01E000000", "00A4000C023F00"])
def test_get_response_describes_the_mf_only_as_the_first_command(first, card):
    c = card()
    c.send(first)
    assert c.send("A0C0000016").sw == "6F00"
    c.reset()
    assert c.send("A0C0000000").sw == "6716"
    assert c.ok("A0C0000016") == c.ok(STATUS)


def test_a_ber_tlv_file_does_not_exist(card):
    c = card()
    c.ok("00A4080C067F105F3B4F47")
    assert c.send(select("4F47")).sw == "9404"


def test_a_usim_session_excludes_the_class(card):
    """TS 31.101 §4.1"""
    c = card()
    c.ok(USIM, "00A4000C023F00")
    for command in select("3F00"), STATUS, "A0C0000016", "A01E000000", "A0FA000001":
        assert c.send(command).sw == "6E00"
    c.ok("00A4044C07A0000000871002", STATUS)

    assert c.ok("0070000001") == "01"
    c.ok("01" + ISIM[2:], STATUS)
    assert c.send("A1F2000016").sw == "6E00"
    c.ok("01" + USIM[2:])
    assert c.send(STATUS).sw == "6E00"
    c.ok("00708001", STATUS, ISIM)
    assert c.send(STATUS).sw == "6E00"
    c.reset()
    c.ok(STATUS)


def test_a_card_without_df_gsm_lacks_the_class(card):
    c = card()
    c.ok(STATUS, VERIFY_ADM, "00E40000027F20")
    assert [c.send(each).sw for each in (select("3F00"), VERIFY_CHV2, "A01E000000")] == ["6E00"] * 3


def test_both_generations_have_one_file(card):
    c = card()
    go_to(c, FPLMN)
    c.ok("A0D600000362F210")
    assert c.ok(USIM, "00A4000C026F7B", "00B0000003") == "62F210"
    c.ok(VERIFY_ADM, "00040000")
    c.reset()
    assert header(c, FPLMN)[11] == 0
    assert c.send("A0B0000003").sw == "9810"


def test_the_rule_of_either_path_holds_and_shows(card, profile):
    c = card(
        *profile("""
        files:
          ADF.USIM/EF.FPLMN: {access: {update: NEV}}
          DF.GSM/EF.AD: {access: {read: PIN2}}
        """)
    )
    c.ok(VERIFY_ADM1)
    assert header(c, FPLMN)[8] == 0x1F
    assert c.send("A0D600000100").sw == "9804"
    assert header(c, "7F20/6FAD")[8] >> 4 == 2
    assert c.send("A0B0000001").sw == "9804"
    c.ok(VERIFY_CHV2, "A0B0000001")


def test_adm1_grants_its_own_level_alone(card):
    c = card(*LOCKED)
    go_to(c, EF_IMSI)
    assert c.send("A020000A08" + WRONG).sw == "9804"
    assert c.send("A0D600080119").sw == "9804"
    c.ok(VERIFY_ADM1, "A0D600080119")
    assert c.send("A0B0000801").sw == "9804"
    assert c.ok(VERIFY_CHV1, "A0B0000801") == "19"


@pytest.mark.parametrize(
    ("chv", "unblock", "key", "puk", "byte"),
    [("01", "00", "01", PUK1, 18), ("02", "02", "81", PUK2, 20)],
    ids=["CHV1", "CHV2"],
)
def test_the_pins_are_shared(chv, unblock, key, puk, byte, card):
    c = card(*LOCKED)
    assert c.send(f"A02000{chv}08{WRONG}").sw == "9804"
    assert c.send(f"002000{key}08{WRONG}").sw == "63C1"
    assert header(c, "7F20")[byte] == 0x81
    assert c.send(f"A02000{chv}08{WRONG}").sw == "9840"
    assert c.send(f"002000{key}08{WRONG}").sw == "6983"
    assert c.send(f"A02C00{unblock}10{WRONG}{WRONG}").sw == "9804"
    assert c.send(f"002C00{key}").sw == "63C9"
    c.ok(f"A02C00{unblock}10{puk}{pin('1111')}", f"002400{key}10{pin('1111')}{pin('2222')}")
    c.ok(f"A02400{chv}10{pin('2222')}{pin('3333')}", f"002000{key}08{pin('3333')}")


def test_a_pin_that_the_universal_pin_replaces_opens_nothing(card):
    c = card(*LOCKED, *settings(upin="9999", upuk="99999999"))
    c.ok("0026910108" + RIGHT)
    c.reset()
    go_to(c, EF_IMSI)
    assert [c.send(each).sw for each in ("A0B0000009", RUN)] == ["9804"] * 2


def test_strongswan(card):
    """Its eap-sim-pcsc plugin, with set 1 of TS 55.205"""
    keys = {"k": "465B5CE8B199B49FAA5F0A2EE238A6BC", "opc": "CD63CB71954A9F4E48A5994E37A02BAF"}
    c = card(*settings(**keys))
    go_to(c, EF_IMSI)
    assert c.ok("A0B0000009") == "080910101032547608"
    assert c.send("A088000010" + "23553CBE9637A89D218AE64DAE47BF35") == ("", "9F0C")
    assert c.ok("A0C000000C") == "46F8416A" + "EAE4BE823AF9A08B"


def test_gsm_milenage_vectors(card):
    for row in standard_sets("ts55205_gsm_milenage"):
        c = card(*settings(k=row["ki"], opc=row["opc"]))
        go_to(c, "7F20")
        assert c.send("A0880000" + lv(row["rand"])).sw == "9F0C"
        assert c.ok("A0C000000C") == row["sres1"] + row["kc"]


def test_the_algorithm_needs_a_key_and_an_activated_df_gsm(card):
    c = card("--profile", "blank")
    go_to(c, "7F20")
    assert c.send(RUN).sw == "6F00"
    c = card()
    go_to(c, "7F20/5F3C")
    assert c.send(RUN).sw == "9F0C"
    c.ok(VERIFY_ADM, "00040800027F20")
    assert c.send(RUN).sw == "9804"


def test_the_trace_names_and_masks():
    with serve("--trace", *LOCKED) as server:
        peer = server.peer()
        for command in select("7F20"), RUN, VERIFY_CHV1, RUN:
            peer.exchange(command)
        answer = peer.ok("A0C000000C")
    trace = "\n".join(server.log)
    assert "> RUN GSM ALGORITHM" in trace
    assert "< 9804 access condition not fulfilled" in trace
    assert RIGHT not in trace
    assert answer[8:] not in trace


def controls(c):
    """The records of EF.PBC that are not 0000, by number"""
    go_to(c, PBC)
    records = {number: c.ok(f"A0B2{number:02X}0402") for number in range(1, 51)}
    return {number: record for number, record in records.items() if record != "0000"}


def test_an_update_of_ef_adn_flags_its_entry(card):
    """TS 31.102 §4.4.2"""
    c = card()
    go_to(c, PBC)
    c.ok("A0DC0704020001")  # hidden
    go_to(c, ADN)
    c.ok("A0DC0002" + lv(ENTRY), "A0DC0704" + lv(ENTRY))
    assert c.send("A0DC0804" + lv(ENTRY[2:])).sw == "6700"
    go_to(c, ADN)
    c.ok("A0DC0003" + lv(ENTRY), "A0B2000322", "A0DC0004" + lv(ENTRY))
    assert controls(c) == {1: "0100", 7: "0101", 49: "0100", 50: "0100"}


def test_an_update_of_ef_ext1_flags_the_entries_that_use_it(card):
    c = card()
    go_to(c, "7F10/5F3A/4F3A")
    for entry, extension in (1, "01"), (2, "02"), (3, "03"), (4, "FE"):
        c.ok(f"A0DC{entry:02X}04" + lv(ENTRY[:-2] + extension))
    go_to(c, "7F10/5F3A/4F4A")
    c.ok("A0DC0104" + lv("02" * 13), "A0DC0304" + lv("03" * 13))  # on to 2; a circle
    go_to(c, "7F10/6F40")
    c.ok("A0DC0104" + lv("00" * header(c, "7F10/6F40")[14]))
    assert controls(c) == {}
    go_to(c, EXT1)
    c.ok("A0DC0204" + lv("0201F1" + "FF" * 10))
    assert controls(c) == {1: "0100", 2: "0100"}


@pytest.mark.parametrize(
    ("references", "flagged"),
    [
        ("A808 C0024F3A C5024F21", "4F21"),
        ("A804 C0024F3A", None),
        ("A807 C0024F3A C5014F", None),
        ("A808 C0024F3A C5024F22", None),
        ("A808 C0024F19 C5024F09", None),
        ("A87F C0024F3A C5024F09", None),
    ],
    ids=["another id", "unlisted", "short id", "transparent", "another EF.ADN", "cut short"],
)
def test_ef_pbr_says_where_the_flag_goes(references, flagged, card, profile):
    c = card(*profile(f"files: {{DF.TELECOM/DF.PHONEBOOK/EF.PBR: {{content: {references}}}}}"))
    go_to(c, ADN)
    c.ok("A0DC0104" + lv(ENTRY))
    for fid in "4F09", "4F21":
        go_to(c, f"7F10/5F3A/{fid}")
        assert c.ok("A0B2010402") == ("0100" if fid == flagged else "0000")


def test_a_failed_commit_leaves_entry_and_flag(tmp_path):
    with serve(tmp_path / "my.card", "--profile", "usim") as server:
        peer = server.peer()
        go_to(peer, ADN)
        with full_disk(server.process):
            assert peer.send("A0DC0104" + lv(ENTRY)).sw == "9240"
            assert peer.send(VERIFY_CHV2).sw == "9240"
        assert peer.ok("A0B2010422") == "FF" * ADN_LENGTH
        assert controls(peer) == {}


def test_pysim_read():
    program = require_pysim("pySim-read.py")
    require_pcscd()
    result = vusim("run", "--", program, "-p", "0")
    assert result.returncode == 0, result.stdout + result.stderr
    for line in f"IMSI: {IMSI}", "SMSC: +15555550199", "SPN: vusim", "Done !":
        assert line in result.stdout.splitlines()
    assert "Can't" not in result.stdout
