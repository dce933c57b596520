library_sources += files(
  'base_cache.c',
  'card_list.c',
  'downloaded.c',
  'load.c',
  'personalise.c',
  'plain_card.c',
  'prebuilt.c',
)
subdir('build')
subdir('euicc')
subdir('import')
subdir('profile')
