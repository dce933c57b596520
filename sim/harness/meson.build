library_sources += files(
  'fault_picking.c',
  'get_set.c',
  'harness.c',
  'harnesses.c',
  'interference.c',
  'observers.c',
  'request.c',
  'snapshots.c',
  'verbs.c',
)
