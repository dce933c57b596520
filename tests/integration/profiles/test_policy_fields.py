"""The fields of policies and terminal settings, against tshark's and pySim's decoders."""

import json
import re
import struct

import pytest

from helpers.control_client import serve_with_control
from helpers.machine import execute, in_pysim, require
from helpers.support import ROOT, assert_refused, vusim

ANDROID = "97a498e3-fc92-5c94-8986-0333d06e4e47"
TRAFFIC = {
    "application": [{"os_id": ANDROID, "os_app_id": "CBS"}],
    "ipv4": ["10.0.0.0/8"],
    "protocol": ["udp"],
    "dnn": ["ims.example"],
}
ROUTE = {
    "precedence": 7,
    "ssc_mode": 2,
    "s_nssai": [{"sst": 1, "sd": "000102"}],
    "dnn": ["internet"],
    "pdu_session_type": "ipv4v6",
}
RULE = {"precedence": 5, "traffic": TRAFFIC, "routes": [ROUTE]}
URSP = {"policies": [{"plmn": "001-01", "rules": [RULE]}]}
CAG = {"entries": [{"plmn": "262-01", "cag_only": True, "cag_ids": [1, 0x12345678]}]}


def typed(path, fields, record=""):
    """Gives the hex that the fields make, after checking that they show as they were typed."""
    change = f"{path}{record}={json.dumps(fields)}"
    result = vusim("show", path, "--json", "--set", change)
    assert result.returncode == 0, result.stderr
    file = json.loads(result.stdout)
    content, data = (file[key]["1"] if record else file[key] for key in ("content", "hex"))
    assert content == fields
    return data


def dissected(tmp_path, message, *names):
    """tshark's values for these fields of a 5GS NAS message"""
    capture = tmp_path / "nas.pcap"
    header = struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 147)
    capture.write_bytes(header + struct.pack("<IIII", 0, 0, len(message), len(message)) + message)
    link = 'uat:user_dlts:"User 0 (DLT=147)","nas-5gs","0","","0",""'
    wanted = [f"-e{name}" for name in ("_ws.expert", *names)]
    result = execute(require("tshark", "tshark"), "-r", capture, "-o", link, "-Tfields", *wanted)
    assert result.returncode == 0, result.stderr
    complaints, *values = result.stdout.rstrip("\n").split("\t")
    assert not complaints
    return dict(zip(names, values, strict=True))


def with_length(data):
    return len(data).to_bytes(2, "big") + data


def test_tshark_reads_a_route_selection_policy(tmp_path):
    content = bytes.fromhex(typed("EF.URSP", URSP))
    assert content[:5] == bytes([0x80, content[5] + 4, 0x00, 0xF1, 0x10])
    # A MANAGE UE POLICY COMMAND in a DL NAS TRANSPORT (TS 24.501 §D.5.1, §D.6.2, §8.2.11)
    section = with_length(b"\0\1" + with_length(b"\1" + content[6 : 6 + content[5]]))
    command = b"\1\1" + with_length(with_length(content[2:5] + section))
    expected = {
        "nas_5gs.ursp.rule_prec": "5",
        "nas_5gs.ursp.traff_desc": "8,16,48,136",
        "nas_5gs.os_id": ANDROID,
        "nas_5gs.os_app_id": b"CBS".hex(),
        "nas_5gs.ursp.traff_desc.ipv4": "10.0.0.0",
        "nas_5gs.ursp.traff_desc.ipv4_mask": "0xff000000",
        "nas_5gs.ursp.desc_next_hdr": "17",
        "nas_5gs.cmn.dnn": "ims.example,internet",
        "nas_5gs.ursp.r_sel_des_prec": "7",
        "nas_5gs.sm.sc_mode": "2",
        "nas_5gs.mm.sst": "1",
        "nas_5gs.mm.mm_sd": "258",
        "nas_5gs.sm.pdu_session_type": "3",
    }
    message = bytes.fromhex("7E006805") + with_length(command)
    assert dissected(tmp_path, message, *expected) == expected


