/* These verbs of `vusim euicc` change the eSIM profiles of a card file. */
#ifndef VUSIM_EUICC_PROFILES_H
#define VUSIM_EUICC_PROFILES_H

#include "cli.h"

size_t list_install_options(struct own_option list[OWN_OPTIONS_MAX]);
int euicc_install(const struct arguments *arguments);
int euicc_enable_named(const struct arguments *arguments);
int euicc_disable(const struct arguments *arguments);
int euicc_delete(const struct arguments *arguments);

#endif
