"""Files as fields (docs/reference/fields.md), against pySim's decoding of the same bytes."""

import json
import re

import pytest

from helpers.machine import in_pysim
from helpers.support import ROOT, vusim

MANUAL = (ROOT / "docs" / "reference/fields.md").read_text(encoding="utf-8")


def show(card, path):
    """The (hex, fields) of the file or of each record; fields are None where it shows as hex."""
    result = vusim("show", card, path, "--json", "--show-secrets")
    assert result.returncode == 0, result.stderr
    file = json.loads(result.stdout)
    if isinstance(file["hex"], str):
        pairs = [(file["hex"], file["content"])]
    else:
        pairs = [(data, file["content"].get(number)) for number, data in file["hex"].items()]
    return [(data, fields if isinstance(fields, dict) else None) for data, fields in pairs]


@pytest.fixture
def pysim():
    return in_pysim("pysim_decoder.py")


# Each of these takes our fields and pySim's, and gives both in one form.


def same(our_key, their_key=None):
    return lambda ours, theirs: (ours[our_key], theirs[their_key or our_key] or "")


def services(table):
    listed = MANUAL.split(f"**EF.{table}:**")[1].split("\n\n")[0]
    numbers = {name: int(number) for number, name in re.findall(r"(\d+) `(\w+)`", listed)}
    return lambda ours, theirs: (
        [numbers.get(name, name) for name in ours["services"]],
        [int(n) for n, its in theirs.items() if its["activated"] and its.get("allocated", True)],
    )


def ad(ours, theirs):
    mode = theirs["ms_operation_mode"].replace("_and_", "_").removesuffix("_facilities")
    length = theirs.get("mnc_len") or (theirs.get("extensions") or {}).get("mnc_len")
    return (ours["mode"], ours.get("mnc_length")), (mode, length)


def acc(ours, theirs):
    return ours["classes"], [n for n in range(16) if theirs[f"ACC{n}"]]


def spn(ours, theirs):
    return (
        (ours.get("name", ""), ours["show_plmn_at_home"], ours["show_spn_when_roaming"]),
        (theirs["spn"], theirs["show_in_hplmn"], not theirs["hide_in_oplmn"]),
    )


def plmns(ours, theirs):
    return ours["plmns"], [f"{entry['mcc']}-{entry['mnc']}" for entry in theirs if entry]


ACCESS = {
    "gsm": ["GSM", "EC-GSM-IoT"],
    "gsm_without_ec": ["GSM"],
    "ec_gsm_iot": ["EC-GSM-IoT"],
    "gsm_compact": ["GSM COMPACT"],
    "utran": ["UTRAN"],
    "eutran": ["E-UTRAN WB-S1", "E-UTRAN NB-S1"],
    "eutran_wb": ["E-UTRAN WB-S1"],
    "eutran_nb": ["E-UTRAN NB-S1"],
    "ngran": ["NG-RAN"],
    "cdma_hrpd": ["cdma2000 HRPD"],
    "cdma_1xrtt": ["cdma2000 1xRTT"],
}  # pySim does not know the satellite ones


def plmns_with_access(ours, theirs):
    return (
        [
            (entry["plmn"], {name for word in entry["access"] for name in ACCESS.get(word, [])})
            for entry in ours["plmns"]
        ],
        [(f"{entry['mcc']}-{entry['mnc']}", set(entry["act"])) for entry in theirs if entry],
    )


def number(digits, ton_npi):
    return "+" * (ton_npi["type_of_number"] == "international") + digits


def adn(ours, theirs):
    return (
        (ours.get("name", ""), ours["number"]),
        (theirs["alpha_id"], number(theirs["dialing_nr"], theirs["ton_npi"])),
    )


def smsp(ours, theirs):
    centre = theirs["tp_sc_addr"]
    return (
        (ours["smsc"], ours["data_coding_scheme"], ours["validity_minutes"]),
        (
            number(centre["call_number"], centre["ton_npi"]),
            int(theirs["tp_dcs"], 16),
            theirs["tp_vp_minutes"],
        ),
    )


def area(plmn, code):
    """TS 24.008 §10.5.1.3"""
    digits = plmn.replace("-", "").ljust(6, "F").lower()
    return "".join(digits[i] for i in (1, 0, 5, 2, 4, 3)) + f"{code:04x}"


def loci(ours, theirs):
    if isinstance(lai := theirs["lai"], dict):  # as pySim has it in the USIM
        status = ["updated", "not_updated"][theirs["lu_status"]]
        theirs = {**theirs, "lai": area(lai["mcc_mnc"], int(lai["lac"], 16)), "lu_status": status}
    return (
        (ours.get("tmsi", "F" * 8), area(ours.get("plmn", ""), ours["lac"]), ours["status"]),
        (theirs["tmsi"].upper(), theirs["lai"], theirs["lu_status"]),
    )


def epsloci(ours, theirs):
    return (
        (area(ours.get("plmn", ""), ours["tac"]), ours["status"]),
        (theirs["last_visited_registered_tai"], theirs["eps_update_status"]),
    )


