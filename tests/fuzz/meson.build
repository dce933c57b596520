# Only tools/fuzz builds these, as they need clang. Each has the functions that it stands in for.
fuzz_targets = {
  'apdu': [],
  'at': [],
  'capture': [],
  'card_file': [],
  'codec': [],
  'control': ['accept4', 'acceptor_close', 'acceptor_open', 'local_listen'],
  'euicc': [],
  'gp': [],
  'import': [],
  'network': [],
  'ota': [],
  'package': [],
  'por': [],
  'profile': [],
  'script': [],
  'vpcd': ['dialer_close', 'dialer_open'],
}

fuzz_dependencies = [libvusim, dependency('libuv'), cc.find_library('dl', required: false)]
fuzz_dependencies += declare_dependency(
  compile_args: '-DSOURCE_ROOT="@0@"'.format(meson.project_source_root()),
)
harness = static_library(
  'harness',
  'cards.c',
  'euicc.c',
  'folder.c',
  'fuzz.c',
  'invariants.c',
  'peer.c',
  '../unit/failure/smdp.c',
  '../unit/failure/state.c',
  '../../examples/applet/notepad.c',
  build_by_default: false,
  dependencies: fuzz_dependencies,
  objects: vusim.extract_all_objects(recursive: false),
)

foreach name, stand_ins : fuzz_targets
  link_args = ['-fsanitize=fuzzer']
  foreach symbol : stand_ins + ['fopen64', 'openat64', 'realpath']
    link_args += '-Wl,--wrap=' + symbol
  endforeach
  executable(
    name,
    f'fuzz_@name@.c',
    build_by_default: false,
    dependencies: fuzz_dependencies,
    link_args: link_args,
    link_with: harness,
  )
endforeach
