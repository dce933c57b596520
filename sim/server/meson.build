server_sources += files(
  'at_port.c',
  'control.c',
  'descriptors.c',
  'gsmtap_tap.c',
  'loop.c',
  'plugin.c',
  'reader.c',
  'slot.c',
  'stop.c',
)
subdir('sockets')
subdir('vpcd')
