/* vusim: a USIM card in software. A program that is built against this header works with every
 * later libvusim.
 *
 * A function that can fail returns false or NULL, leaves one line in its vusim_error, and changes
 * nothing else. The error may be NULL; other pointers only where it says so.
 *
 * Cards are independent: each may be used by one thread at a time. */
#ifndef VUSIM_H
#define VUSIM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

/* The version of this header. The number is 1000000 * major + 1000 * minor + patch. */
#define VUSIM_VERSION "0.1.0"
#define VUSIM_VERSION_NUMBER 1000

/* The version of the library that the program runs with */
const char *vusim_version(void);

typedef struct vusim_card vusim_card;
typedef struct vusim_snapshot vusim_snapshot;

/* Bytes that someone else owns. `data` may be NULL if there are none. */
struct vusim_bytes {
    const uint8_t *data;
    size_t len;
};

/* It needs no initial value. The bytes after the text are reserved for details. */
struct vusim_error {
    char message[1024];
};

/* A new card in memory. `profile` is a built-in name, a file, or NULL for the default card.
 * `settings` is NULL or a list of "KEY=VALUE" that ends with NULL. */
vusim_card *vusim_new(const char *profile, const char *const *settings, struct vusim_error *error);

/* Here and below, a flag that the library does not know is an error. */
enum vusim_open_flags {
    /* Changes survive the end of the process, but the latest may not survive a power cut. */
    VUSIM_OPEN_SYNC_NORMAL = 1,
};

/* The card in a card file. Until it is closed, nobody else can open or replace that file. */
vusim_card *vusim_open(const char *path, unsigned flags, struct vusim_error *error);

enum vusim_save_flags {
    VUSIM_SAVE_REPLACE = 1,
};

/* Writes a copy of the card to a new card file, whole or not at all. */
bool vusim_save(const vusim_card *card, const char *path, unsigned flags,
                struct vusim_error *error);

/* `card` may be NULL. */
void vusim_close(vusim_card *card);

/* Ends the card session, as a reset or a power cycle does. */
void vusim_reset(vusim_card *card);

/* What these two return is valid until the next call with the same card. */
struct vusim_bytes vusim_atr(const vusim_card *card);
/* Any bytes are a command, and the response always ends with a status word. */
struct vusim_bytes vusim_transmit(vusim_card *card, struct vusim_bytes apdu);

/* A copy of the card's lasting memory. It may outlive the card, and any card may be restored from
 * it, by several threads at once. */
vusim_snapshot *vusim_snapshot_take(const vusim_card *card, struct vusim_error *error);
/* Gives the card that memory, in its card file too, and resets it. */
bool vusim_snapshot_restore(vusim_card *card, const vusim_snapshot *snapshot,
                            struct vusim_error *error);
/* `snapshot` may be NULL. */
void vusim_snapshot_free(vusim_snapshot *snapshot);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif
#endif