def test_tshark_reads_a_cag_information_list(tmp_path):
    content = bytes.fromhex(typed("EF.CAG", CAG))
    expected = {
        "e212.mcc": "262",
        "nas_5gs.mm.cag_info.entry.cag_only": "1",
        "nas_5gs.mm.cag_info.entry.cag_id": "0x00000001,0x12345678",
    }
    # A CONFIGURATION UPDATE COMMAND (TS 24.501 §8.2.19)
    message = bytes.fromhex("7E005475") + content[: 2 + content[1]]
    assert dissected(tmp_path, message, *expected) == expected


def services(theirs):
    return [int(number) for number, its in theirs.items() if its["activated"]]


# Each row has a file, our fields, and what pySim makes of their bytes.
PYSIM = [
    (
        "EF.GBABP",
        {"rand": "1122", "b_tid": "a@b", "key_lifetime": "2030"},
        {"rand": "1122", "b_tid": b"a@b".hex(), "key_lifetime": b"2030".hex()},
    ),
    (
        "EF.MSK:1",
        {"key_domain_id": "00F110", "msks": [{"msk_id": "00000102", "time_stamp_counter": 3}]},
        {
            "key_domain_id": "00f110",
            "num_msk_id": 1,
            "msk_ids": [{"msk_id": 258, "timestamp_counter": 3}],
        },
    ),
    (
        "EF.PWS",
        {"ignore_in_hplmn": False, "ignore_in_vplmn": True},
        {
            "pws_configuration": {
                "ignore_pws_in_hplmn_and_equivalent": False,
                "ignore_pws_in_vplmn": True,
            }
        },
    ),
    (
        "EF.IPS:1",
        {"status": "ok", "ipd_record": 2},
        {"status": "OK", "link_to_ef_ipd": 2, "rfu": 255},
    ),
    (
        "EF.ePDGSelection",
        {"plmns": [{"plmn": "310-410", "priority": 258, "fqdn_format": "location_based"}]},
        {
            "e_pdg_selection": [
                {"plmn": "310-410", "epdg_priority": 258, "epdg_fqdn_format": "location_based"}
            ]
        },
    ),
    ("EF.FromPreferred", {"from_preferred": True}, {"rfu": 0, "from_preferred": True}),
    ("EF.eAKA", {"enhanced_sqn": True}, {"rfu": 0, "enhanced_sqn_calculation_supported": True}),
    (
        "DF.5GS/EF.UAC_AIC",
        {"multimedia_priority_service": False, "mission_critical_services": True},
        {
            "uac_access_id_config": {
                "multimedia_priority_service": False,
                "mission_critical_service": True,
            }
        },
    ),
    (
        # pySim shows the status bits as they are, although a 1 marks a parameter as absent, and it
        # takes bits 1 and 2 together for bit 3 (TS 31.102 §4.4.11.17).
        "DF.5GS/EF.DRI",
        {
            "enabled": True,
            "roaming_wait_range": {"minimum_seconds": 30, "maximum_seconds": 300},
            "vplmn_lists_apply": True,
        },
        {
            "disaster_roaming_enabled": 1,
            "parameters_indicator_status": {
                "roaming_wait_range": False,
                "return_wait_range": True,
                "applicability_indicator": False,
            },
            "roaming_wait_range": "0f25",
            "return_wait_range": "ffff",
            "applicability_indicator": 1,
        },
    ),
    (
        "DF.5GS/EF.5GSEDRX",
        {"rat_types": ["satellite_ngran"], "edrx_value": 5},
        {"5gs_rat_type": {"ng_ran": False, "sat_ng_ran": True}, "edrx_cycle_length": 5},
    ),
    ("DF.5GS/EF.5GNSWO_CONF", {"nswo_usage": "enabled"}, {"5g_nswo_usage_ind": "enabled"}),
    ("DF.5GS/EF.MCHPPLMN", {"multiplier": 9}, {"multiplier_coefficient": 9}),
    (
        "DF.5GS/EF.KAUSF_DERIVATION",
        {"derive_from": "msk"},
        {"k_ausf_deriv_cfg": {"use_msk": True}, "rfu": ""},
    ),
    (
        "DF.SNPN/EF.PWS_SNPN",
        {"ignore_in_subscribed": True, "ignore_in_non_subscribed": False},
        {
            "pws_config_in_snpns": {
                "ignore_all_pws_in_subscribed": True,
                "ignore_all_pws_in_non_subscribed": False,
            }
        },
    ),
    (
        "DF.SNPN/EF.NID:1",
        {"assignment_mode": "self", "nid": "123456789A"},
        {"assignment_mode": "self_ass", "network_identifier": "123456789a"},
    ),
]
SERVICE_TABLES = [
    ("ADF.USIM/DF.5G_ProSe/EF.5G_PROSE_ST", {"services": ["relay_ue", "usage_reporting"]}, [3, 5]),
    # pySim takes the first byte of these two for services. It is the coding of the objects
    # (TS 31.102 §4.6.4.1, §4.6.5.2), so pySim's numbers are 8 too high.
    ("DF.TELECOM/DF.MCS/EF.MST", {"coding": "xml", "services": ["group_config"]}, [8 + 3]),
    ("DF.TELECOM/DF.V2X/EF.VST", {"coding": "xml", "services": ["pc5_policy"]}, [8 + 2]),
]


