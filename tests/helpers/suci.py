"""This module holds the keys of TS 33.501 Annex C.4, and codes EF.SUCI_Calc_Info."""

from helpers.support import lv

PRIVATE = {
    1: "C53C22208B61860B06C62E5406A7B330C2B577AA5558981510D128247D38BD1D",
    2: "F1AB1074477EBCC7F554EA1C5FC368B1616730155E0041AC447D6301975FECDA",
}
KEY_A = "5A8D38864820197C3394B92613B20B91633CBD897119273BF8E4A6F4EEC0A650"
KEY_B = "0272DA71976234CE833A6907425867B82E074D44EF907DFB4B3E21C1C2256EBCD1"

# Of the default card: the SUPI format, PLMN and routing indicator; and the MSIN
HEADER, MSIN = "0100F110F0FF", "1032547608"
CLEAR = HEADER + "0000" + MSIN


def calc_info(schemes, *keys):
    """The keys get the ids from 27 (1B) on."""
    entries = "".join(f"8001{27 + n:02X}81{lv(key)}" for n, key in enumerate(keys))
    return "A0" + lv(schemes) + ("A1" + lv(entries) if keys else "")


PROFILE = {1: calc_info("0101", KEY_A), 2: calc_info("0201", KEY_B)}
