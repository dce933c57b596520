"""This program prints, as JSON, how pySim reads the given SAIP packages.

If it is given no package, it prints pySim's templates.
"""

import json
import sys

from pySim.esim import saip
from pySim.ts_102_222 import expand_pattern


def unit_size(file):
    return file.rec_len if file.file_type in ("LF", "CY") else file.file_size


def default_content(template, size):
    if template.default_val_repeat:
        return expand_pattern(bytes.fromhex(template.default_val), True, size)
    return (template.expand_default_value_pattern(size) or b"").ljust(size, b"\xff")[:size]


def content(file, commands):
    """pySim spreads a pattern over the file, where TS 102 222 applies it to each record, and lets a
    template's number of records override efFileSize."""
    size = int.from_bytes(dict(commands)["fileDescriptor"].get("efFileSize", b""), "big")
    if file.fill_pattern:
        unit = expand_pattern(file.fill_pattern, file.fill_pattern_repeat, unit_size(file))
    elif file.template:
        unit = default_content(file.template, unit_size(file))
    else:
        unit = b"\xff"
    data = bytearray(expand_pattern(unit[: unit_size(file)], True, size or file.file_size))
    position = 0
    for kind, value in commands:
        if kind == "fillFileContent":
            data[position : position + len(value)] = value
            position += len(value)
        elif kind == "fillFileOffset":
            position += value
    return data.hex().upper()


def describe(file, ids):
    fcp = dict(file.commands)["fileDescriptor"]
    if "shortEFID" in fcp:
        sfi = int.from_bytes(fcp["shortEFID"], "big") >> 3
    elif file.template:
        sfi = file.template.sfi or 0
    else:
        sfi = None if file.pe_name.startswith("ef-") else file.fid & 0x1F
    link = fcp.get("linkPath", b"").hex().upper()
    sized = (
        file.file_type in ("TR", "LF", "CY") and not link and (file.template or "efFileSize" in fcp)
    )
    return {
        "path": ids,
        "aid": (file.df_name or b"").hex().upper(),
        "descriptor": fcp.get("fileDescriptor", b"\x78\x21").hex().upper(),
        "sfi": sfi if "fileDescriptor" in fcp and file.file_type != "DF" else 0,
        "rule": file.arr.hex().upper(),
        "link": link,
        "content": content(file, file.commands) if sized else None,
    }


def walk(node, ids):
    yield describe(node.file, ids)
    for child in getattr(node, "children", {}).values():
        yield from walk(child, f"{ids}{child.fid:04X}")


def keep_commands(file, commands):
    file.commands = commands
    return b""


def files(name):
    saip.File.file_content_from_tuples = keep_commands
    with open(name, "rb") as file:
        package = saip.ProfileElementSequence.from_der(file.read())
    yield from walk(package.mf, "")
    # pySim has no templates for the CSIM, and so leaves it out of its tree.
    adf = ""
    for element in (e for e in package.pe_list if e.type in ("csim", "opt-csim")):
        for key, commands in list(element.decoded.items())[2:]:
            file = saip.File(key, commands)
            adf = adf or f"{file.fid:04X}"
            yield describe(file, adf if file.df_name else f"{adf}{file.fid:04X}")


def describe_row(row):
    size = getattr(row, "rec_len", getattr(row, "file_size", None))
    return {
        "name": row.name,
        "df": "".join(f"{fid:04X}" for fid in row.ppath),
        "id": row.fid and f"{row.fid:04X}",
        "type": row.file_type,
        "size": size,
        "records": getattr(row, "nb_rec", None),
        "sfi": row.sfi or 0,
        "rule": row.arr,
        "content": default_content(row, size or 12).hex().upper(),
    }


def templates():
    """Of a range of ids only the first, and in the order of the module's fields"""
    members = saip.asn1.types["ProfileElement"].type.name_to_member
    for oid, template in saip.templates.ProfileTemplateRegistry.by_oid.items():
        rows = {}
        for row in template.files:
            rows.setdefault((row.pe_name, tuple(row.ppath), row.default_val), row)
        ordered = list(rows.values())
        if ordered[0].name == "DF.TELECOM":
            names = [field.name for field in members["telecom"].root_members]
            ordered.insert(names.index("ef-iidf") - 2, ordered.pop(11))
        yield {
            "oid": [int(arc) for arc in oid.split(".")[5:]],
            "files": [describe_row(row) for row in ordered],
        }


if __name__ == "__main__":
    json.dump([list(files(name)) for name in sys.argv[1:]] or list(templates()), sys.stdout)
