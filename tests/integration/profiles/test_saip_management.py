"""The security domain, the RFM elements and the applications of a SAIP package (§8.6 to §8.8)."""

import json

import pytest

from helpers import cap, gp
from helpers.machine import in_pysim
from helpers.ota import AES, DES2, KEYS, Security, apdu, downloads
from helpers.remote import Terminal, select
from helpers.saip import END, SUBSCRIBER, USIM_AID, der, element
from helpers.support import lv, settings, vusim

TS48_KEY = "000102030405060708090A0B0C0D0E0F"
DOMAIN, PACKAGE, APPLET = "A000000151000000", "F00000000A", "F00000000A01"
SCP03_KEYS = gp.Keys("11" * 16, "22" * 16, "33" * 16, version=0x30)
READ = "00B0000002"


def instance(aid, tag="30", package=PACKAGE, module=APPLET, privileges="00", more=""):
    aids = der("4F", package), der("4F", module), der("4F", aid)
    return der(tag, *aids, der("82", privileges), der("C9", "AB"), more)


def key(version, number, kind, value, counter=""):
    component = der("30", der("30", der("80", kind), der("86", value)))
    counter = der("85", counter) if counter else ""
    return der("30", "950138", f"8201{number:02X}8301{version:02X}", counter, component)


def domain(*keys, aid=DOMAIN, msl="0116", data=""):
    toolkit = gp.uicc_toolkit(tars=["B20100"], msl=msl)
    lists = der("A2", *keys) if keys else "", der("A3", der("04", data)) if data else ""
    return element(6, instance(aid, "A1", privileges="82DC00", more=toolkit), *lists)


def rfm(tar, level="16", access="00", adf=""):
    own = der("30", der("80", adf), der("81", "00"), der("82", "FF")) if adf else ""
    tars = der("A0", der("04", tar))
    return element(7, der("4F", "F0000000FF"), tars, der("81", level), der("04", access) * 2, own)


def application(*instances, code=None):
    code = code or cap.load_file(PACKAGE, [APPLET], size=300)
    block = der("A1", der("4F", PACKAGE), der("C4", code))
    return element(8, block, der("A2", *instances) if instances else "")


WHOLE = (
    domain(
        key(1, 1, "80", KEYS["kic1"], "0000000007"),
        key(1, 2, "80", KEYS["kid1"]),
        *(key(0x30, n + 1, "88", value, "000009") for n, value in enumerate(SCP03_KEYS[:3])),
        data="0070" + lv("4203123456" + "45021234"),
    ),
    rfm("B00120", "12"),
    rfm("B00140", access="FF", adf=USIM_AID),
    application(instance(APPLET, more=gp.uicc_toolkit([(0, 0)], ["C00001"]))),
)


@pytest.fixture
def ts48(test_data):
    return test_data / "saip" / "ts48-v7-bertlv-suci.der"


@pytest.fixture
def package(tmp_path):
    def save(*elements):
        (tmp_path / "in.der").write_bytes(bytes.fromhex(SUBSCRIBER + "".join(elements) + END))
        return tmp_path / "in.der"

    return save


def exported(source, tmp_path):
    result = vusim("export", source, "--format", "saip", "--show-secrets", text=False)
    assert result.returncode == 0, result.stderr
    (tmp_path / "out.der").write_bytes(result.stdout)
    return tmp_path / "out.der"


def management_of(source):
    document = json.loads(vusim("export", source, "--show-secrets", "--json").stdout)
    del document["files"]
    return document


@pytest.mark.parametrize(("version", "algorithm"), [(1, DES2), (2, AES)])
def test_ts48_runs_packets_for_its_own_tars_and_keys(card, ts48, version, algorithm):
    terminal = Terminal(card("--profile", ts48))
    security = Security("1619", algorithm, algorithm, version, TS48_KEY, TS48_KEY)
    assert terminal.run(select("2FE2") + READ, "B00120", security) == "0290009800"
    assert terminal.run(select("6F07") + READ, "B00140", security) == "0290000809"
    assert terminal.run(select("6F02"), "B00141", security) == "019000"
    assert terminal.run(select("6F22"), "B00142", security) == "019000"  # EF.IMSI_M of the CSIM
    assert DOMAIN in terminal.run("80F28002024F0000C0000000", "B20100", security)
    assert terminal.packet(select("6F07"), "B00001", security).por.status == 0x09


