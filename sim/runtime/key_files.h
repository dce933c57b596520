/*
 * This module keeps a programmable card's files for PINs and for OTA keys equal to the objects that
 * they mirror. The files for authentication have no objects beside them; see
 * applets/aka/key_files.h.
 */
#ifndef RUNTIME_KEY_FILES_H
#define RUNTIME_KEY_FILES_H

#include "runtime/key_places.h"

#define NO_KEY_FILE_EFFECT                                                                         \
    "has no effect on the keys or PINs, as this card is not programmable; give them as "           \
    "settings, or clone the sysmoISIM's dump again"

/*
 * These keep the two views equal within the open transaction. The first follows a write to a secret
 * file, and refuses a content that no object can stand for. The second follows a change to an
 * object of a programmable card.
 */
vusim_sw key_files_take_write(vusim_channel *channel, const vusim_file *file);
vusim_sw key_files_follow_objects(vusim_card *card);
/* This follows a change to a security domain's keys, and refuses more than the file can hold. */
vusim_sw key_files_follow_keys(vusim_channel *channel);

/* These tell the user what follows if a key file is deleted, or has just left its active state. */
void key_files_note_deletion(vusim_channel *channel, const vusim_file *deleted);
void key_files_note_life_cycle(vusim_channel *channel, const vusim_file *file);

#endif
