"""These are unusual files and trees that a dump from pySim may hold."""

from dataclasses import replace

import pytest

from helpers.inputs.dumps import (
    ADF,
    GSM,
    IMSI,
    MF,
    OPEN,
    TELECOM,
    USIM_AID,
    df,
    ef,
    export,
    fsdump,
    linear,
    pin_status,
    tlv,
    transparent,
)

formats = pytest.mark.parametrize("write", [export, fsdump])

BER_TLV = "8202792183024F02{}8A0105" + OPEN + "8002{}"
ODD_FILES = {
    "empty": (transparent("4F02", 0), ""),
    "255 records": (linear("4F02", 1, 255), [f"{n:02X}" for n in range(255)]),
    "no records": (linear("4F02", 4, 0), None),
    "size with overhead": (tlv("62", f"8205422100020283024F02{OPEN}80020020"), ["0102", "0304"]),
    "no record count": (tlv("62", f"82044221000283024F02{OPEN}80020004"), ["0102", "0304"]),
    "other order": (tlv("62", f"800400000002{OPEN}83024F028A010782020121"), "0102"),
    "long lengths": (f"62820015828102412183024F02{OPEN}8082000102", "0102"),
    "padding": (tlv("62", f"8202412183024F0200{OPEN}80020002FF") + "FFFF", "0102"),
    "cyclic": (linear("4F02", 2, 3).replace("82054221", "82054621"), ["0003", "0002", "0001"]),
    "no rule": (transparent("4F02", 2, rule=""), "0102"),
    "rule of secure messaging": (transparent("4F02", 2, tlv("AB", "800101B400")), "0102"),
    "rule of one byte": (transparent("4F02", 2, "8B0103"), "0102"),
    "read while deactivated": (transparent("4F02", 2, state="04"), "0102"),
    "read while terminated": (transparent("4F02", 2, state="0C"), "0102"),
    "large": (transparent("4F02", 0x7FFF), "A5" * 0x7FFF),
    "objects without a maximum": (
        tlv("62", BER_TLV.format("A50483020400", "0140")),
        {0x80: "01", 0xBF21: "5A" * 300, 0x81: ""},
    ),
    "no objects": (tlv("62", BER_TLV.format("A508830200FE86020100", "0000")), {}),
}

ISIM = ef(MF, "ADF.ISIM", "A0000000871004", df("7FF0", aid="A0000000871004FF01"))
NESTED = ef(TELECOM, "DF.PHONEBOOK", "5F3A", df("5F3A", aid="A000000063504B43"))
ODD_TREES = {
    "ADFs share an id": [replace(ADF, fcp=df("7FF0", aid=USIM_AID)), IMSI, ISIM],
    "ADF with 7FFF": [replace(ADF, fcp=df("7FFF", aid=USIM_AID)), IMSI],
    "ADF with a DF's id": [GSM, replace(ADF, fcp=df("7F20", aid=USIM_AID)), IMSI],
    "ADF without its name": [replace(ADF, fcp=df("7FFF")), IMSI],
    "an ancestor's id": [GSM, ef(GSM, "EF.X", "7F20", transparent("7F20", 1), "01")],
    "DFs with names": [
        replace(TELECOM, fcp=df("7F10", aid="D276000118")),
        NESTED,
        ef(NESTED, "EF.PSC", "4F22", transparent("4F22", 4), "00000001"),
    ],
    "EF without its id": [ADF, replace(IMSI, fcp=tlv("62", f"82024121{OPEN}80020009"))],
    "link with its original's id": [
        GSM,
        ef(GSM, "EF.LP", "6F05", transparent("6F05", 1), "01"),
        ef(GSM, "EF.HPPLMN", "6F31", transparent("6F05", 1), "02"),
    ],
    "PINs that differ": [
        replace(ADF, fcp=df("", pin_status("80", "01", "81", "0A", "02"), USIM_AID)),
        replace(ISIM, fcp=df("", pin_status("50", "01", "81", "0A", "0E"), ISIM.ids[5:])),
        IMSI,
    ],
}

# TS 51.011 §9.2.1. CHV1 is enabled and has 2 tries, CHV2 has 5, and the MF tells of neither.
SIM_MF = replace(MF, fcp="000012343F0001000000000009910100000000000000")
SIM_GSM = replace(GSM, fcp="000000427F200200FFAA00010C1B00030600828A858900C3C4")
SIM_FILES = [
    SIM_MF,
    SIM_GSM,
    ef(GSM, "EF.IMSI", "6F07", "000000096F07040014F014010100", IMSI.body),
    ef(GSM, "EF.SST", "6F38", "000000016F3804001BFFFF01020000", "33"),
    ef(GSM, "EF.ACM", "6F39", "000000076F39044012104405030303AA", ["000002", "000001"]),
]
