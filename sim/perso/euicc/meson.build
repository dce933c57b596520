library_sources += files(
  'entry.c',
  'layers.c',
  'metadata.c',
  'profiles.c',
  'rat.c',
)
