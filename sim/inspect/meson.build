library_sources += files(
  'describe.c',
  'diff.c',
  'export.c',
  'get.c',
  'key_files.c',
  'registry.c',
  'summary.c',
  'view.c',
)
subdir('check')
