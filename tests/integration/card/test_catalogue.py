"""The default card beyond Annex E: 2G, 5G, the ISIM, the phone books, and the warnings."""

import json

import pytest

from helpers.file_tables import PBR_TAGS, TYPE_1, TYPE_2, TYPE_3, Uicc, read
from helpers.support import (
    ISIM,
    ROOT,
    USIM,
    VERIFY_ADM,
    VERIFY_PIN2,
    lv,
    settings,
    tlv_list,
    tlvs,
    vusim,
)


def start(card, application=USIM):
    card.ok(application, VERIFY_PIN2, VERIFY_ADM)
    return Uicc(card, application)


def write(terminal, path, byte):
    """Fills what read() reads, and returns that."""
    structure, size = terminal.select(path)
    data = f"{byte:02X}" * min(size, 255)
    header = {"transparent": "D60000", "linear": "DC0104", "cyclic": "DC0003"}[structure]
    terminal.send(header + lv(data))
    return data


def fcp(card, path):
    return tlvs(tlvs(card.ok("00A40804" + lv(path.replace("/", ""))))[0x62])


def phone_book(terminal, df):
    """(type of link, tag, path, SFI) for each file in the first record of EF.PBR."""
    return [
        (link, tag, f"{df}/{value[:4]}", value[4:])
        for link, files in tlv_list(read(terminal, f"{df}/4F30"))
        for tag, value in tlv_list(files)
    ]


# The files of TS 51.011 clause 10 that TS 31.102 has with the same coding
SAME_ID = {
    "7F20": "6F07 6F2C 6F31 6F32 6F37 6F39 6F3E 6F3F 6F41 6F45 6F46 6F48 6F50 6F60 6F61 6F62 6F78 "
    "6F7B 6F7E 6FAD 6FB1 6FB2 6FB3 6FB4 6FB5 6FB6 6FC5 6FC6 6FC7 6FC8 6FC9 6FCA 6FCB 6FCC 6FCD "
    "6FCE 6FCF 6FD0 6FD1 6FD2 5F70/4F30 5F70/4F31 5F3C/4F40 5F3C/4F41 5F3C/4F42 5F3C/4F43",
    "7F10": "6F3B 6F3C 6F40 6F42 6F43 6F47 6F49 6F4B 6F4C 6F4D 6F58",
}
PAIRS = {
    **{f"{df}/{fid}": f"7FFF/{fid}" for df, ids in SAME_ID.items() for fid in ids.split()},
    "7F20/6F20": "7FFF/5F3B/4F20",  # Kc
    "7F20/6F51": "7FFF/6FD3",  # NIA
    "7F20/6F52": "7FFF/5F3B/4F52",  # KcGPRS
    "7F20/6F53": "7FFF/6F73",  # LOCIGPRS and PSLOCI
    "7F20/6F54": "7F10/6F54",  # SUME
    "7F20/6F63": "7FFF/5F3B/4F63",  # CPBCCH
    "7F20/6F64": "7FFF/5F3B/4F64",  # InvScan
    "7F10/6F4E": "7FFF/6F55",  # EXT4
}
# TS 31.102 §4.5.1 to §4.5.3
FROM_PHONE_BOOK = {"7F10/6F3A": "EF.ADN", "7F10/6F4A": "EF.EXT1", "7F10/6F4F": "EF.CCP1"}


@pytest.mark.parametrize("direction", [1, -1], ids=["2G to 3G", "3G to 2G"])
def test_both_generations_share_a_file(card, tmp_path, direction):
    path = tmp_path / "card"
    assert vusim("create", path).returncode == 0
    terminal = start(card(path))
    listed = {tag: file for _, tag, file, _ in phone_book(terminal, "7F10/5F3A")}
    pairs = PAIRS | {old: listed[PBR_TAGS[name][0]] for old, name in FROM_PHONE_BOOK.items()}

    expected = {}
    for number, pair in enumerate(pairs.items(), start=0x10):
        first, second = pair[::direction]
        expected[first] = expected[second] = write(terminal, first, number)
        assert read(terminal, second) == expected[second], pair
    terminal.card.close()

    terminal = start(card(path))
    assert {file: read(terminal, file) for file in expected} == expected


@pytest.mark.parametrize("fid", ["6F05", "6F38", "6FB7"], ids=["languages", "services", "ECC"])
def test_files_with_another_coding_are_apart(card, fid):
    terminal = start(card())
    before = read(terminal, f"7FFF/{fid}")
    write(terminal, f"7F20/{fid}", 0x5A)
    assert read(terminal, f"7FFF/{fid}") == before


