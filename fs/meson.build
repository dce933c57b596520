card_sources += files(
  'access.c',
  'fcp.c',
  'fcp_write.c',
  'fs.c',
  'journal.c',
  'keys.c',
  'lock.c',
  'mirror.c',
  'schema.c',
  'select.c',
  'store.c',
  'store_create.c',
)
