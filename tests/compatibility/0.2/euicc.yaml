# Release 0.2 made the file `euicc` from this profile, and then sent it euicc-history.apdu.
extends: euicc

settings:
  eid: 89049032123451234512345678901235
  default_smdp: smdp.example

esim_profiles:
  - profile: usim
    settings: {iccid: 8999970000000000013, imsi: 999700000000001}
    notifications: [smdp.example enable]
  - profile: usim
    settings: {iccid: 8999970000000000021, imsi: 999700000000002}
    enabled: true
