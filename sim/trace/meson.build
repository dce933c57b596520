library_sources += files(
  'authentication.c',
  'capture.c',
  'event.c',
  'gsmtap.c',
  'instruction.c',
  'json.c',
  'outfile.c',
  'report.c',
  'shown.c',
  'text.c',
  'toolkit.c',
)
