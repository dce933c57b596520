"""This module holds small files in the formats in which people keep subscribers.

It also checks the cards that are made from them. The keys are those of test set 1 of TS 35.208.
"""

import json

from helpers.milenage_set import AUTN, KI, OP_C, RAND, RES
from helpers.network import umts
from helpers.suci import KEY_A
from helpers.support import USIM, lv, vusim

IMSI, OTHER_IMSI, ICCID = "999700000000007", "999700000000008", "8988211000000000014"
OTHER_KEY = "0F1E2D3C4B5A69788796A5B4C3D2E1F0"

VENDOR_HEAD = f"""\
*HEADER DESCRIPTION
***************************************
Customer        : Lab, Inc.
Quantity        : 2
Batch           : 20240117001
Transport_key   : 000
*
*INPUT VARIABLES
***************************************
Var_In_List:
IMSI: {IMSI}
Ser_Nb: {ICCID}
*OUTPUT VARIABLES
***************************************
var_Out: ICCID/IMSI/PIN1/KI/OPC
"""
VENDOR = f"{VENDOR_HEAD}{ICCID}F {IMSI} 0012 {KI} {OP_C}\n"

UERANSIM = f"""\
# The subscriber
supi: 'imsi-{IMSI}'
mcc: '999'
mnc: '70'
protectionScheme: 0
homeNetworkPublicKey: '{KEY_A.lower()}'
homeNetworkPublicKeyId: 7
routingIndicator: '0012'

key: '{KI}'
op: '{OP_C}'
opType: 'OPC'
amf: '8000'
imei: '356938035643803'
gnbSearchList:
  - 127.0.0.1
uacAic:
  mps: false
  mcs: true
uacAcc:
  normalClass: 3
  class11: true
  class12: false
  class15: true
sessions:
  - type: 'IPv4'
    slice:
      sst: 1
default-nssai:
"""

SRSUE = f"""\
#####################################
# imsi: the subscriber's, in [usim]
#####################################
[rf]
device_args = tx_port=tcp://*:2001,id=ue,base_srate=23.04e6

[usim]
mode = soft
algo = milenage  # or xor
opc  = {OP_C}
k    = {KI.lower()}
#imsi = {OTHER_IMSI}
imsi = {IMSI}
imei = 353490069873319
reader =
pin  = 0012

[nas]
imsi = {OTHER_IMSI}
"""

OAI = f"""\
/* uicc9 = {{
  imsi = "{OTHER_IMSI}"; }} */
uicc0 = {{
  # imsi = "{OTHER_IMSI}";
  imsi = "{IMSI}";  // the subscriber
  key = "{KI[:16]}" "{KI[16:]}";
  opc= "{OP_C}"
  sqn = "000020";
  pdu_sessions = ({{ dnn = "o}}ai//\\""; nssai_sst = 1; }}, {{ nssai_sd = 0xFFFFFF; }});
}}
position0 : {{ x = -1.5e+3; list = [1, 2]; }};
"""

OAI_YAML = f"""\
uicc0:
  imsi: {IMSI}
  key: {KI}
  opc: {OP_C}
  pdu_sessions:
    - dnn: oai
thread-pool: "-1,-1"
"""

OAI_LTE = f"""\
PLMN: {{ PLMN0: {{ FULLNAME="Lab"; MNC="70"; MCC="999"; }}; }};
UE0:
{{
    USER: {{ IMEI="356113022094149"; PIN="0012"; }};
    SIM: {{
        MSIN="{IMSI[5:]}";
        USIM_API_K="{KI}";
        OPC="{OP_C}";
        MSISDN="15555550123";
    }};
    HPLMN= "99970";
    UCPLMN_LIST = ();
    FPLMN_LIST = ("26201");
}};
"""

UE_FILES = {"ueransim": UERANSIM, "srsue": SRSUE, "oai": OAI, "yaml": OAI_YAML, "lte": OAI_LTE}


def shown(*args):
    """What `vusim show` says of the card, with the notes under "notes"."""
    result = vusim("show", "--json", *args)
    assert result.returncode == 0, result.stderr
    return {**json.loads(result.stdout), "notes": result.stderr}


def assert_subscriber(c):
    assert c.ok(USIM, "00B0870009") == "089999070000000070"
    assert c.ok(umts(RAND, AUTN)).startswith("DB" + lv(RES))