@pytest.mark.parametrize(
    "algorithms", [(1, "triple_des_cbc2", "triple_des_cbc2"), (2, "aes_cbc", "aes_cmac")]
)
def test_ts48_runs_a_packet_of_pysim(card, ts48, algorithms):
    pysim = in_pysim("pysim_ota.py")
    job = dict(zip(("version", "cipher", "checksum"), algorithms, strict=True))
    job |= {"kic": TS48_KEY, "kid": TS48_KEY, "spi": "1619", "counter": 1}
    (data,) = downloads(pysim({**job, "tar": "B00140", "script": select("6F07") + READ}))
    response = card("--profile", ts48).send(apdu(data)).data
    assert pysim({**job, "response": response}) == ["por_ok", 1, 2, "9000", "0809"]


def test_what_the_card_gets(card, package):
    path = package(*WHOLE)
    document = management_of(path)
    tars = "B00120:mf:12,B00140:usim::00:FF:FF,B20100:isd"
    expected = {"isd_aid": DOMAIN, "ota_counter1": 7, "ota_msl": "16", "ota_tars": tars}
    assert expected.items() <= document["settings"].items()
    assert document["load_files"][PACKAGE]["size"] == 300
    assert document["applets"][APPLET]["parameters"] == "AB"
    assert (
        f"runs only if --applet gives a C module with the AID {APPLET}"
        in vusim("show", path).stderr
    )

    host = gp.Host(gp.over(card("--profile", path)))
    host.select(DOMAIN)
    assert host.ok(gp.get_data(0xC1)) == "C103000009"
    host.open(SCP03_KEYS)
    assert host.ok(gp.get_data(0x42)) == "4203123456"


def test_what_is_left_out_is_named(package):
    path = package(
        domain(key(0x40, 1, "85", "00" * 16), key(1, 1, "88", "00" * 8), msl="", data="00700399"),
        domain(aid="F000000005"),
        rfm("B00120", access="01"),
        rfm("B00121", level="03"),
        rfm("B20100"),
        application(code="FF00"),
        application(instance("F00000000B", module="F00000000C"), instance(APPLET, privileges="80")),
    )
    result = vusim("export", path, "--json")
    assert json.loads(result.stdout)["settings"]["ota_tars"] == "B20100:isd"
    for words in [
        "no cryptographic checksum, but the card demands one",
        "the key 01 of the version 40 is left out: the card takes only keys for DES and AES",
        "the key 01 of the version 01 is left out: its type has no keys of 8 bytes",
        "sdPersoData is left out",
        "F000000005 would be a second",
        "uiccAccessDomain: expected 00, FF",
        "meets its minimum security level, 03",
        "the TAR B20100 is given twice",
        f"(application) is left out: the load file {PACKAGE}",
        "the instance F00000000B is left out: its load file has no applet F00000000C",
        "cannot have the privilege Security Domain",
    ]:
        assert words in result.stderr


OWN = """
settings: {{kic1: {kic1}, kid1: {kid1}, ota_counter1: 9, ota_msl: "00", scp: "03",
  isd_key_version: 2, isd_enc: {kic1}, isd_mac: {kid1}, isd_dek: {kic1}}}
load_files: {{F00000000A: {{version: "1.2", modules: [F00000000A01], size: 9}}}}
applets:
  F00000000A01: {{module: F00000000A01, load_file: F00000000A, number: 5, objects: {{n: "01"}}}}
  F00000000B: {{module: F00000000C, module_name: mine, state: locked, toolkit: {{tars: [C00001]}}}}
"""


def test_an_export_gives_the_same_management(package, profile, tmp_path):
    for source in package(*WHOLE), profile(OWN.format(**KEYS))[1]:
        assert management_of(exported(source, tmp_path)) == management_of(source)


def test_an_export_of_ts48_does_too(ts48, tmp_path):
    assert management_of(exported(ts48, tmp_path)) == management_of(ts48)


def test_an_export_has_no_keys_unless_asked():
    result = vusim("export", *settings(**KEYS), "--format", "saip", text=False)
    assert bytes.fromhex("B00141") in result.stdout
    assert bytes.fromhex(KEYS["kic1"]) not in result.stdout
    assert b"ota.kic1" in result.stderr


def test_pysim_reads_an_export(package, tmp_path):
    read = in_pysim("pysim_management.py")(str(exported(package(*WHOLE), tmp_path)))
    assert read["is_der"]
    assert read["domain"] == DOMAIN
    assert read["keys"][0] == [1, 1, "80", KEYS["kic1"], "0000000007"]
    assert read["keys"][-1] == [0x30, 3, "88", SCP03_KEYS[2], "000009"]
    assert read["rfm"] == [["B00120", "12", "00", ""], ["B00140", "16", "FF", USIM_AID]]
    assert read["instances"] == [APPLET]
