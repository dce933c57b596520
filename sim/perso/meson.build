library_sources += files(
  'base_cache.c',
  'card_list.c',
  'downloaded.c',
  'load.c',
  'personalise.c',
  'prebuilt.c',
)
subdir('build')
subdir('import')
subdir('profile')
