/* The section `euicc_rat` gives an eUICC its Rules Authorisation Table (SGP.22), which says whose
 * profiles may be downloaded with which policy rules. */
#ifndef PERSO_EUICC_RAT_H
#define PERSO_EUICC_RAT_H

#include "document/document.h"
#include "fs/fs.h"

bool rat_store(struct fs *euicc, struct node list, struct vusim_error *error);

#endif
