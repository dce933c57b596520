/*
 * A mirror is a key file whose content stands for objects of the card: a PIN with its PUK, the keys
 * of the ISD and of OTA, or the OTA counters. These functions convert in both directions, and
 * change no card.
 */
#ifndef RUNTIME_MIRRORS_H
#define RUNTIME_MIRRORS_H

#include "runtime/key_objects.h"
#include "runtime/key_places.h"

struct mirror {
    const struct key_place *place;
    struct blob content;
    size_t record_length;
    const struct fs *fs; /* The card that has the objects */
    bool adds_counters;  /* A key version gets a record for its counter even while that is 0. */
};

/*
 * Writes the objects into the content, and keeps what they do not tell. Returns false if the file
 * has too few records for all of them.
 */
bool mirror_fill(const struct mirror *mirror);

/* This is the value that a content gives an object. An empty value deletes the object. */
struct mirrored {
    char name[KEY_OBJECT_NAME_SIZE];
    bytes_t value; /* It points into the reading. */
};

struct mirror_reading {
    struct mirrored objects[KEY_OBJECT_COUNT];
    size_t count;
    uint8_t room[KEY_OBJECTS_SIZE_MAX];
    size_t room_used;
    const char *refusal; /* Why the card cannot work with this content; or NULL */
    const char *remark;  /* Which part of the content has no effect; or NULL */
};

void mirror_read(const struct mirror *mirror, struct mirror_reading *reading);

#endif
