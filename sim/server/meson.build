server_sources += files(
  'at_port.c',
  'cards.c',
  'control.c',
  'descriptors.c',
  'diagnostics.c',
  'gsmtap_tap.c',
  'loop.c',
  'plugin.c',
  'reader.c',
  'slot.c',
  'stop.c',
)
subdir('sockets')
subdir('vpcd')
