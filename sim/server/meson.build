server_sources += files(
  'at_port.c',
  'cards.c',
  'control.c',
  'descriptors.c',
  'diagnostics.c',
  'fleet.c',
  'gsmtap_tap.c',
  'host.c',
  'loop.c',
  'plugin.c',
  'slot.c',
  'stop.c',
  'tracing.c',
)
subdir('sockets')
subdir('vpcd')
subdir('pcscd')
