# Release 0.2 made the file `card` from this profile, and then sent it history.apdu.
extends: empty

settings:  # K and OP are set 1 of TS 35.208
  k: 465B5CE8B199B49FAA5F0A2EE238A6BC
  op: CDC202D5123E20F62B6D676AC72CB318
  pin1_enabled: true
  upin: 2468
  upuk: 24682468
  kic1: 0123456789ABCDEF100276FEDCBA0123
  kid1: 89ABCDEF0123456776FEDCBA01231002
  scp: 03
  isd_enc: 404142434445464748494A4B4C4D4E4F
  isd_mac: 505152535455565758595A5B5C5D5E5F
  isd_dek: 606162636465666768696A6B6C6D6E6F
  ota_tars: B00000:mf,B00001:usim:16
  memory: 9000
  quirk_select_p2_00: true

files:
  EF.ARR: {id: 2F06, structure: linear, record_length: 80, records: 1}
  EF.Bytes:
    {id: 2F10, structure: transparent, size: 4, sfi: 10, access: {read: ALW, update: PIN}}
  EF.Linear:
    id: 2F11
    structure: linear
    record_length: 2
    records: 2
    sfi: 11
    access: {read: PIN, update: PIN}
    secret: true
  EF.Cyclic:
    id: 2F12
    structure: cyclic
    record_length: 2
    records: 3
    sfi: 12
    access: {read: ALW, update: PIN}
  EF.Objects: {id: 2F13, structure: ber-tlv, size: 16, sfi: 13, access: {read: ALW, update: PIN}}
  EF.Off: {id: 2F14, structure: transparent, size: 1, sfi: 14, access: {read: ALW}}
  DF.GSM: {id: 7F20, structure: df}
  DF.GSM/EF.Link: {id: 6F11, link: EF.Linear}
  ADF.USIM: {structure: df, aid: A0000000871002FFFFFFFF8917100000}

toolkit:
  title: Lab
  menu:
    - title: Hi
      commands:
        - {command: display_text, text: Ho}

faults:
  - {command: GET CHALLENGE, status: 6F42}

load_files:
  F070616B31: {version: 1.2, modules: [F070616B3101], size: 100}

applets:
  F06E65773201:
    module: new
    parameters: 4C697374
    toolkit: {menu_entries: [{position: 2, id: 5}], timers: 1, tars: [B20001]}
