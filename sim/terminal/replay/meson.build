library_sources += files(
  'answer.c',
  'application.c',
  'channels.c',
  'datagram.c',
  'player.c',
  'reader.c',
  'recorded.c',
  'replay.c',
  'stand_in.c',
  'tpdu.c',
)
