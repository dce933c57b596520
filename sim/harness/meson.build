library_sources += files(
  'harness.c',
)
