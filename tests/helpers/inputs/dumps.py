"""This module writes small dumps in pySim's formats, and compares a clone with any dump."""

import json
import re
from dataclasses import dataclass

from helpers.gsm import VERIFY_ADM1, VERIFY_CHV1, VERIFY_CHV2, header
from helpers.support import VERIFY_ADM, VERIFY_PIN, VERIFY_PIN2, lv, tlvs

USIM_AID = "A0000000871002FF49FF0589"
DENIED = "6982"


def tlv(tag, value):
    size = len(value) // 2
    length = f"{size:02X}" if size < 0x80 else f"81{size:02X}" if size < 0x100 else f"82{size:04X}"
    return tag + length + value


def needs(key):
    return f"A4068301{key}950108"


# TS 102 221 §9.2.6: reading and updating
OPEN = tlv("AB", "8001039000")
WITH_PIN = tlv("AB", "800103" + needs("01"))
WITH_ADM = tlv("AB", "800103" + needs("0A"))


def pin_status(bits, *keys):
    return tlv("C6", f"9001{bits}" + "".join(key if key[2:] else f"8301{key}" for key in keys))


PIN1_DISABLED = pin_status("60", "01", "81", "0A")
PIN1_ENABLED = pin_status("E0", "01", "81", "0A")


def df(fid, pins=PIN1_DISABLED, aid="", rule=WITH_ADM):
    name = (tlv("83", fid) if fid else "") + (tlv("84", aid) if aid else "")
    return tlv("62", f"82027821{name}A5078001718302ABCD8A0105{rule}{pins}")


def transparent(fid, size, rule=OPEN, state="05", sfi="8800"):
    return tlv("62", f"820241218302{fid}8A01{state}{rule}8002{size:04X}{sfi}")


def linear(fid, length, count, rule=OPEN):
    descriptor = f"82054221{length:04X}{count:02X}"
    return tlv("62", f"{descriptor}8302{fid}8A0105{rule}8002{length * count:04X}8800")


@dataclass
class File:
    path: str  # names, from the MF
    ids: str  # ids and AIDs, likewise
    fcp: str | None
    body: str | list[str] | dict[int, str] | None = None
    error: str | None = None

    @property
    def commands(self):
        if isinstance(self.body, list):
            return [f"update_record {n} {record}" for n, record in enumerate(self.body, 1)]
        if isinstance(self.body, dict):
            objects = [f"set_data 0x{tag:02x} {value}" for tag, value in self.body.items()]
            return ["delete_all", *objects] if objects else ["# empty file, no tags"]
        return [] if self.body is None else [f"update_binary {self.body}"]


def ef(parent, name, fid, fcp, body=None, error=None):
    return File(f"{parent.path}/{name}", f"{parent.ids}/{fid}", fcp, body, error)


MF = File("MF", "3F00", df("3F00"))
GSM = ef(MF, "DF.GSM", "7F20", df("7F20"))
TELECOM = ef(MF, "DF.TELECOM", "7F10", df("7F10"))
ADF = ef(MF, "ADF.USIM", USIM_AID[:14], df("", aid=USIM_AID))
IMSI = ef(ADF, "EF.IMSI", "6F07", transparent("6F07", 9, WITH_PIN), "082926241032547698")
SUMMARY = "# Export summary\n# total files visited: 1\n"


def failure(file):
    cause = f"SW match failed! Expected 9000 and got {file.error}: Command not allowed"
    return [f"# bad file: {file.path}, {cause}"] if file.error else []


def export(*files):
    lines = []
    for file in files:
        lines += ["#" * 80, f"# directory: {file.path} ({file.ids.lower()})"]
        if file.fcp or not file.error:
            fid = file.ids.split("/")[-1].lower()
            lines += [f"# file: {file.path.split('/')[-1]} ({None if fid[4:] else fid})"]
            lines += [f"# RAW FCP Template: {file.fcp}", f"select {file.path}"]
        lines += [*file.commands, *failure(file), "#"]
    return "\n".join(lines) + "\n" + SUMMARY


def old_export(*files, with_fcps):
    """Until 2024 it had only EFs, and until 2022 no FCPs."""
    lines = []
    for file in files:
        (directory, name), (ids, fid) = file.path.rsplit("/", 1), file.ids.lower().rsplit("/", 1)
        structure = "linear_fixed" if isinstance(file.body, list) else "transparent"
        lines += [f"# directory: {directory} ({ids})"]
        if file.body:
            lines += [f"# file: {name} ({fid})", f"# structure: {structure}"]
            lines += [f"# RAW FCP Template: {file.fcp}"] * with_fcps
            lines += [f"select {step}" for step in file.path.split("/")]
        lines += [*file.commands, *failure(file), "#"]
    return "\n".join(lines) + "\n" + SUMMARY


