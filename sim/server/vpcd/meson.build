server_sources += files(
  'dialer.c',
  'link.c',
  'listener.c',
  'vpcd.c',
)
