server_sources += files(
  'pcscd.c',
  'probe.c',
  'process.c',
  'reader.c',
  'setup.c',
  'system.c',
)

subdir('driver')
server_sources += driver_image
