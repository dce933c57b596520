cmocka = declare_dependency(
  dependencies: dependency('cmocka'),
  compile_args: '-DSOURCE_ROOT="@0@"'.format(meson.project_source_root()),
)

# tools/tally.py counts the TAP lines. Meson does not read them, as cmocka 1.1 calls a skip 'not ok'.
names = [
  'access',
  'added_applets',
  'aka',
  'any_bytes',
  'applet_layouts',
  'applets',
  'base_cache',
  'bound_packages',
  'errors',
  'library',
  'partial_builds',
  'requests',
  'secure_channels',
  'steering',
  'suci',
  'toolkit_applets',
  'toolkit_registry',
  'wire',
]
foreach name : names
  program = executable('test_' + name, f'test_@name@.c', 'support.c', dependencies: [libvusim, cmocka])
  test(name, program, env: {'CMOCKA_MESSAGE_OUTPUT': 'TAP'}, timeout: 300)
endforeach

foreach name : ['layouts', 'layout_round_trips']
  sources = [f'test_@name@.c', 'layout_examples.c', 'nas_examples.c', 'support.c']
  program = executable('test_' + name, sources, dependencies: [libvusim, cmocka])
  test(name, program, env: {'CMOCKA_MESSAGE_OUTPUT': 'TAP'}, timeout: 300)
endforeach

subdir('failure')
