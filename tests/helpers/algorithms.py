"""This module holds a test set of TUAK, and makes challenges for the XOR algorithm."""

from helpers.network import RAND, umts, xor
from helpers.support import K

# TS 35.232, test set 1
TUAK_SET = {
    "iterations": 1,
    "mac_bits": 64,
    "res_bits": 32,
    "ck_bits": 128,
    "ik_bits": 128,
    "k": "AB" * 16,
    "rand": "42" * 16,
    "sqn": "11" * 6,
    "amf": "FFFF",
    "top": "55" * 32,
    "topc": "BD04D9530E87513C5D837AC2AD954623A8E2330C115305A73EB45D1F40CCCBFF",
    "f1": "F9A54E6AEAA8618D",
    "f2": "657ACD64",
    "f3": "D71A1E5C6CAFFE986A26F783E5C78BE1",
    "f4": "BE849FA2564F869AECEE6F62D4337E72",
    "f5": "719F1E9B9054",
    "f5star": "E7AF6B3D0E38",
}

# TS 34.108 §8.1.2
XDOUT = xor(K, RAND)


def xor_challenge(sqn, amf="8000"):
    return umts(RAND, xor(sqn, XDOUT[6:18]) + amf + xor(XDOUT[:16], sqn + amf))
