library_sources += files(
  'contents.c',
  'directories.c',
  'fcp.c',
  'files.c',
  'fill.c',
  'from_card.c',
  'identity.c',
  'listings.c',
  'ota.c',
  'platform.c',
  'settings_from_card.c',
  'subscription.c',
)