def merged(items):
    return {key: value for item in items for key, value in item.items()}


def directory(ours, theirs):
    its = merged(theirs["application_template"])
    return (ours["aid"].lower(), ours["label"]), (its["application_id"], its["application_label"])


OPERATIONS = {
    "read_search_compare": "read",
    "update_erase": "update",
    "write_append": "write",
    "deactivate_file_or_record": "deactivate",
    "activate_file_or_record": "activate",
    "terminate_ef": "terminate",
    "delete_file": "delete",
    0x32: "increase",
    0xD4: "resize",
}
CONDITIONS = {"always": "ALW", "never": "NEV", "PIN1": "PIN", "2PIN1": "PIN2", "ADM1": "ADM"}


def arr(ours, theirs):
    rule = {}
    for mode, condition in theirs:
        needed = CONDITIONS[condition.get("control_reference_template") or next(iter(condition))]
        for operation in mode.get("access_mode") or [mode["command_header"]["INS"]]:
            rule[OPERATIONS[operation]] = needed
    return ours, rule


def ecc(ours, theirs):
    theirs = theirs or {"call_code": None, "alpha_id": ""}
    return (ours.get("number"), ours.get("name", "")), (theirs["call_code"], theirs["alpha_id"])


def suci(ours, theirs):
    schemes = ["null_scheme", "profile_a", "profile_b"]
    return ours, {
        "schemes": [
            {"scheme": schemes[its["identifier"]], "key_index": its["key_index"]}
            for its in theirs["prot_scheme_id_list"]
        ],
        "keys": [
            {"id": its["hnet_pubkey_identifier"], "public_key": its["hnet_pubkey"].upper()}
            for its in theirs["hnet_pubkey_list"]
        ],
    }


def opl(ours, theirs):
    lai = theirs["lai"]
    return list(ours.values()), [
        lai["mcc_mnc"],
        int(lai["lac_min"], 16),
        int(lai["lac_max"], 16),
        theirs["pnn_record_id"],
    ]


COMPARISONS = {
    "ICCID": same("iccid"),
    "IMSI": same("imsi"),
    "IMPI": same("impi", "nai"),
    "IMPU": same("impu"),
    "DOMAIN": same("domain"),
    "Routing_Indicator": same("routing_indicator"),
    **{table: services(table) for table in ("UST", "EST", "IST", "SST")},
    **dict.fromkeys(("FPLMN", "EHPLMN", "PLMNsel"), plmns),
    **dict.fromkeys(("PLMNwAcT", "OPLMNwAcT", "HPLMNwAcT"), plmns_with_access),
    **dict.fromkeys(("ADN", "FDN", "LND", "MSISDN"), adn),
    "AD": ad,
    "ACC": acc,
    "SPN": spn,
    "SMSP": smsp,
    "LOCI": loci,
    "EPSLOCI": epsloci,
    "DIR": directory,
    "ARR": arr,
    "ECC": ecc,
    "OPL": opl,
    "SUCI_Calc_Info": suci,
}


def compare(card, paths, pysim):
    """Gives the names of the files that were compared."""
    items = []
    for path in paths:
        name = path.rpartition("EF.")[2]
        for data, fields in show(card, path) if name in COMPARISONS else []:
            assert fields or re.fullmatch("F*(00)?F*", data), f"{path} does not decode: {data}"
            if fields and fields != {"schemes": []}:  # pySim cannot read that without keys
                items.append((name, path, data, fields))
    decoded = pysim([(path, data) for _, path, data, _ in items])
    for (name, path, data, fields), its in zip(items, decoded, strict=True):
        ours, theirs = COMPARISONS[name](fields, its)
        assert ours == theirs, f"{path}: {data}"
    return {name for name, *_ in items}


def create(tmp_path, *args):
    result = vusim("create", tmp_path / "card", *args)
    assert result.returncode == 0, result.stderr
    return tmp_path / "card"


@pytest.mark.parametrize(
    ("dump", "at_least"),
    [
        ("sysmoisim-sja5.fsdump.json", 22),
        ("sysmoisim-sja5.export", 22),
        ("sysmoisim-sja2.export", 20),
        ("sysmosim-gr1.export", 10),
    ],
)
def test_physical_cards_agree_with_pysim(tmp_path, test_data, pysim, dump, at_least):
    source = test_data / "cards" / dump
    if dump.endswith(".json"):
        paths = [
            path for path, its in json.loads(source.read_text())["files"].items() if its.get("body")
        ]
    else:
        paths = re.findall(r"(?m)^select (\S+)\nupdate_", source.read_text())
    paths = [path.removeprefix("MF/") for path in paths if "DF.CDMA" not in path]
    assert len(compare(create(tmp_path, "--profile", source), paths, pysim)) >= at_least


