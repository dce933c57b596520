"""These seeds describe cards and their files: codec, profile, import and card_file."""

import contextlib
import re
import sqlite3
from pathlib import Path

from helpers import network, saip
from helpers.inputs import dumps, subscriber_files
from helpers.support import OPC, ROOT, USIM, K, vusim
from seeds import content, esim
from seeds.sessions import RESET
from seeds.sources import counted, documented, literals, parts, read, run


def layout_examples():
    tables = "".join(read(ROOT / f"tests/unit/{name}_examples.c") for name in ("layout", "nas"))
    code = re.sub(r'"\s+"', "", tables)
    return re.findall(r'\{"(\w+)",\s*"([0-9A-F ]+)",\s*"([^"]*)"\}', code)


def codec_seeds():
    for layout, data, fields in layout_examples():
        yield parts(bytes.fromhex(data), layout, fields.replace("'", '"'))
        yield bytes.fromhex(data)
    for texts in literals(r"(62|D0|3B|80)([0-9A-F]{2}){3,}"):
        yield from map(bytes.fromhex, texts)
    yield from (bytes.fromhex(file.fcp) for file in dump_files())
    yield from content.codec_seeds()
    yield "Jose\u0301 €{ЗДРАВ}"


def assignments():
    texts = [text for found in literals(r"[\w./:]+=[^=\n]+") for text in found]
    return sorted(set(texts))


def profile_seeds():
    patterns = "profiles/*.yaml", "examples/profiles/*.yaml", "tests/scripts/*.yaml"
    yield from (read(path) for pattern in patterns for path in sorted(ROOT.glob(pattern)))
    yield from documented("yaml")
    yield from content.profile_seeds()
    yield from esim.profile_seeds()
    yield "extends: empty\n" + read(ROOT / "tests/scripts/files.yaml")
    sections = "applets|load_files|settings|files|services|objects|faults|toolkit"
    for found in literals(rf"({sections}):.*[\n}}\]]"):
        yield "extends: empty\n" + found[0]
    yield from (parts("", text) for text in assignments()[::8])
    yield parts("extends: empty", f"kic1={K}", "ota_counter1=5", "ota_msl=16")
    yield parts("extends: empty", "algorithm=tuak", f"top={OPC * 2}")
    yield parts("extends: empty", f"k={K}", f"op={OPC}", "algorithm_2g=comp128v3")
    yield parts("", f"vgcs_keys=12:{K}:{OPC}, 299:{K}", f"vbs_keys=1:{K}", f"vgcs_op={OPC}")


def dump_files():
    records = dumps.ef(dumps.TELECOM, "EF.ADN", "6F3A", dumps.linear("6F3A", 2, 2), ["0102"] * 2)
    denied = dumps.ef(dumps.GSM, "EF.Kc", "6F20", dumps.transparent("6F20", 9), error=dumps.DENIED)
    return dumps.MF, dumps.GSM, denied, dumps.TELECOM, records, dumps.ADF, dumps.IMSI


def import_seeds():
    files = dump_files()
    yield from (dumps.export(*files), dumps.fsdump(*files), dumps.export(*files).encode("utf-16"))
    more = "deactivate_file", "activate_file EF.IMSI", "delete_data 0x80", "aram_delete_all", RESET
    yield from (dumps.export(*files).replace("#\n# E", f"{line}\n#\n# E") for line in more)
    for with_fcps in False, True:
        yield dumps.old_export(*(file for file in files if file.body), with_fcps=with_fcps)

    created = saip.path(""), saip.create("2F10", size=4), saip.skip(1), saip.write("0102")
    codes = saip.puk_codes(saip.puk_code(1, "12345678")) + saip.shared_pins("3F00")
    for package in (
        saip.SUBSCRIBER,
        saip.SUBSCRIBER + saip.universal_pin(),
        saip.SUBSCRIBER + saip.isim() + saip.aka(saip.mapping("00")),
        saip.SUBSCRIBER + content.saip_elements(),
        saip.START + saip.management(*created),
        saip.START + saip.usim() + codes + saip.aka(saip.algorithm(2, opc=OPC * 2), init=[1] * 32),
    ):
        yield bytes.fromhex(package + saip.END)
    yield saip.SUBSCRIBER + saip.END

    header = "IMSI", "ICCID", "Ki", "OPc", "PIN1", "ADM1"
    rows = [(f"00101000000001{n}", f"898821100000053010{n}", K, OPC, "0012", "9" * 8) for n in "78"]
    yield "\n".join(",".join(row) for row in (header, rows[0]))
    yield "\r\n".join(";".join(f'"{cell}"' for cell in row) for row in (header, *rows))
    yield f"ue1,mil,001010123456780,{K},opc,{OPC},8000,000000001234,7,dynamic\n"
    yield f"ue1,001010123456780,{K},opc,{OPC},8000,9,10.45.1.2,internet\n"
    yield f"imsi,k,plmn\n#N/A,{K},00101\n310410000000007,{K},310-410\n"
    yield from (subscriber_files.VENDOR, *subscriber_files.UE_FILES.values())
    yield from ("<a>\n<b/></a>\n", "[enb]\nmcc = 001\n", "00A4000C023F00\n", b"PK\3\4Header.cap")
    yield from documented("csv")


def card_rows(path, names=None):
    """As fuzz_card_file.c reads them. With `names`, only those files, and the MF."""
    with contextlib.closing(sqlite3.connect(path)) as db:
        keys = {None: 0}
        query = "SELECT id, parent, original, secret, name, fcp, content FROM file ORDER BY id"
        for row, parent, original, secret, name, fcp, data in db.execute(query):
            if parent in keys and original in keys and (not names or not parent or name in names):
                keys[row] = len(keys)
                place = bytes([keys[row], keys[parent], keys[original], secret])
                yield place + counted(name.encode()) + counted(fcp) + data
        for name, value in db.execute("SELECT name, value FROM object"):
            yield b"\0" + counted(name.encode()) + value


def card_file_seeds():
    small = "extends: empty\n" + read(ROOT / "tests/scripts/files.yaml")
    Path("small").write_text(small + "faults: [{nth: 9, status: 6F00}]", encoding="utf-8")
    run("create", "small.card", "--profile", "small")
    yield Path("small.card").read_bytes()
    yield parts(*card_rows("small.card"))
    yield parts(*card_rows(content.used_card("gp.card")))
    yield parts(*card_rows(esim.used_card("euicc.card")))

    common = {"ADF.USIM", "EF.ARR", "EF.UST", "EF.IMSI", "EF.AD"}
    commands = USIM, network.milenage(32).command, "8076000004 01010102"
    for name, more in (
        ("menu", {"EF.DIR", "EF.GBABP", "EF.GBANL", "DF.GSM", "EF.ACM"}),
        ("5g-suci", {"DF.5GS", "DF.SAIP", "EF.SUCI_Calc_Info", "EF.Routing_Indicator"}),
        ("locked", {"DF.TELECOM", "DF.PHONEBOOK", "EF.PBR", "EF.PSC", "EF.CC", "EF.UID"}),
    ):
        run("create", name, "--profile", ROOT / f"examples/profiles/{name}.yaml")
        assert vusim("apdu", name, input="\n".join(commands)).returncode == 0
        yield parts(*card_rows(name, common | more))