def fsdump(*files, atr="3b00"):
    entries = {}
    for file in files:
        error = file.error and {"sw_actual": file.error, "sw_expected": "9000"}
        entry = {
            "path": file.path.split("/"),
            "fcp_raw": file.fcp,
            "body": file.body,
            "error": error,
        }
        entries[file.path] = {key: value for key, value in entry.items() if value is not None}
    return json.dumps({"name": "UICC", "atr": atr, "aids": {}, "files": entries}, indent=4) + "\n"


def parse_export(text):
    for block in text.split("# directory: ")[1:]:
        fcp = re.search(r"(?m)^# RAW FCP Template: ([0-9a-f]+)$", block)
        if not fcp:
            continue
        path, ids = re.match(r"(\S+) \((\S+)\)", block).groups()
        binary = re.search(r"(?m)^update_binary (\w+)$", block)
        body = binary[1] if binary else re.findall(r"(?m)^update_record \d+ (\w+)$", block) or None
        if re.search(r"(?m)^(delete_all|# empty file)", block):
            body = {int(t, 16): v for t, v in re.findall(r"(?m)^set_data (\w+) (\w*)$", block)}
        error = re.search(r"(?m)^# bad file: .* got (\w{4})", block)
        yield File(path, ids, fcp[1], body, error and error[1])


def parse_fsdump(text):
    ids = {}
    for path, entry in json.JSONDecoder().raw_decode(text, text.index("{"))[0]["files"].items():
        if not entry.get("fcp_raw", "").startswith("62"):
            continue
        fcp = tlvs(tlvs(entry["fcp_raw"])[0x62])
        ids[path] = fcp.get(0x84) or fcp[0x83]
        steps = path.split("/")
        own = "/".join(ids["/".join(steps[: n + 1])] for n in range(len(steps)))
        body = entry.get("body")
        if isinstance(body, dict):
            body = {int(tag): value for tag, value in body.items()}
        yield File(path, own, entry["fcp_raw"], body, entry.get("error", {}).get("sw_actual"))


def select(card, file):
    """Step by step from the MF, as pySim does it. Gives the last answer."""
    for step in file.ids.split("/"):
        answer = card.send(f"00A40{4 if step[4:] else 0}04{lv(step)}")
        assert answer.sw in ("9000", "6283"), f"{file.path}: {step} gave {answer.sw}"
    return answer.data


def retrieve(card, tag):
    data, sw = card.send(f"80CB0080{lv(tag)}")
    while sw == "62F1":
        more, sw = card.send("80CB000000")
        data += more
    assert sw == "9000"
    return data


def assert_body(card, file, cla="00"):
    if isinstance(file.body, dict):
        tags = [f"{tag:02X}" for tag in file.body]
        assert retrieve(card, "5C") == tlv("5C", "".join(tags)), file.path
        for tag, value in zip(tags, file.body.values(), strict=True):
            assert retrieve(card, tag) == tlv(tag, value.upper()), file.path
    elif isinstance(file.body, list):
        for number, record in enumerate(file.body, 1):
            answer = card.send(f"{cla}B2{number:02X}04{len(record) // 2:02X}")
            assert answer == (record.upper(), "9000"), f"{file.path}, record {number}"
    else:
        for index, part in enumerate(re.findall(".{1,400}", file.body or "")):
            answer = card.send(f"{cla}B0{200 * index:04X}{len(part) // 2:02X}")
            assert answer == (part.upper(), "9000"), file.path


def assert_cloned(card, files):
    """With the default PINs verified, each file has the dump's FCP and bytes."""
    for command in (VERIFY_PIN, VERIFY_PIN2, VERIFY_ADM):
        card.send(command)
    for file in files:
        assert select(card, file) == file.fcp.upper(), file.path
        assert_body(card, file)


def assert_cloned_as_sim(card, files):
    for command in (VERIFY_CHV1, VERIFY_CHV2, VERIFY_ADM1):
        card.send(command)
    for file in files:
        assert header(card, file.ids[5:]).hex() == file.fcp.lower(), file.path
        assert_body(card, file, "A0")
