"""File commands whose cases are too many, or too long, for a script."""

import pytest

from helpers.support import ROOT, USIM, VERIFY_ADM, lv, tlv_list, tlvs, vusim

# TS 102 221 figure 8.4: each file's id and parent
TREE = {
    "EF1": ("2F21", ""),
    "DF1": ("7F41", ""),
    "EF2": ("6F22", "DF1"),
    "EF3": ("6F23", "ADF1"),
    "DF3": ("5F13", "ADF1"),
    "DF4": ("5F14", "ADF1"),
    "EF4": ("4F24", "DF3"),
    "DF5": ("5F15", "DF3"),
    "EF5": ("4F25", "DF4"),
    "EF6": ("4F26", "DF4"),
    "EF7": ("4F27", "DF5"),
}
IDS = {"MF": "3F00", "ADF1": "7FFF", "EF-DIR": "2F00"} | {n: TREE[n][0] for n in TREE}

# Table 8.1, to which §8.4.1 adds the file itself and the current DF
VALID_SELECTIONS = {
    "MF": "ADF1 DF1 EF1 EF-DIR",
    "DF1": "MF ADF1 EF2",
    "ADF1": "MF DF3 DF4 EF3",
    "DF3": "MF ADF1 DF4 DF5 EF4",
    "DF4": "MF ADF1 DF3 EF5 EF6",
    "DF5": "MF ADF1 DF3 EF7",
    "EF1": "MF ADF1 DF1 EF-DIR",
    "EF2": "MF ADF1 DF1",
    "EF3": "MF ADF1 DF3 DF4",
    "EF4": "MF ADF1 DF3 DF4 DF5",
    "EF5": "MF ADF1 DF3 DF4 EF6",
    "EF6": "MF ADF1 DF3 DF4 EF5",
    "EF7": "MF ADF1 DF3 DF5",
}


def lineage(name):
    parent = TREE.get(name, ("", ""))[1]
    return [*lineage(parent), name] if parent else [name]


@pytest.mark.parametrize("start", VALID_SELECTIONS)
def test_selection_by_id(card, profile, start):
    text = "files:\n"
    for name, (fid, _) in TREE.items():
        structure = "df" if name.startswith("DF") else "transparent, size: 1"
        path = "/".join(lineage(name)).replace("ADF1", "ADF.USIM")
        text += f"  {path}: {{id: {fid}, structure: {structure}}}\n"
    c = card(*profile(text))
    selectable = set()
    for name, fid in IDS.items():
        c.ok(USIM, "00A4000C023F00", *(f"00A4000C02{IDS[step]}" for step in lineage(start)))
        if c.send(f"00A4000C02{fid}").sw == "9000":
            selectable.add(name)
    assert selectable == {start, *VALID_SELECTIONS[start].split()}


APPLICATIONS = """
files:
  ADF.ONE: {structure: df, aid: D27600011801, label: Éin}
  ADF.TWO: {structure: df, aid: D27600011802}
  ADF.THREE: {structure: df, aid: D27600011803}
"""
FIRST, LAST, NEXT, PREVIOUS = range(4)


def select_occurrence(c, occurrence):
    data, sw = c.send(f"00A4040{4 + occurrence}05D276000118")
    return tlvs(tlvs(data)[0x62])[0x84][-1] if sw == "9000" else sw


def test_occurrences_of_a_partial_aid(card, profile, tmp_path):
    c = card(tmp_path / "card", *profile(APPLICATIONS))
    steps = [NEXT, FIRST, PREVIOUS, NEXT, NEXT, NEXT, PREVIOUS]
    found = [select_occurrence(c, step) for step in steps]
    assert found == ["6A82", "1", "6A82", "2", "3", "6A82", "2"]
    c.ok(USIM)
    c.close()
    assert select_occurrence(card(tmp_path / "card"), LAST) == "2"  # §8.5.1.2


def test_applications_are_listed(card, profile):
    c = card(*profile(APPLICATIONS))
    records = [c.send(f"00B2{number:02X}F400").data for number in range(1, 9)]
    templates = [tlvs(tlvs(record)[0x61]) for record in records if record.startswith("61")]
    assert {0x4F: "D27600011801", 0x50: "1F696E"} in templates
    assert {0x4F: "D27600011803"} in templates


def test_the_rule_in_ef_arr_is_the_one_enforced(card):
    c = card()
    reference = tlvs(tlvs(c.ok(USIM, "00A40004026FAD"))[0x62])[0x8B]
    size = len(c.ok(VERIFY_ADM, f"00A4000C02{reference[:4]}", f"00B2{reference[4:]}0400"))
    only_update_always = "8001029000".ljust(size, "F")
    c.ok(f"00DC{reference[4:]}04{lv(only_update_always)}")
    c.reset()
    c.ok(USIM, "00D683000180")
    assert c.send("00B0830001").sw == "6982"


def test_every_fcp_suits_strict_clients(card):
    """hostap takes 98 bytes at most, and pySim only these tags with one-byte lengths."""
    c = card()
    c.ok(USIM)
    known = {0x80, 0x81, 0x82, 0x83, 0x84, 0x88, 0x8A, 0x8B, 0x8C, 0xA5, 0xAB, 0xC6}
    paths = ["7FFF", "7F10"]
    for path in paths:
        fcp = c.ok("00A40804" + lv(path))
        objects = tlv_list(tlvs(fcp)[0x62])
        assert len(fcp) <= 2 * 98
        assert {tag for tag, _ in objects} <= known
        is_df = objects[0] == (0x82, "7821")
        assert (0xC6 in dict(objects)) == is_df
        for first in ("5F", "6F") if is_df and len(path) == 4 else ("4F",) if is_df else ():
            children = (f"{path}{first}{low:02X}" for low in range(256))
            paths += [child for child in children if c.send("00A4080C" + lv(child)).sw == "9000"]
    assert len(paths) > 159  # the rows of Annex E


def test_a_write_lasts(card, tmp_path):
    assert vusim("create", tmp_path / "card").returncode == 0
    c = card(tmp_path / "card")
    c.ok(USIM, "00A4000C026F7B", "00D600000300F110")
    c.close()
    assert card(tmp_path / "card").ok(USIM, "00A4000C026F7B", "00B0000003") == "00F110"


def test_a_long_data_object(card, profile, tmp_path):
    files = ROOT / "tests" / "scripts" / "files.yaml"
    c = card(tmp_path / "card", *profile(f"extends: {files}\nfiles: {{EF.Objects: {{size: 600}}}}"))
    whole = "80820252" + bytes(range(198)).hex().upper() * 3
    answers = [
        c.send(f"80DB00{'00' if start else '93'}{lv(whole[start : start + 400])}").sw
        for start in range(0, len(whole), 400)
    ]
    assert answers == ["63F1", "63F1", "9000"]
    c.close()

    c = card(tmp_path / "card")
    assert c.send("80CB00930180") == (whole[:512], "62F1")
    assert c.send("80CB000000") == (whole[512:1024], "62F1")
    assert c.send("80CB004000") == (whole[512:1024], "62F1")
    assert c.send("80CB000000") == (whole[1024:], "9000")
