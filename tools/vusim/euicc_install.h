/* This is the verb `install` of `vusim euicc`. */
#ifndef VUSIM_EUICC_INSTALL_H
#define VUSIM_EUICC_INSTALL_H

#include "cli.h"

size_t list_install_options(struct own_option list[OWN_OPTIONS_MAX]);
int euicc_install(const struct arguments *arguments);

#endif
