library_sources += files(
  'all_rows.c',
  'csv.c',
  'csv_rows.c',
  'import.c',
  'key_lines.c',
  'own_format.c',
  'spreadsheet.c',
  'subscriber.c',
  'subscriber_layouts.c',
  'subscriber_row.c',
  'subscriber_table.c',
  'subscriber_value.c',
)
subdir('pysim')
subdir('saip')
subdir('ue')
