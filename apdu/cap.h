/*
 * This module checks the structure of a Java Card load file, which is the components of a CAP file
 * end to end (Java Card Virtual Machine Specification, chapter 6). It reads the file in pieces of
 * any size, and keeps only the four components that describe the package. It verifies no bytecode.
 */
#ifndef APDU_CAP_H
#define APDU_CAP_H

#include "apdu/gp_registry.h"

enum {
    CAP_TAG_LIMIT = 14, /* The standard components have the tags from 1 to 13. */
    CAP_KEPT_CAPACITY = 2048,
};

/* A reader starts as zeros. It holds no pointer, so that it can live in transient memory. */
struct cap_reader {
    uint8_t header[5], header_length; /* The part of the next component's tag and size that came */
    uint8_t tag;                      /* That of the latest component */
    uint8_t rank;                     /* The latest standard component's place in the order */
    uint32_t left;                    /* The bytes of the latest component that are still to come */
    struct {
        bool is_there;
        uint32_t size;
        uint16_t offset; /* in `kept` */
    } components[CAP_TAG_LIMIT];
    uint16_t kept_length;
    uint8_t kept[CAP_KEPT_CAPACITY];
};

struct cap_package {
    bytes_t aid;
    uint8_t major, minor;
};

/* The spans point into the reader. */
struct cap {
    struct cap_package package;
    bytes_t applets, imports; /* These are for the two functions below. */
};

/* Each error names the component that is at fault. */
bool cap_read(struct cap_reader *reader, bytes_t piece, struct vusim_error *error);
bool cap_finish(const struct cap_reader *reader, struct cap *cap, struct vusim_error *error);

bool cap_next_applet(bytes_t *applets, bytes_t *aid);
bool cap_next_import(bytes_t *imports, struct cap_package *package);

/* Returns the load file's entry for the registry. It points into `cap`, and into `room`, which is
 * an empty buffer of CAP_KEPT_CAPACITY bytes. */
struct registry_entry cap_entry(const struct cap *cap, uint32_t size, struct vusim_buffer *room);

#endif
