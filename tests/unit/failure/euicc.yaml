# An eUICC with two small profiles, neither of which is enabled. Only the first has notifications.
extends: euicc

settings:
  default_smdp: smdp.example

esim_profiles:
  - name: First
    notifications: [smdp.example]
    profile:
      extends: empty
      settings:
        iccid: 8999970000000000013
        k: 1B3A597897B6D5F41332517089A8C7E6
        opc: 4E6D8CABCAE90827466584A3C2E1001F
      files: {EF.ICCID: {}, EF.ARR: {}, EF.PL: {}}
  - name: Second
    profile:
      extends: empty
      settings:
        iccid: 8999970000000000021
        k: 2C4B6A89A8C7E60524436281A0BFDEFD
        opc: 5F7E9DBCDBFA1938577695B4D3F21130
      files: {EF.ICCID: {}, EF.ARR: {}, EF.PL: {}}
