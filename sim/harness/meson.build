library_sources += files(
  'harness.c',
  'interference.c',
)
server_sources += files('verbs.c')
