library_sources += files(
  'describe.c',
  'diff.c',
  'euicc.c',
  'euicc_summary.c',
  'export.c',
  'get.c',
  'key_files.c',
  'registry.c',
  'summary.c',
  'view.c',
  'whole_card.c',
)
subdir('check')
