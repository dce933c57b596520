# The wheel. The package holds its own library and program, and the program is also on PATH.

python = import('python').find_installation(pure: true)
python.install_sources(
  'vusim/__init__.py',
  'vusim/_backend.py',
  'vusim/_card.py',
  'vusim/_errors.py',
  'vusim/_files.py',
  'vusim/_library.py',
  'vusim/_network.py',
  'vusim/_pcsc.py',
  'vusim/pytest_plugin.py',
  'vusim/_served.py',
  'vusim/_server.py',
  'vusim/_t0.py',
  'vusim/_trace.py',
  'vusim/_values.py',
  'vusim/py.typed',
  subdir: 'vusim',
)

# These are copies, because a target has one place to go, and a wheel cannot hold symbolic links.
foreach name, target : {'libvusim.so.' + soversion: shared, 'vusim': vusim}
  custom_target(
    input: target,
    output: name,
    command: ['cp', '@INPUT@', '@OUTPUT@'],
    install: true,
    install_dir: python.get_install_dir() / 'vusim',
    install_tag: 'python-runtime',
  )
endforeach