TYPED = {
    "ADF.USIM/EF.SPN": {"name": "Grüße €", "show_plmn_at_home": True},
    "ADF.USIM/EF.AD": {"mode": "type_approval", "mnc_length": 3},
    "ADF.USIM/EF.ACC": {"classes": [3, 11, 15]},
    "ADF.USIM/EF.FPLMN": {"plmns": ["262-01", "310-410"]},
    "ADF.USIM/EF.PLMNwAcT": {
        # pySim looks for EC-GSM-IoT alone under 0086, where table 4.2.5.2 has 0088.
        "plmns": [{"plmn": "001-01", "access": [word]} for word in ACCESS if word != "ec_gsm_iot"]
    },
    "ADF.USIM/EF.FDN": [
        {"name": "Мама", "number": "+4917012345"},
        {"name": "Очень длинное имя", "name_coding": "ucs2_81", "number": "0301"},
        {"name": "Բարեւ", "name_coding": "ucs2_82", "number": "112"},
    ],
    "ADF.USIM/EF.SMSP": [
        {"smsc": "+491710760000", "data_coding_scheme": 8, "validity_minutes": 4320}
    ],
    "ADF.USIM/EF.ECC": [{"number": "110", "name": "Polizei", "categories": ["police"]}],
    "ADF.USIM/EF.LOCI": {"tmsi": "0A0B0C0D", "plmn": "310-410", "lac": 513, "status": "updated"},
    "ADF.USIM/EF.EPSLOCI": {"plmn": "262-01", "tac": 7, "status": "roaming_not_allowed"},
    "ADF.USIM/EF.OPL": [{"plmn": "262-01", "first_area": 16, "last_area": 4096, "pnn_record": 1}],
    "ADF.USIM/DF.5GS/EF.Routing_Indicator": {"routing_indicator": "012"},
    "ADF.USIM/DF.5GS/EF.SUCI_Calc_Info": {
        "schemes": [{"scheme": "profile_b", "key_index": 2}],
        "keys": [{"id": 1, "public_key": "11" * 32}, {"id": 27, "public_key": "02" * 33}],
    },
    "ADF.ISIM/EF.IMPU": [{"impu": "sip:jörg@example.org"}],
}


@pytest.fixture
def typed_card(tmp_path, profile):
    files = {path: {"content": content} for path, content in TYPED.items()}
    return create(tmp_path, *profile(json.dumps({"files": files}, ensure_ascii=False)))


def test_typed_fields_show_as_typed(typed_card):
    for path, content in TYPED.items():
        records = content if isinstance(content, list) else [content]
        for typed, (_, shown) in zip(records, show(typed_card, path), strict=False):
            assert {key: shown[key] for key in typed} == typed


def test_pysim_reads_typed_fields(typed_card, pysim):
    assert len(compare(typed_card, TYPED, pysim)) == len(TYPED)


def test_the_manual_lists_every_layout():
    profiles = "".join(path.read_text() for path in (ROOT / "profiles").rglob("*.yaml"))
    layouts = set(re.findall(r"(?m)^    layout: (\w+)", profiles))
    assert layouts
    assert {name for name in layouts if f"`{name}`" not in MANUAL} == set()


@pytest.mark.parametrize(
    ("path", "fields"),
    [
        ("EF.ICE-DC", {"display": "shown"}),
        ("EF.ICE-TTV", {"type": "phone_number", "label": "Contact"}),
    ],
)
def test_the_proposed_ice_files(tmp_path, path, fields):
    assert show(create(tmp_path, "--profile", "ice-draft"), path)[0][1] == fields


@pytest.mark.parametrize(
    "path",
    [
        *("Keys", "KeysPS", "Hiddenkey", "DCK", "MMSICP", "MMSUCP", "NCP-IP", "EPSNSC", "WRI"),
        *("DF.GSM/EF.Kc", "DF.GSM/EF.KcGPRS", "DF.GSM/EF.MMSICP"),
        *("5GS3GPPNSC", "5GSN3GPPNSC", "5GAUTHKEYS"),
        *("PROSE_POLICY", "PROSE_RELAY_DISCOVERY", "5G_PROSE_U2NRU", "5G_PROSE_RU"),
    ],
)
def test_files_that_hold_keys_or_passwords_are_masked(path):
    path = path if "/" in path else f"EF.{path}"
    record = ":1" if path.endswith(("NSC", "NCP-IP", "POLICY")) else ""
    args = ("show", "--profile", "usim", "--set", f"{path}{record}=5EC2E7", path)
    masked, shown = vusim(*args), vusim(*args, "--hex", "--show-secrets")
    assert masked.returncode == 0, masked.stderr
    assert "5EC2E7" not in masked.stdout
    assert "5EC2E7" in shown.stdout


def test_setting_a_field_keeps_the_other_bytes(tmp_path):
    """TS 23.038 §4: F4 says "8 bits" as 04 does."""
    card = create(tmp_path, "--set", "EF.ICE_FF:1=8002F441 8102F442")
    assert vusim("set", card, "EF.ICE_FF:1:text=C").returncode == 0
    assert show(card, "EF.ICE_FF")[0][0].rstrip("F") == "8002F44181020443"
