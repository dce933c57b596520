/* One failing heap for vusim, SQLite, OpenSSL and Jansson. libyaml and libc offer no way in. */
#ifndef FAILURE_HEAP_H
#define FAILURE_HEAP_H

#include "fault.h"

extern struct fault heap_fault;
/* Runs before each allocation; may be NULL. */
extern void (*heap_observer)(void);
/* This tells the observer whose allocation it is. */
extern bool heap_serves_libcrypto;

/* Before the first use of any of the libraries */
void heap_install(void);

/* The blocks that are in use, without OpenSSL's: it keeps caches. */
long heap_blocks(void);

#endif
