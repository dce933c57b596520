library_sources += files(
  't0.c',
)
subdir('modem')
subdir('replay')
