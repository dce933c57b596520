# The card `usim`, made compatible with a sysmoISIM-SJA2, so that pySim-prog can program it.
#
# It has that card's ATR, and the key files that pySim and sysmo-usim-tool document. It is not
# sysmocom's product, and has none of its software or data. The settings fill the key files.
extends: usim

settings:
  atr: 3B9F96801F878031E073FE211B674A4C753034054BA9
  isd_key_version: 0x70  # isd_enc, isd_mac and isd_dek go into EF.0348_KEY under this version

services:
  sms_pp_download: true  # for the keys that a tool may write to EF.0348_KEY

objects:
  programmable: 01
  pin.0B: 3838383838383838 03 03 01  # ADM2 is 88888888, as ADM1 is

files:
  # pySim-prog writes records of these lengths.
  ADF.USIM/EF.SMSP: {record_length: 52}
  ADF.USIM/EF.MSISDN: {record_length: 34}

  DF.SYSTEM:
    id: A515
    structure: df

  DF.SYSTEM/EF.CHV1:
    id: 6F01
    structure: transparent
    size: 21
    access: &behind_adm1 {read: ADM, update: ADM}
    secret: true

  DF.SYSTEM/EF.CHV2: {copy: DF.SYSTEM/EF.CHV1, id: 6F81}
  DF.SYSTEM/EF.ADM1: {copy: DF.SYSTEM/EF.CHV1, id: 6F0A, size: 11}
  DF.SYSTEM/EF.ADM2: {copy: DF.SYSTEM/EF.ADM1, id: 6F0B}

  DF.SYSTEM/EF.SIM_AUTH_KEY:
    id: 6F20
    structure: transparent
    size: 33
    access: *behind_adm1
    secret: true

  DF.SYSTEM/EF.MILENAGE_CFG:
    id: 6F21
    structure: transparent
    size: 85
    access: *behind_adm1
    secret: true

  DF.SYSTEM/EF.0348_KEY:
    id: 6F22
    structure: linear
    record_length: 35
    records: 12
    access: *behind_adm1
    secret: true

  DF.SYSTEM/EF.0348_COUNT:
    id: 6F23
    structure: linear
    record_length: 7
    records: 4
    access: *behind_adm1
    secret: true

  ADF.USIM/EF.USIM_AUTH_KEY:
    id: AF20
    structure: transparent
    size: 33
    access: *behind_adm1
    secret: true

  ADF.USIM/EF.MILENAGE_CFG: {link: DF.SYSTEM/EF.MILENAGE_CFG, id: AF21}
  ADF.USIM/EF.USIM_AUTH_KEY_2G: {link: DF.SYSTEM/EF.SIM_AUTH_KEY, id: AF22}

  ADF.USIM/EF.USIM_SQN:
    id: AF30
    structure: transparent
    size: 206
    access: *behind_adm1
    secret: true
    # The first challenge may have any SQN. After it, SEQ must rise, and by no more than 2^28.
    content: D5 03 000200000000 000200000000 00..00

  ADF.ISIM/EF.ISIM_AUTH_KEY: {copy: ADF.USIM/EF.USIM_AUTH_KEY}
  ADF.ISIM/EF.MILENAGE_CFG: {link: DF.SYSTEM/EF.MILENAGE_CFG, id: AF21}
  ADF.ISIM/EF.ISIM_AUTH_KEY_2G: {link: DF.SYSTEM/EF.SIM_AUTH_KEY, id: AF22}
  ADF.ISIM/EF.ISIM_SQN: {copy: ADF.USIM/EF.USIM_SQN}
