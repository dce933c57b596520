"""This module writes one table of subscribers in the many forms in which people save it."""

from helpers.milenage_set import AUTN, KI, OP, OP_C, RAND, RES
from helpers.network import umts
from helpers.support import OPC, USIM, K, lv, pin

IMSI, ICCID = "001010000000017", "8988211000000530108"

HEADER = ["IMSI", "ICCID", "Ki", "OPc", "PIN1", "PUK1", "PIN2", "PUK2", "ADM1"]
ROW = [IMSI, ICCID, KI, OP_C, "0012", "00000034", "0056", "00000078", "00000090"]
OTHER = ["001010000000025", "8988211000000530116", K, OPC, *["11111111"] * 5]


def table(*rows, separator=",", cell="{}"):
    return "".join(separator.join(map(cell.format, row)) + "\n" for row in rows)


def changed(row=ROW, **cells):
    return [cells.get(name, value) for name, value in zip(HEADER, row, strict=True)]


def read(c, fid, size):
    return c.ok(USIM, "00A4000C02" + fid, f"00B00000{size:02X}")


def assert_subscriber(c):
    assert read(c, "6F07", 9) == "080910100000000071"
    assert c.ok(umts(RAND, AUTN)).startswith("DB" + lv(RES))


def assert_row(c):
    assert c.ok("00A4000C022FE2", "00B000000A") == "988812010000500301F8"
    assert_subscriber(c)
    c.ok("0028000108" + pin("0012"), "002C000110" + pin("00000034") + pin("1111"))
    c.ok("0020008108" + pin("0056"), "002C008110" + pin("00000078") + pin("1111"))
    c.ok("0020000A08" + pin("00000090"))


CLEAN = table(HEADER, OTHER, ROW)
FORMS = {
    "clean": CLEAN,
    "lower case": CLEAN.lower(),
    "no last line end": CLEAN.rstrip(),
    "windows": "\ufeff" + CLEAN.replace("\n", "\r\n"),
    "semicolons": table(HEADER, OTHER, ROW, separator=";"),
    "tabs": table(HEADER, OTHER, ROW, separator="\t"),
    "spaces": "IMSI and Ki of our order\n" + table(HEADER, OTHER, ROW, separator=" "),
    "aligned": table(HEADER, OTHER, ROW, separator="", cell=" {:34}"),
    "sep line": "sep=;\n" + table(HEADER, OTHER, ROW, separator=";"),
    "quotes": table(HEADER, OTHER, ROW, cell='"{}"'),
    "padding": table(HEADER, OTHER, ROW, cell=" \t{}\u00a0 "),
    "padded quotes": table(HEADER, OTHER, ROW, cell=' "{}" '),
    "formulas": table(HEADER) + table(OTHER, ROW, cell='="{}"'),
    "quoted formulas": table(HEADER) + table(OTHER, ROW, cell='"=""{}"""'),
    "apostrophes": table(HEADER) + table(OTHER, ROW, cell="'{}"),
    "title": "Order 20240117, IMSI, and keys\n\n,,,\n" + CLEAN,
    "blank rows": CLEAN.replace("\n", "\n\n,,,,,,,,\n  \n"),
    "empty columns": table(*(["", *row, "", ""] for row in (HEADER, OTHER, ROW))),
    "numbered": table(["#", *HEADER], ["1", *OTHER], ["2", *ROW]),
    "imeis first": table(["IMEI", *HEADER], ["868200980000001", *OTHER], ["2", *ROW]),
    "commented header": "# " + CLEAN,
    "remarks": table(["Note", *HEADER], ['"a ""b"",\nc"', *OTHER], ['5" tray', *ROW]),
    "twice": CLEAN + CLEAN.lower(),
    "other spellings": table(
        ["imsi", "ICC-ID", "KEY (hex)", "OP_c", "CHV 1", "PUK", "pin_2", "Puk2", "pin_adm"], ROW
    ),
    "op": table(changed(HEADER, OPc="OP"), changed(OPc=OP)),
    "op and opc": table([*HEADER, "OP"], [*ROW, OP]),
    "hex": table(HEADER, changed(Ki="0x" + KI, OPc=bytes.fromhex(OP_C).hex(" "))),
    "0x for each byte": table(
        HEADER, changed(Ki="0x" + bytes.fromhex(KI).hex(" ").replace(" ", " 0x"))
    ),
    "padded iccid": table(HEADER, changed(ICCID="8988 2110 0000 0530 108F")),
    "as the files hold them": table(
        HEADER, OTHER, changed(IMSI="080910100000000071", ICCID="988812010000500301F8")
    ),
    "adm in hex": table([*HEADER, "pin_adm_hex"], [*changed(ADM1=""), pin(ROW[-1])]),
    "pins in hex": table(HEADER, ROW[:4] + [pin(code) for code in ROW[4:]]),
}

USER_DB = f"""\
#
# Columns: "Name,Auth,IMSI,Key,OP_Type,OP/OPc,AMF,SQN,QCI,IP_alloc"
# IMSI:  the subscriber's, "in digits
ue1,xor,001010000000001,{KI},opc,{OP_C},9001,000000001234,7,dynamic
ue2,mil,001010000000002,{K},opc,{OPC},8000,000000001234,7,dynamic
#ue3,mil,{IMSI},{K},opc,{OPC},8000,000000001234,7,dynamic
ue3,mil,{IMSI},{KI.lower()},op,{OP.lower()},8000,000000000000,9,172.16.0.2
"""
