# Release 0.1.0 made suspended.card from this profile; test_cards_of_0_1.py says what it did next.
extends: empty
settings:
  pin1_enabled: true
  upin: 2839
  kic1: 0123456789ABCDEF100276FEDCBA0123
  kid1: 89ABCDEF0123456776FEDCBA01231002
files:
  EF.ARR: {id: 2F06, structure: linear, record_length: 48, records: 2, access: {read: ALW}}
  ADF.USIM: {structure: df, aid: A0000000871002}
  ADF.USIM/EF.ARR: {id: 6F06, structure: linear, record_length: 48, records: 2, access: {read: ALW}}
  ADF.USIM/EF.FDN:
    id: 6F3B
    structure: linear
    record_length: 14
    records: 2
    access: {read: PIN, update: PIN2}
    content: [01 FF..FF, 02 FF..FF]
