library_sources += files(
  'document.c',
  'foreign.c',
  'input.c',
  'terminal_text.c',
  'tree.c',
  'value.c',
  'yaml_read.c',
  'yaml_write.c',
)
