/* This module translates pySim's command that stores a rule in the ARA-M. */
#ifndef PERSO_IMPORT_SCRIPT_ARA_M_H
#define PERSO_IMPORT_SCRIPT_ARA_M_H

#include "apdu/bytes.h"

/* Writes the REF-AR-DO for the arguments of aram_store_ref_ar_do. */
bool ara_m_rule_from(bytes_t arguments, struct vusim_buffer *rule, struct vusim_error *error);

#endif
