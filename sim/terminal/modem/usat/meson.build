library_sources += files(
  'commands.c',
  'timing.c',
  'usat.c',
)
