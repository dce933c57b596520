# A card with keys and one instance of logbook.c: docs/guides/applet.md
settings:
  # GlobalPlatform's test key, for secure channels
  isd_enc: 404142434445464748494A4B4C4D4E4F
  isd_mac: 404142434445464748494A4B4C4D4E4F
  isd_dek: 404142434445464748494A4B4C4D4E4F
  # Keys for packets over the air
  kic1: 0123456789ABCDEF100276FEDCBA0123
  kid1: 89ABCDEF0123456776FEDCBA01231002

applets:
  F06C6F677301:
    module: logbook
    parameters: 5472697073  # "Trips"
    toolkit:
      menu_entries: [{id: 1}]
      tars: [C00001]
      minimum_level: 12  # a cryptographic checksum, and a counter that rises
