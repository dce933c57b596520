library_sources += files(
  'describe.c',
  'diff.c',
  'export.c',
  'get.c',
  'summary.c',
  'view.c',
)
subdir('check')
