/* This is the verb `vusim euicc pki`. */
#ifndef VUSIM_EUICC_PKI_H
#define VUSIM_EUICC_PKI_H

#include "cli.h"

int euicc_pki(const struct arguments *arguments);

#endif
