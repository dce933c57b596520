/*
 * This module reads and writes the data objects of BER-TLV files (TS 102 221 §11.3). Applets reach
 * it through privileged.h.
 */
#ifndef RUNTIME_DATA_OBJECTS_H
#define RUNTIME_DATA_OBJECTS_H

#include "runtime/session.h"

/*
 * Returns how many bytes of the channel's current EF are reserved for data objects that other
 * channels or chains of scripts are still writing.
 */
size_t data_objects_reserved(const vusim_channel *channel);

#endif
