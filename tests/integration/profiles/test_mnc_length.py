"""An IMSI that comes without the length of its MNC. The networks are those of ITU-T E.212."""

import pytest

from helpers.control_client import serve_with_control
from helpers.support import ISIM, USIM, rows, settings, vusim

ATT = "310410000000007"
ATT_CODED = "083901140000000070"  # TS 31.102 §4.2.2


def network(*args):
    """The home network, and the notes."""
    result = vusim("apdu", *args, input=f"{USIM}\n00B0870009\n00B0830004\n")
    assert result.returncode == 0, result.stderr
    _, imsi, ad = (line.split()[0] for line in result.stdout.splitlines())
    digits = "".join(imsi[i + 1] + imsi[i] for i in range(2, len(imsi), 2))[1:]
    return f"{digits[:3]}-{digits[3 : 3 + int(ad[-1])]}", result.stderr


def assert_att(c):
    """The PLMN is coded as in TS 24.008 §10.5.1.3, and the domain is of TS 23.003 §13.2."""
    assert c.ok(USIM, "00B0830004") == "00000003"
    assert c.ok("00A4000C026F62", "00B0000003") == "130014"
    assert c.ok("00A4000C026F7E", "00B0000403") == "130014"
    assert b"ims.mnc410.mcc310.3gppnetwork.org" in bytes.fromhex(c.ok(ISIM, "00B0850000"))


@pytest.mark.parametrize(
    "home", ["302-720", "310-410", "311-480", "315-010", "334-020", "262-01", "001-01", "999-70"]
)
def test_the_mcc_tells(home):
    assert network(*settings(imsi=home.replace("-", "").ljust(15, "7"))) == (home, "")


@pytest.mark.parametrize("home", ["405-854", "405-51", "722-310", "338-050", "999-12", "001-001"])
def test_a_note_where_the_mcc_leaves_it_open(home):
    imsi = home.replace("-", "").ljust(15, "7")
    found, note = network(*settings(imsi=imsi))
    assert found == home
    assert f"be {home};" in note
    assert f"mnc_length={9 - len(home)}" in note
    assert network(*settings(imsi=imsi, mnc_length=2)) == (f"{imsi[:3]}-{imsi[3:5]}", "")


def test_all_that_is_derived_follows(card, profile):
    assert_att(card(*settings(imsi=ATT)))
    assert_att(card(*profile(f"settings: {{imsi: {ATT}}}")))
    assert_att(card(*profile(f"imsi\n{ATT}\n", "keys.csv")))


def test_a_card_file_moves_there_and_back(card, tmp_path):
    path = tmp_path / "a.card"
    assert vusim("create", path).returncode == 0
    assert vusim("set", path, f"imsi={ATT}").returncode == 0
    c = card(path)
    assert_att(c)
    c.close()
    assert vusim("set", path, "imsi=262019876543219").returncode == 0
    assert network(path) == ("262-01", "")
    assert card(path).ok(USIM, "00A4000C026F62", "00B0000003") == "62F210"


def test_a_served_card_follows():
    with serve_with_control() as (_, control):
        control.set(f"imsi={ATT}")
        assert control.get("mnc_length") == 3


def test_a_card_file_keeps_its_length_until_its_imsi_is_set(tmp_path):
    path = tmp_path / "a.card"
    assert vusim("create", path, *settings(imsi=ATT, mnc_length=2)).returncode == 0
    assert vusim("set", path, "spn=Other").stderr == ""
    assert network(path) == ("310-41", "")
    assert "be 310-410;" in vusim("set", path, "imsi=310410000000008").stderr
    assert network(path) == ("310-410", "")


def test_another_subscriber_of_the_same_network(tmp_path):
    path = tmp_path / "a.card"
    assert vusim("create", path, *settings(imsi="999123000000001", mnc_length=3)).returncode == 0
    assert vusim("set", path, "imsi=999123000000002").stderr == ""
    assert network(path) == ("999-123", "")


@pytest.mark.parametrize(
    ("text", "imsi", "home"),
    [
        ("settings: {mnc_length: 3}", "262019876543219", "262-019"),
        ("settings: {mnc_length: 2}", ATT, "310-41"),
        ("files: {EF.AD: {content: '00000003'}}", "999123000000001", "999-123"),
        (f"settings: {{imsi: {ATT}, mnc_length: 2}}", ATT, "310-41"),
        (f"settings: {{imsi: {ATT}, mnc_length: 3}}", "262019876543219", "262-01"),
        ("settings: {imsi: 262019876543219, mnc_length: 2}", ATT, "310-410"),
        (f"settings: {{imsi: {ATT}}}\nfiles: {{EF.AD: {{content: '00000002'}}}}", ATT, "310-41"),
        ("extends: ts31121-default", "246081111111111", "246-081"),
        ("extends: ts31121-default", "262019876543219", "262-01"),
    ],
)
def test_an_imsi_on_top_of_a_profile(profile, text, imsi, home):
    assert network(*profile(text), *settings(imsi=imsi)) == (home, "")


