# A consumer eUICC (SGP.22 v2) with no profile yet.
extends: empty

settings:
  scp: "03"  # The ISD-R has no keys until isd_enc, isd_mac and isd_dek give it some.
  iccid: 89001010000000000018

# The card shows these files while no profile is enabled. EF.DIR lists no application.
files:
  EF.DIR: {}
  EF.ICCID: {}
  EF.PL: {}
  EF.ARR: {}
  EF.UMPC: {}

# This object makes the card an eUICC. The setting `eid` changes its value.
objects:
  euicc.eid: 89001010000000000000000000000106
