/* The empty tables of tools/prebuild.c itself, and of a cross build, which cannot run it. */
#include "perso/prebuilt.h"

const struct profile *const prebuilt_catalogue = NULL;
const struct prebuilt_file prebuilt_files[] = {{0}};
const struct prebuilt_object prebuilt_objects[] = {{0}};