@pytest.mark.parametrize(
    "path",
    [
        pytest.param("7FFF6FAE", id="EF.Phase would make the USIM 2G for oFono"),
        pytest.param("7F106F3D", id="TS 31.102 4.5.3 rules out EF.CCP"),
    ],
)
def test_absent(card, path):
    assert start(card()).card.send("00A4080C" + lv(path)).sw == "6A82"


@pytest.mark.parametrize(
    ("path", "content"),
    [
        # TS 51.011 Annex D and §10.3.19
        ("7F20/6F05", "FF"),
        ("7F20/6F30", "FF" * 24),
        ("7F20/6F74", "FF" * 16),
        ("7F20/6FAE", "02"),
        ("7F10/6F44", "FF" * 14),
        # TS 31.102 Annex E
        ("7FFF/5FC0/4F01", "FF" * 13 + "130062" + "00000001"),
        ("7FFF/5FC0/4F02", "FF" * 13 + "130062" + "00000001"),
        ("7FFF/5FC0/4F03", "FF" * 57),
        ("7FFF/5FC0/4F04", "FF" * 57),
        ("7FFF/5FC0/4F05", "FF" * 110),
        ("7FFF/5FC0/4F0A", "F0FF0000"),
    ],
)
def test_initial_content(card, path, content):
    made = card("--profile", "blank", *settings(imsi="310260123456789", mnc_length=3))
    found = read(start(made), path)
    assert found == content.ljust(len(found), "F")


@pytest.mark.parametrize(
    ("imsi", "mnc_length", "domain"),
    [
        ("234150999999999", 2, "ims.mnc015.mcc234.3gppnetwork.org"),  # the example of TS 23.003
        ("310260123456789", 3, "ims.mnc260.mcc310.3gppnetwork.org"),
        ("262421", 2, "ims.mnc042.mcc262.3gppnetwork.org"),
    ],
)
def test_isim_identities(card, imsi, mnc_length, domain):
    terminal = start(card(*settings(imsi=imsi, mnc_length=mnc_length)), ISIM)
    names = {"6F02": f"{imsi}@{domain}", "6F03": domain, "6F04": f"sip:{imsi}@{domain}"}
    for fid, name in names.items():
        found = read(terminal, f"7FFF/{fid}")
        assert found == ("80" + lv(name.encode().hex().upper())).ljust(len(found), "F")


def test_isim_identity_of_a_profile_yields_only_to_a_later_imsi(card, profile):
    own = "80" + lv((b"a" * 60 + b"@example.org").hex().upper())
    args = profile(f"files:\n  ADF.ISIM/EF.IMPI:\n    content: {own}\n")
    assert read(start(card(*args), ISIM), "7FFF/6F02").rstrip("F") == own
    derived = b"262421@ims.mnc042.mcc262.3gppnetwork.org".hex().upper()
    terminal = start(card(*args, *settings(imsi="262421")), ISIM)
    assert read(terminal, "7FFF/6F02").rstrip("F") == "80" + lv(derived)


def test_ef_dir_lists_the_usim_and_then_the_isim(card):
    made = card()
    _, size = start(made).select("2F00")
    records = [tlvs(tlvs(made.ok(f"00B2{n:02X}04{size:02X}"))[0x61]) for n in (1, 2)]
    assert [(record[0x4F][:14], bytes.fromhex(record[0x50])) for record in records] == [
        ("A0000000871002", b"USIM"),
        ("A0000000871004", b"ISIM"),
    ]


@pytest.mark.parametrize("df", ["7F10/5F3A", "7FFF/5F3A"], ids=["global", "local"])
def test_phone_book_is_consistent(card, df):
    """TS 31.102 §4.4.2, §4.4.2.1, §4.4.2.2, §4.4.2.12 and §4.4.2.14"""
    made = card()
    terminal = start(made)
    listed = phone_book(terminal, df)
    names = {tag: name for name, (tag, _) in PBR_TAGS.items()}
    links, tags, paths, sfis = zip(*listed, strict=True)
    assert (links[0], names[tags[0]]) == (TYPE_1, "EF.ADN")
    assert {"EF.PBC", "EF.UID", "EF.IAP"} <= {names[tag] for tag in tags}
    assert len(set(paths)) == len(set(sfis)) == len(listed)
    assert [terminal.select(f"{df}/{fid}")[1] for fid in ("4F22", "4F23", "4F24")] == [4, 2, 2]

    entries = fcp(made, paths[0])[0x82][8:]
    for link, tag, path, sfi in listed:
        found = fcp(made, path)
        assert link in PBR_TAGS[names[tag]][1], path
        assert found[0x88] == f"{int(sfi, 16) << 3:02X}", path
        assert link != TYPE_1 or found[0x82][8:] == entries, path
        assert link != TYPE_3 or tags.count(tag) == 1, path
        if names[tag] == "EF.IAP":
            assert terminal.select(path) == ("linear", links.count(TYPE_2))


