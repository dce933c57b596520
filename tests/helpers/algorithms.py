"""This module gives test set 1 of TUAK, and makes challenges for the XOR test algorithm."""

from helpers.milenage_set import RAND
from helpers.network import umts, xor
from helpers.support import K
from helpers.vectors import standard_sets

TUAK_SET = standard_sets("ts35232_tuak")[0]

# TS 34.108 §8.1.2
XDOUT = xor(K, RAND)


def xor_challenge(sqn, amf="8000"):
    return umts(RAND, xor(sqn, XDOUT[6:18]) + amf + xor(XDOUT[:16], sqn + amf))