def test_pysim_reads_typed_fields():
    decode = in_pysim("pysim_decoder.py")
    rows = [("ADF.USIM/" + path, *rest) for path, *rest in PYSIM] + SERVICE_TABLES
    items = []
    for key, fields, _ in rows:
        path, colon, record = key.partition(":")
        items.append((path, typed(path, fields, colon + record)))
    for (key, _, expected), theirs in zip(rows, decode(items), strict=True):
        assert (services(theirs) if isinstance(expected, list) else theirs) == expected, key


def test_the_manuals_example_makes_a_sound_card(profile):
    example = re.search(
        r"```yaml\n(.*?)```", (ROOT / "docs/reference/policies.md").read_text(), re.S
    )[1]
    result = vusim("check", *profile(example))
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.mark.parametrize(
    ("name", "tag", "value", "fields"),
    [
        ("EF.NASCONFIG", "82", "01", {"attach_with_imsi": True}),
        ("EF.SOR-CMCI", "80", "022505", {"rules": [{"timer_seconds": 300, "mmtel_voice": True}]}),
        ("EF.URSP", "80", "00F11000", {"policies": [{"plmn": "001-01", "rules": []}]}),
        ("EF.ePDGSelection", "80", "", {"plmns": []}),
        ("ADF.ISIM/EF.IMSConfigData", "80", "00", {"encoding": "xml"}),
    ],
)
def test_the_trees_of_0_1_are_still_taken_and_given(name, tag, value, fields):
    tree = {"objects": [{"tag": tag, "value": value}]}
    with serve_with_control("--set", f"{name}={json.dumps(tree)}") as (_, control):
        whole, named, own = (control("get", key=name + end) for end in ("", ":objects", ":"))
        assert own["value"] == fields
        for objects in whole["value"]["objects"], named["value"]:
            assert [(each["tag"], each["value"]) for each in objects] == [(tag, value)]


def test_records_that_were_trees_in_0_1_still_are():
    objects = [{"tag": "80", "name": "NAF_ID", "value": "61"}]
    whole = [*objects, {"tag": "81", "name": "B-TID", "value": "62"}]
    changes = [
        f"--set=ADF.USIM/EF.GBANL:{number}={json.dumps({'objects': each})}"
        for number, each in enumerate((objects, whole), 1)
    ]
    with serve_with_control(*changes) as (_, control):
        # These are the answers of vusim 0.1.0, although the first record breaks its clause.
        both = {"1": {"objects": objects}, "2": {"objects": whole}}
        assert control.get("ADF.USIM/EF.GBANL") == both
        assert control.get("ADF.USIM/EF.GBANL:1") == both["1"]
        assert control.get("ADF.USIM/EF.GBANL:2:objects") == whole

        assert control.get("ADF.USIM/EF.GBANL:2:") == {"naf_id": "61", "b_tid": "b"}
        assert control.get("ADF.USIM/EF.GBANL:2:b_tid") == "b"


