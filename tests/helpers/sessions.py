"""The tests of traces, captures and replay all record the sessions in this module."""

import json

from helpers.clients import authenticate
from helpers.milenage_set import RAND
from helpers.serving import RESET, serve
from helpers.support import USIM, VERIFY_ADM, lv, pin, vusim

IMSI_BYTES = "080910101032547608"
READ_IMSI = "00B0870009"
FAULTS = """
faults:
  - {command: STATUS, status: 6F00, delay_ms: 3}
  - {command: GET CHALLENGE, action: mute}
"""


def faulty_session(*args):
    with serve(*args) as server:
        peer = server.peer()
        assert peer.exchange("80F2000C00") == "6F00"
        peer.write("0084000008", RESET)
        peer.ok(USIM)
    return server.log


T1 = "--set", "protocol=t1"
GSM_CONTEXT = "00880080" + lv(lv(RAND))


def secret_session(vector):
    new_pin = "0024008110" + pin("5678") + pin("4711")
    keys = "00D6880021" + "01" + vector["CK"] + vector["IK"]
    return VERIFY_ADM, new_pin, USIM, authenticate(vector) + "00", GSM_CONTEXT, keys, "00B0880021"


def trace_of(commands, *args):
    """Sends the commands with `vusim apdu ARGS`, and returns its standard error."""
    result = vusim("apdu", *args, input="\n".join(commands) + "\n")
    assert result.returncode == 0, result.stderr
    return result.stderr


def events(commands, *args):
    """Sends the commands, and returns the events of their JSON trace."""
    return [json.loads(line) for line in trace_of(commands, "--trace=json", *args).splitlines()]
