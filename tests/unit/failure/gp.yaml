# A small card with GlobalPlatform's keys and content. The keys are some_keys(version=0x30) of
# tests/helpers/gp.py.
extends: empty

settings:
  protocol: t1
  scp: "03"
  isd_enc: 30323436383A3C3E40424446484A4C4E
  isd_mac: 70727476787A7C7E80828486888A8C8E
  isd_dek: B0B2B4B6B8BABCBEC0C2C4C6C8CACCCE
  kic1: 0123456789ABCDEF100276FEDCBA0123
  kid1: 89ABCDEF0123456776FEDCBA01231002
  ota_tars: 000000:isd,B00000:mf:16

load_files:
  F000000001: {version: 1.0, size: 100, modules: [F06E6F7465706164]}

applets:
  F00000000101:
    load_file: F000000001
    module: F06E6F7465706164  # examples/applet/notepad.c
    parameters: 4C697374
    toolkit: {menu_entries: 1, tars: [C00001]}
    objects: {note: 546561}
