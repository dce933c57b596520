# With vusim installed, or as a subproject: see docs/guides/install.md.
project('handset', 'c')

test(
  'handset',
  executable('test_handset', 'handset.c', 'test_handset.c', dependencies: dependency('vusim')),
)
