"""This module runs other people's programs against a card.

pyscard plays the terminal, and osmo-auc-gen plays the network.
"""

import contextlib
import importlib.util
import re
import sys

from helpers.machine import execute, missing, require, require_pcscd, started
from helpers.milenage_set import RAND
from helpers.support import OPC, PROGRAMS, VUSIM, Card, K, lv


def pyscard_command():
    require_pcscd()
    if not importlib.util.find_spec("smartcard"):
        missing("python3-pyscard")
    return sys.executable, PROGRAMS / "pyscard_client.py"


class Client(Card):
    """A card behind a process that answers like `vusim apdu`."""

    def __init__(self, process):
        self.process = process


@contextlib.contextmanager
def client(*command, **options):
    with started(*command, **options) as process:
        card = Client(process)
        yield card
        card.close()


def pyscard(*args):
    """The card of `vusim run ARGS`, through pcscd and pyscard."""
    return client(VUSIM, "run", *args, "--", *pyscard_command())


def auc_gen(*options, rand=RAND, k=K, operator=("--opc", OPC)):
    """What osmo-auc-gen prints, by label."""
    program = require("osmo-auc-gen", "libosmocore-utils")
    result = execute(program, "-3", "-a", "milenage", "-k", k, *operator, "-r", rand, *options)
    assert result.returncode == 0, result.stdout + result.stderr
    return {key: value.upper() for key, value in re.findall(r"(?m)^(.+):\t(.+)$", result.stdout)}


def authenticate(vector):
    """AUTHENTICATE in the 3G context (TS 31.102 §7.1.2.1)"""
    return "00880081" + lv(lv(vector["RAND"]) + lv(vector["AUTN"]))


def acceptance(vector):
    return "DB" + "".join(lv(vector[name]) for name in ("RES", "CK", "IK", "Kc"))


def resynchronised_sqn(data, **subscriber):
    """The card's highest SQN, as the network reads it from a synchronisation failure."""
    assert data.startswith("DC0E"), data
    return int(auc_gen("--auts", data[4:], **subscriber)["SQN.MS"])


# This line of a pySim-shell script verifies the ADM1 of the default card.
PYSIM_VERIFY_ADM = "verify_adm 88888888"
