# A card whose global phone book holds every field of AT+CPBW at once (docs/reference/phonebook.md).
# The card usim has one URI for each contact, and no hidden key.
files:
  ADF.USIM/EF.Hiddenkey:
    content: 2468FFFF  # the key 2468

  # This is the list of usim, with a second EF.PURI (tag CC) as the last file of type 2 (tag A9).
  DF.TELECOM/DF.PHONEBOOK/EF.PBR:
    record_length: 75
    content:
      A81E C0034F3A01 C1034F3202 C3034F1903 C5034F0904 C6034F2605 C9034F2106
      A913 C4034F1107 CA034F5008 CC034F5409 CC024F55
      AA14 C2034F4A0A C7034F4B0B C8034F4C0C CB034F3D0D

  DF.TELECOM/DF.PHONEBOOK/EF.IAP:
    record_length: 4  # a byte for each file of type 2

  DF.TELECOM/DF.PHONEBOOK/EF.PURI2:
    id: 4F55
    structure: linear
    record_length: 64
    records: 10
    access: {read: PIN, update: PIN}
