"""The universal PIN in access rules: TS 102 221 §9.2.7, §9.3.1 and §9.4.1."""

import re

import pytest

from helpers.inputs.dumps import needs
from helpers.network import milenage
from helpers.support import ISIM, USIM, VERIFY_ADM, VERIFY_PIN, lv, pin, rows, settings, tlvs, vusim

UPIN = settings(pin1_enabled="true", upin="2839")
REPLACE = "0026910108" + pin("1234")
VERIFY_UPIN = "0020001108" + pin("2839")
READ_IMSI = "00B0870009"


def reference(c, path):
    """The id of EF.ARR, and the record for each security environment (table 9.0c)"""
    value = tlvs(tlvs(c.ok("00A40804" + lv(path)))[0x62])[0x8B]
    return value[:4], dict(re.findall("(..)(..)", value[4:]))


def rules(c, path):
    arr, records = reference(c, path)
    c.ok("00A4080C" + lv(("" if arr == "2F06" else path[:4]) + arr))
    return {se: c.ok(f"00B2{record}0400") for se, record in records.items()}


@pytest.fixture
def path(tmp_path):
    assert vusim("create", tmp_path / "card", *UPIN).returncode == 0
    return tmp_path / "card"


@pytest.mark.parametrize(
    ("application", "file"),
    [
        (USIM, "7FFF6F07"),
        (USIM, "7FFF6F3B"),
        (USIM, "7FFF5FC04F01"),
        (USIM, "7F106F3C"),
        (USIM, "7F206F07"),
        (ISIM, "7FFF6F02"),
    ],
)
def test_se00_asks_for_it_where_se01_asks_for_pin1(card, application, file):
    c = card(*UPIN)
    c.ok(application)
    found = rules(c, file)
    assert needs("01") in found["01"] and needs("11") not in found["01"]
    assert found["00"] == found["01"].replace(needs("01"), needs("11"))


def test_every_file_names_both_environments(path):
    attributes = [
        tlvs(tlvs(row[2].hex())[0x62])[0x8B]
        for name, row in rows(path).items()
        if name.startswith("MF")
    ]
    assert len(attributes) > 100
    assert all(re.fullmatch("[26]F0600(?!00)..01(?!00)..", each) for each in attributes)


def test_without_it_a_file_names_one_record(card):
    assert "8B036F06" in card().ok(USIM, "00A40004026F07")


def test_the_record_of_the_current_environment_is_enforced(card):
    c = card(*UPIN)
    c.ok(USIM, VERIFY_ADM)
    _, records = reference(c, "7FFF6F07")
    size = len(c.ok("00A4000C026F06", "00B2010400"))
    c.ok(
        f"00DC{records['00']}04" + lv("8001019700".ljust(size, "F")),
        VERIFY_PIN,
        VERIFY_UPIN,
        READ_IMSI,
    )
    c.ok(REPLACE)
    assert c.send(READ_IMSI).sw == "6982"


def test_it_is_given_to_a_card_later(card, tmp_path):
    assert vusim("create", tmp_path / "later").returncode == 0
    assert vusim("set", tmp_path / "later", "upin=2839").returncode == 0
    c = card(tmp_path / "later")
    c.ok(USIM)
    assert needs("11") in rules(c, "7FFF6F07")["00"]


def test_a_new_rule_holds_in_both_environments(card, profile, path):
    text = f"extends: {path}\nfiles: {{ADF.USIM/EF.SPN: {{access: {{read: PIN, update: NEV}}}}}}"
    c = card(*profile(text))
    c.ok(USIM)
    found = rules(c, "7FFF6F46")
    assert [found[se][:22] for se in ("00", "01")] == [
        "800101" + needs(key) for key in ("11", "01")
    ]


def test_the_card_becomes_a_profile_as_it_is(path, tmp_path):
    before = rows(path)
    assert vusim("set", path, "upin=2839").returncode == 0
    assert rows(path) == before
    exported = vusim("export", path, "--show-secrets").stdout
    assert "fcp:" not in exported
    (tmp_path / "exported").write_text(exported)
    assert vusim("create", tmp_path / "copy", "--profile", tmp_path / "exported").returncode == 0
    assert rows(tmp_path / "copy") == before
    assert vusim("check", path).returncode == 0


def test_class_a0_calls_it_chv1(card):
    """TS 51.011 §9.2.1: byte 9 starts with the condition for READ."""
    c = card(*settings(upin="2839", upin_enabled="false"))
    c.send("A0A40000027F20")
    c.send("A0A40000026F07")
    assert c.ok("A0C000000F")[16] == "1"
    c.ok("A0B0000009")


def test_the_fcp_of_the_adf_suits_hostap(card):
    """hostap has room for 98 bytes, and takes the first bit of tag 90 for PIN1."""
    fcp = card(*UPIN).ok("00A4040407A0000000871002")
    assert len(fcp) // 2 <= 98
    assert tlvs(tlvs(fcp)[0x62])[0xC6].startswith("9001F0830101")


class TestAnotherApplicationPin:
    """§9.4.2: this ISIM has the key reference 02 for its PIN."""

    VERIFY_OWN = "0020000208" + pin("2222")

    @pytest.fixture
    def c(self, card, profile):
        template = "9001C0830102950100830111"
        fcp = "62" + lv(f"820278218407A00000008710048A0105AB0580017F9700C6{lv(template)}")
        file = "62" + lv("8202412183026F028A01058B066F0600010102800200018800")
        text = f"""
            extends: empty
            settings: {{k: 00112233445566778899AABBCCDDEEFF, opc: 63BFA50EE6523365FF14C1F45F88737D}}
            objects: {{pin.02: {pin("2222")}030301}}
            files:
              ADF.ISIM: {{fcp: '{fcp}'}}
              ADF.ISIM/EF.ARR:
                {{id: 6F06, structure: linear, record_length: 48, records: 3,
                 content: ['8001019700', '800101{needs("02")}']}}
              ADF.ISIM/EF.IMPI: {{fcp: '{file}'}}
        """
        c = card(*profile(text), *settings(upin="2839", upin_enabled="false"))
        c.ok(ISIM)
        return c

    def test_it_guards_authenticate(self, c):
        vector = milenage(32)
        assert c.send(vector.command).sw == "6982"
        assert c.ok(self.VERIFY_OWN, vector.command) == vector.keys

    def test_it_decides_the_environment(self, c):
        """PIN1 is disabled, which would give SE00, where the file is never read."""
        assert c.ok(self.VERIFY_OWN, "00A4000C026F02", "00B0000001") == "FF"
        c.ok("0026000208" + pin("2222"))
        assert c.send("00B0000001").sw == "6982"