def test_phone_books_share_no_data(card):
    terminal = start(card())
    local = {path: read(terminal, path) for _, _, path, _ in phone_book(terminal, "7FFF/5F3A")}
    for _, _, path, _ in phone_book(terminal, "7F10/5F3A"):
        write(terminal, path, 0x5A)
    assert {path: read(terminal, path) for path in local} == local


def test_every_standard_file_of_the_sja5(card, test_data):
    """By id, with its structure and any SFI. Ids AFxx are the vendor's own."""
    dump = json.loads((test_data / "cards" / "sysmoisim-sja5.fsdump.json").read_text())["files"]
    roots = {"ADF.USIM": USIM, "ADF.ISIM": ISIM, "DF.GSM": USIM, "DF.TELECOM": USIM}
    made = card()
    compared = 0
    for name, file in dump.items():
        names = name.split("/")
        if len(names) < 3 or names[1] not in roots or "fcp_raw" not in file:
            continue
        steps = [dump["/".join(names[: n + 1])] for n in range(1, len(names))]
        ids = [step["fcp"].get("file_identifier", "").upper() for step in steps]
        if ids[-1].startswith("AF"):
            continue
        if names[1].startswith("ADF"):
            ids[0] = "7FFF"
        made.ok(roots[names[1]])
        ours, theirs = fcp(made, "".join(ids)), tlvs(tlvs(file["fcp_raw"])[0x62])
        assert int(ours[0x82][:2], 16) | 0x40 == int(theirs[0x82][:2], 16) | 0x40, name
        if ids[0] == "7FFF" and theirs.get(0x88):
            assert ours[0x88] == theirs[0x88], name
        compared += 1
    assert compared > 250


CALC_INFO = "ADF.USIM/DF.5GS/EF.SUCI_Calc_Info"
CARDS_CALC_INFO = "ADF.USIM/DF.SAIP/EF.SUCI_Calc_Info_USIM"
ROUTING = "ADF.USIM/DF.5GS/EF.Routing_Indicator"


@pytest.mark.parametrize(
    ("services", "contents", "blamed"),
    [
        ("", {CALC_INFO: "FF..FF"}, [CALC_INFO]),
        ("", {CALC_INFO: "A000"}, [CALC_INFO]),
        ("", {ROUTING: "FF..FF"}, [ROUTING]),
        ("", {CALC_INFO: "FF..FF", ROUTING: "FF..FF"}, [CALC_INFO, ROUTING]),
        ("", {CALC_INFO: "FF..FF", CARDS_CALC_INFO: "A0020000"}, []),
        ("", {CARDS_CALC_INFO: "A000 A106 800101 8101AA"}, [CARDS_CALC_INFO]),
        ("125: false", {CALC_INFO: "FF..FF", CARDS_CALC_INFO: "A0020000"}, [CALC_INFO]),
        ("125: false", {ROUTING: "2143"}, []),
        ("124: false", {CALC_INFO: "FF..FF", ROUTING: "FF..FF"}, []),
    ],
)
@pytest.mark.parametrize("command", ["create", "apdu"])
def test_service_on_and_file_empty(profile, tmp_path, command, services, contents, blamed):
    files = "".join(f"  {path}: {{content: {content}}}\n" for path, content in contents.items())
    args = profile(f"services: {{{services}}}\nfiles:\n{files}")
    target = [tmp_path / "card"] if command == "create" else []
    result = vusim(command, *target, *args)
    assert result.returncode == 0
    for line, path in zip(result.stderr.splitlines(), blamed, strict=True):
        assert line.startswith("vusim: warning: service 124")
        assert path in line
    if target:
        result = vusim("apdu", *target, input=USIM)
        assert (result.stdout, result.stderr) == ("9000\n", "")


@pytest.mark.parametrize("name", sorted(path.stem for path in ROOT.glob("profiles/*.yaml")))
def test_no_built_in_card_warns(name):
    result = vusim("apdu", "--profile", name)
    assert (result.returncode, result.stderr) == (0, "")
