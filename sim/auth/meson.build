library_sources += files(
  'aka.c',
  'algorithm.c',
  'ecies.c',
  'gba.c',
  'keccak.c',
  'milenage.c',
  'ota_algorithm.c',
  'ota_packet.c',
  'sqn.c',
  'suci.c',
  'tuak.c',
  'xor.c',
)
