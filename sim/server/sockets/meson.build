server_sources += files(
  'acceptor.c',
  'address.c',
  'endpoint.c',
  'local_socket.c',
  'pty.c',
)
