heap = ['calloc', 'free', 'malloc', 'realloc', 'reallocarray', 'realpath', 'strdup']
disk = ['fsync', 'renameat2', 'sqlite3_wal_hook', 'unlink']

# Its other sources, and the functions of libc and SQLite that they wrap
programs = {
  'making': [[], heap],
  'parsing': [[], heap],
  'workloads': [
    ['disk.c', 'gp_workloads.c', 'history.c', 'workload.c', '../../../examples/applet/notepad.c'],
    heap + disk + ['RAND_bytes'],
  ],
}
foreach name, parts : programs
  program = executable(
    'test_' + name,
    [f'test_@name@.c', '../support.c', 'heap.c', 'state.c'] + parts[0],
    c_args: [
      '-DPROFILE="@0@"'.format(meson.current_source_dir() / 'card.yaml'),
      '-DGP_PROFILE="@0@"'.format(meson.current_source_dir() / 'gp.yaml'),
      '-DPROGRAMMABLE_PROFILE="@0@"'.format(meson.current_source_dir() / 'programmable.yaml'),
    ],
    dependencies: [libvusim, cmocka],
    link_args: '-Wl,--wrap=' + ',--wrap='.join(parts[1]),
  )
  test('failure_' + name, program, env: {'CMOCKA_MESSAGE_OUTPUT': 'TAP'}, timeout: 900)
endforeach
