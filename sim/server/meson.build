subdir('at')
subdir('trace')

server_sources = files(
  'acceptor.c',
  'address.c',
  'control.c',
  'dialer.c',
  'link.c',
  'listener.c',
  'local_socket.c',
  'reader.c',
  'slot.c',
  'station.c',
  'terminal.c',
  'vpcd.c',
)
