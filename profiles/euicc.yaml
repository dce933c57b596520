# A consumer eUICC (SGP.22 v2) with no profile yet.
extends: empty

settings:
  atr: 3B9F96803F87828031E073FE211F574543753130136502

objects:
  euicc.eid: 89001010000000000000000000000106
