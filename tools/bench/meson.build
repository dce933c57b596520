executable(
  'null_card',
  'null_card.c',
  dependencies: [libraries, uv],
  include_directories: includes,
  override_options: ['b_asneeded=false'],
  link_args: '-Wl,--no-as-needed',
)
executable(
  'client',
  'client.c',
  '../../sim/server/pcscd/pcscd.c',
  '../../sim/server/pcscd/process.c',
  dependencies: [libvusim, dependency('libpcsclite', include_type: 'system')],
)
executable('in_process', 'in_process.c', dependencies: libvusim)
