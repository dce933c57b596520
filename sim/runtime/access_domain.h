/*
 * This module holds a script or an instance to the rights of its access domain (TS 102 226
 * §8.2.1.3.2.5). The state of the terminal's PINs has no bearing on them.
 */
#ifndef RUNTIME_ACCESS_DOMAIN_H
#define RUNTIME_ACCESS_DOMAIN_H

#include "runtime/session.h"

/* Returns whether a domain satisfies the file's rule. Even the condition ALWAYS is a right. */
bool access_domain_grants(const vusim_channel *channel, uint32_t domain, const vusim_file *file,
                          enum vusim_access access);

/*
 * Refuses, with a note, if the running applet is an instance whose install parameters deny it that
 * access to the file.
 */
vusim_sw access_domain_check(const vusim_channel *channel, const vusim_file *file,
                             enum vusim_access access);
/* This works like access_domain_check for finding a file, which gives away its content. */
vusim_sw access_domain_check_finding(const vusim_channel *channel, const vusim_file *file);

#endif
