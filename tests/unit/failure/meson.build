heap = ['calloc', 'free', 'malloc', 'realloc', 'reallocarray', 'realpath', 'scandirat64', 'strdup']
disk = ['fsync', 'renameat2', 'sqlite3_wal_hook', 'unlink']

# Its other sources, and the functions of libc and SQLite that they wrap
programs = {
  'making': [['sampling.c', 'smdp.c'], heap],
  'parsing': [[], heap],
  'workloads': [
    [
      'disk.c',
      'euicc_workloads.c',
      'gp_workloads.c',
      'history.c',
      'sampling.c',
      'smdp.c',
      'workload.c',
      '../../../examples/applet/notepad.c',
    ],
    heap + disk,
  ],
}
foreach name, parts : programs
  program = executable(
    'test_' + name,
    [f'test_@name@.c', '../support.c', 'heap.c', 'state.c'] + parts[0],
    c_args: [
      '-DPROFILE="@0@"'.format(meson.current_source_dir() / 'card.yaml'),
      '-DEUICC_PROFILE="@0@"'.format(meson.current_source_dir() / 'euicc.yaml'),
      '-DGP_PROFILE="@0@"'.format(meson.current_source_dir() / 'gp.yaml'),
      '-DPROGRAMMABLE_PROFILE="@0@"'.format(meson.current_source_dir() / 'programmable.yaml'),
    ],
    dependencies: [libvusim, cmocka],
    link_args: '-Wl,--wrap=' + ',--wrap='.join(parts[1]),
  )
  test('failure_' + name, program, env: {'CMOCKA_MESSAGE_OUTPUT': 'TAP'}, timeout: 900)
endforeach