@pytest.mark.parametrize(
    ("name", "content"), [("EF.NASCONFIG", "820101800100"), ("EF.MMSICP", "AB06830120800101")]
)
def test_a_new_size_keeps_the_order_of_objects(profile, name, content):
    _, base = profile(f"files: {{{name}: {{content: '{content}'}}}}", "base")
    larger = profile(f"extends: {base}\nfiles: {{{name}: {{size: 200}}}}")
    result = vusim("show", *larger, name, "--json", "--show-secrets")
    assert result.returncode == 0, result.stderr
    assert json.loads(result.stdout)["hex"] == content.ljust(400, "F")


def policy(**changes):
    return json.dumps({"policies": [{"plmn": "001-01", "rules": [{**RULE, **changes}]}]})


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("EF.URSP=" + policy(traffic={"match_all": True, "dnn": "a"}), "only component"),
        ("EF.URSP=" + policy(traffic={"match_all": False}), "expected a component"),
        ("EF.URSP=" + policy(traffic={"ipv4": "10.0.0.0/33"}), "traffic: ipv4"),
        ("EF.URSP=" + policy(traffic={"dnnn": "a"}), "dnn"),
        ("EF.URSP=" + policy(traffic={"application": {"os_id": "97a4", "os_app_id": "a"}}), "UUID"),
        ("EF.URSP=" + policy(routes=[]), "routes: expected at least one"),
        ("EF.URSP=" + policy(routes=[{"precedence": 1}]), "expected a component"),
        ("EF.URSP=" + policy(routes=[ROUTE] * 9), "256 bytes"),
        ("EF.URSP=" + json.dumps({"policies": {"plmn": "001-01", "rules": [RULE] * 2}}), "two"),
        ("EF.CAG={entries: {plmn: 00101, cag_ids: 1, cag_id_range: {first: 1, last: 2}}}", "forms"),
        ("EF.CAG={entries: {plmn: 00101, cag_id_range: {first: 3, last: 2}}}", "greater"),
        ("EF.SOR-CMCI={rules: {timer_seconds: 61, sms: true}}", "steps"),
        ("EF.SOR-CMCI={rules: {timer_seconds: 60, sms: true, sst: 1}}", "one criterion"),
        ("EF.NASCONFIG:rlos_allowed_mccs=26", "three digits"),
        ("EF.PST:services=99", "bits for only"),
    ],
    ids=range(15),
)
def test_bad_fields_are_refused(change, words):
    assert_refused(vusim("show", "--set", change), words)


BROKEN = {
    "EF.URSP": ("8009 00F110 05 0009010001", "says 9 bytes"),
    "EF.CAG": ("0007 06 00F110 00 0001", "cag_ids"),
    "EF.SOR-CMCI": ("8004 03 25 03 01", "s_nssai"),
    "EF.NASCONFIG": ("82020001", "length is 2"),
    "EF.ePDGSelection": ("8006 00F110 0001 02", "fqdn_format"),
    "EF.5GNSWO_CONF": ("02", "reserved"),
    "EF.PROSE_UIRC": ("810300003C", "tag 82 is missing"),
    "EF.EARFCNList": ("A00E 80040000189C 8106000001000002", "at least 3"),
    "EF.WLRPLMN": ("0AF110", "no MCC"),
}


def test_check_finds_broken_content():
    changes = [f"--set={name}={content}" for name, (content, _) in BROKEN.items()]
    findings = json.loads(vusim("check", "--json", *changes).stdout)
    found = {each["path"].rpartition("/")[2]: each["message"] for each in findings}
    assert found.keys() == BROKEN.keys()
    assert [name for name, (_, words) in BROKEN.items() if words not in found[name]] == []
