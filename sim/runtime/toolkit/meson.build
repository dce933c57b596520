library_sources += files(
  'main_menu.c',
  'menu_parameters.c',
  'proactive.c',
  'system_commands.c',
  'timers.c',
  'toolkit_events.c',
  'toolkit_registry.c',
)