def test_the_short_ef_ad_of_a_2g_sim_grows(card, profile):
    ad = "{id: 6FAD, structure: transparent, size: 3, content: 000000, access: {read: ALW}}"
    imsi = "{id: 6F07, structure: transparent, size: 9}"
    files = f"DF.GSM: {{id: 7F20, structure: df}}, DF.GSM/EF.AD: {ad}, DF.GSM/EF.IMSI: {imsi}"
    c = card(*profile(f"extends: empty\nfiles: {{{files}}}"), *settings(imsi=ATT))
    assert c.ok("00A4080C047F206FAD", "00B0000000") == "00000003"


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("999-700", "999-701"),
        ("001-010", "001-011"),
        ("001-001", "001-002"),
        ("999-123", "999-124"),
        ("722-07", "722-34"),
        ("405-51", "405-854"),
    ],
)
def test_another_network_of_an_open_mcc(old, new, profile, tmp_path):
    old_imsi, imsi = (home.replace("-", "").ljust(15, "0") for home in (old, new))
    base = profile(f"settings: {{imsi: '{old_imsi}', mnc_length: {len(old) - 4}}}")
    found, note = network(*base, *settings(imsi=imsi))
    assert found == new
    assert f"be {new};" in note
    path = tmp_path / "a.card"
    assert vusim("create", path, *base).returncode == 0
    assert f"be {new};" in vusim("set", path, f"imsi={imsi}").stderr
    assert network(path) == (new, "")


@pytest.mark.parametrize(
    "script",
    [
        f"select ADF.USIM/EF.IMSI\nupdate_binary {ATT_CODED}",
        f"select DF.GSM/EF.IMSI\nupdate_binary {ATT_CODED}",
        f"select A0000000871002\nselect 6F07\nupdate_binary {ATT_CODED}",
        f"""select ADF.USIM/EF.IMSI\nupdate_binary_decoded '{{"imsi": "{ATT}"}}'""",
        f"select ADF.USIM/EF.IMSI\nupdate_binary {ATT_CODED}\nselect EF.AD\nupdate_binary 00",
    ],
)
def test_a_script_writes_the_imsi_alone(script, card, profile):
    assert_att(card(*profile(script)))
    assert network(*profile(script), *settings(imsi="262019876543219")) == ("262-01", "")


def test_a_script_writes_the_length_too(profile):
    script = f"select ADF.USIM/EF.IMSI\nupdate_binary {ATT_CODED}\nselect EF.AD\n"
    assert network(*profile(script + "update_binary 00000002")) == ("310-41", "")


@pytest.mark.parametrize("change", [f"EF.IMSI={ATT_CODED}", f"EF.IMSI:imsi={ATT}"])
def test_a_content_that_the_length_does_not_suit(change, tmp_path):
    found, note = network("--set", change)
    assert found == "310-41"
    assert "if it is 310-410, set mnc_length=3" in note
    path = tmp_path / "a.card"
    assert vusim("create", path).returncode == 0
    assert vusim("set", path, change).stderr == note
    assert vusim("set", path, "spn=Other").stderr == ""
    assert vusim("set", path, change, "mnc_length=3").stderr == ""
    assert vusim("set", path, change).stderr == ""
    assert network(path) == ("310-410", "")


@pytest.mark.parametrize(
    ("stored", "service", "expected"),
    [("FF", "off", 2), ("00", "off", 2), ("04", "off", 2), ("00", "on", 0)],
)
def test_an_invalid_length_is_replaced(stored, service, expected, tmp_path):
    """TS 31.102 §4.2.18 has 0 for a USIM with service 130."""
    path = tmp_path / "a.card"
    changes = settings(**{"EF.AD": "FFFFFF" + stored, "service.130": service})
    assert vusim("create", path, *changes).returncode == 0
    assert vusim("set", path, "imsi=262010123456789").returncode == 0
    assert rows(path)["MF/ADF.USIM/EF.AD"][-1] == bytes([0xFF, 0xFF, 0xFF, expected])
