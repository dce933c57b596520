/* This module builds the profile that an eUICC has downloaded. */
#ifndef PERSO_DOWNLOADED_H
#define PERSO_DOWNLOADED_H

#include "runtime/card.h"

/* It reads nothing but the package, and takes that for nothing but SAIP in DER. */
package_builder personalise_downloaded;

#endif
