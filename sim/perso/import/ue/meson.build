library_sources += files(
  'ini.c',
  'keys.c',
  'libconfig.c',
  'oai.c',
  'srsue.c',
  'ue.c',
  'ueransim.c',
)
