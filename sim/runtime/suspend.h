/* This module keeps a suspended card session in persistent memory (TS 102 221 §11.1.22). */
#ifndef RUNTIME_SUSPEND_H
#define RUNTIME_SUSPEND_H

#include "runtime/session.h"

#define OBJECT_SUSPENSION "suspension"

/* Forgets the stored session for good, unless the command in progress may precede a resumption. */
vusim_sw suspension_expire(vusim_channel *channel);

#endif
