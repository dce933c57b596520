# What is installed beside the program and the library

install_headers('../sim/include/vusim.h')
install_headers('../sim/include/vusim/applet.h', '../sim/include/vusim/toolkit.h', subdir: 'vusim')
import('pkgconfig').generate(
  name: 'vusim',
  description: 'A USIM card in software',
  # These are text, because a user needs none of our dependencies' headers.
  libraries: ['-L${linkdir}', '-lvusim'],
  extra_cflags: '-I${headerdir}',
  variables: {'linkdir': '${libdir}', 'headerdir': '${includedir}'},
  uninstalled_variables: {
    'linkdir': meson.project_build_root(),
    'headerdir': meson.project_source_root() / 'sim/include',
  },
)

install_data(
  'completion.bash',
  rename: 'vusim',
  install_dir: get_option('datadir') / 'bash-completion/completions',
  install_mode: 'rw-r--r--',
)

configure_file(
  input: 'vusim.service.in',
  output: 'vusim.service',
  configuration: {'bindir': get_option('prefix') / get_option('bindir')},
  install_dir: 'lib/systemd/system', # not libdir, which may be lib64
)

if meson.can_run_host_binaries()
  custom_target(
    input: ['../tools/manpage.py', 'vusim.1.in'],
    output: 'vusim.1',
    command: [find_program('python3'), '@INPUT@', '@OUTPUT@', vusim],
    install: true,
    install_dir: get_option('mandir') / 'man1',
  )
else
  warning('There will be no man page: it is made from --help, and vusim cannot run here.')
endif
