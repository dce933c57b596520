trace_sources += files(
  'answer.c',
  'datagram.c',
  'player.c',
  'reader.c',
  'recorded.c',
  'replay.c',
  'stand_in.c',
)
