project(
  'vusim',
  'c',
  version: '0.2.0',
  meson_version: '>= 0.61',
  default_options: ['c_std=c11', 'warning_level=3', 'werror=false', 'buildtype=debugoptimized'],
)

cc = meson.get_compiler('c')
add_project_arguments(
  '-D_GNU_SOURCE',
  cc.get_supported_arguments(
    '-Wconversion',
    '-Wformat=2',
    '-Wmissing-prototypes',
    '-Wshadow',
    '-Wstrict-prototypes',
    '-Wundef',
    '-Wvla',
    '-Wwrite-strings',
    '-Wno-unused-parameter', # handlers and callbacks share their signatures
  ),
  language: 'c',
)

# A parent project builds only what it uses, and installs nothing of ours unless it asks to.
installs = get_option('install').disable_auto_if(meson.is_subproject()).allowed()

embed = files('tools/embed.py')
subdir('profiles')
library_sources = []
server_sources = []
subdir('apdu')
subdir('fs')
subdir('sim')
subdir('tools/vusim')

includes = include_directories('.', 'sim', 'sim/include')
sqlite = dependency('sqlite3', version: '>= 3.31')
libraries = [
  dependency('jansson', version: '>= 2.13'),
  dependency('libcrypto', version: '>= 3.0'),
  sqlite,
  dependency('yaml-0.1'),
]

# Compiled once, for the shared library, the program and the unit tests. Only what the public
# headers declare is visible outside any of them.
internal = {
  'build_by_default': false,
  'c_args': cc.get_supported_arguments('-fno-semantic-interposition'),
  'dependencies': libraries,
  'gnu_symbol_visibility': 'hidden',
  'include_directories': includes,
  'pic': true,
}
written = static_library('written', library_sources, builtins, kwargs: internal)

prebuilt = files('sim/perso/not_prebuilt.c')
if meson.can_run_host_binaries()
  prebuild = executable(
    'prebuild',
    'tools/prebuild.c',
    prebuilt,
    build_by_default: false,
    dependencies: libraries,
    include_directories: includes,
    link_with: written,
  )
  prebuilt = custom_target(output: 'prebuilt_card.c', command: prebuild, capture: true)
endif
code = static_library('vusim-internal', prebuilt, link_whole: written, kwargs: internal)
libvusim = declare_dependency(link_with: code, include_directories: includes, dependencies: libraries)

# The interface only ever grows, so the soname stays whatever the version.
soversion = '0'
shared = shared_library(
  'vusim',
  link_whole: code,
  build_by_default: not meson.is_subproject(),
  dependencies: libraries,
  soversion: soversion,
  version: meson.project_version(),
  install: installs and not get_option('wheel'),
)
meson.override_dependency(
  'vusim',
  declare_dependency(link_with: shared, include_directories: 'sim/include'),
)

# A parent that uses only the library needs no libuv.
uv = dependency('libuv', required: installs or not meson.is_subproject(), disabler: true)

# To the files of --applet, the program is the library: it has all its functions, and its soname,
# so that no second copy is loaded for a file that was linked with -lvusim.
vusim = executable(
  'vusim',
  command_sources,
  server_sources,
  build_by_default: not meson.is_subproject(),
  dependencies: [libraries, uv, cc.find_library('dl', required: false)],
  export_dynamic: true,
  gnu_symbol_visibility: 'hidden',
  include_directories: includes,
  # The prebuilt tables have thousands of pointers, whose relocation is part of every start.
  link_args: [
    '-Wl,-soname,libvusim.so.' + soversion,
    cc.get_supported_link_arguments('-Wl,-z,pack-relative-relocs'),
  ],
  link_whole: code,
  install: installs,
)
meson.override_find_program('vusim', vusim)

if get_option('wheel')
  subdir('tools/python')
elif installs
  subdir('packaging')
endif
if get_option('tests')
  subdir('tests/fuzz')
  subdir('tests/unit')
  subdir('tools/bench')
endif
