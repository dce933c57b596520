# It runs inside pcscd, which has no sanitizer. It is compiled into the program, so that the two
# always match and the program needs no other file.
plain = cc.get_supported_arguments('-fno-sanitize=all')
driver = shared_module(
  'driver',
  'driver.c',
  build_by_default: false,
  include_directories: include_directories('../../..'),
  c_args: plain,
  link_args: plain,
  override_options: ['b_sanitize=none', 'b_coverage=false'],
)

driver_image = custom_target(
  input: driver,
  output: 'driver_image.c',
  command: [find_program('python3'), embed, 'bytes', '@OUTPUT@', 'driver_image', '@INPUT@'],
  depend_files: embed,
)
