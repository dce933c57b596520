/* libvusim is a USIM card in software. A program that is built against this header works with every
 * later libvusim.
 *
 * A function that can fail returns false or NULL, leaves a message of one line in its vusim_error,
 * and changes nothing else. The pointer to the error may always be NULL. Another pointer may be
 * NULL only where a comment says so.
 *
 * Cards are independent of each other. Each card may be used by one thread at a time. */
#ifndef VUSIM_H
#define VUSIM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

/* These give the header's version. The number is 1000000 * major + 1000 * minor + patch. */
#define VUSIM_VERSION "0.2.0"
#define VUSIM_VERSION_NUMBER 2000

/* Returns the version of the library that the program runs with. */
const char *vusim_version(void);

typedef struct vusim_card vusim_card;
typedef struct vusim_snapshot vusim_snapshot;

/* This structure points to bytes that it does not own. `data` may be NULL if `len` is 0. */
struct vusim_bytes {
    const uint8_t *data;
    size_t len;
};

/* An error needs no initial value. The bytes after the message's NUL are reserved for details. */
struct vusim_error {
    char message[1024];
};

/* Makes a card in memory, which the caller frees with vusim_close. `profile` is the name of a
 * built-in profile, the path of a file, or NULL for the default card. `settings` is NULL, or a list
 * of "KEY=VALUE" strings that ends with NULL. */
vusim_card *vusim_new(const char *profile, const char *const *settings, struct vusim_error *error);

/* vusim_open and vusim_save fail if they get a flag that the library does not know. */
enum vusim_open_flags {
    /* Changes survive the end of the process, but the latest may not survive a power cut. */
    VUSIM_OPEN_SYNC_NORMAL = 1,
};

/* Opens a card file, which then gets every change to the card. Until vusim_close, no other user of
 * vusim can open that file for writing or replace it. */
vusim_card *vusim_open(const char *path, unsigned flags, struct vusim_error *error);

enum vusim_save_flags {
    /* The new card file may take the place of a file that exists. */
    VUSIM_SAVE_REPLACE = 1,
};

/* Writes a copy of the card to a new card file, whole or not at all. */
bool vusim_save(const vusim_card *card, const char *path, unsigned flags,
                struct vusim_error *error);

/* Frees the card, and closes its card file if it has one. `card` may be NULL. */
void vusim_close(vusim_card *card);

/* Ends the card session, as a reset or a power cycle does. */
void vusim_reset(vusim_card *card);

/* Returns the card's ATR. The bytes are valid until the next call with the same card. */
struct vusim_bytes vusim_atr(const vusim_card *card);
/* Sends a command APDU and returns the response, which is valid until the next call with the same
 * card. The card answers any bytes, and its response ends with a status word.
 *
 * There are two exceptions, which only vusim_request can bring about. A card that was removed gives
 * an empty response and an empty ATR, and a fault may withhold a response. */
struct vusim_bytes vusim_transmit(vusim_card *card, struct vusim_bytes apdu);

/* Returns a copy of the card's files, keys, PINs and counters, which the caller frees with
 * vusim_snapshot_free. The snapshot may outlive the card. Any card may be restored from it, and
 * several threads may use it at once. */
vusim_snapshot *vusim_snapshot_take(const vusim_card *card, struct vusim_error *error);
/* Replaces the card's memory with the snapshot's, also in its card file, and resets the card. */
bool vusim_snapshot_restore(vusim_card *card, const vusim_snapshot *snapshot,
                            struct vusim_error *error);
/* Frees a snapshot. `snapshot` may be NULL. */
void vusim_snapshot_free(vusim_snapshot *snapshot);

/* Carries out a control request, which is a JSON object as the control socket takes it, such as
 * {"verb": "get", "key": "imsi"}. The manual's page control.md lists the requests. */
bool vusim_request(vusim_card *card, const char *request, struct vusim_error *error);

/* Returns the reply to the latest request as JSON. If `member` is not NULL, it returns only that
 * member of the reply, and a string then comes without quotes and escapes. It returns NULL if there
 * is no such member, or if memory is short. The text is valid until the card's next request.
 *
 * Before the first request, the reply holds the "notes" and "warnings" of vusim_new, if there were
 * any. */
const char *vusim_reply(vusim_card *card, const char *member);

/* An observer is told each event of a card, such as an exchange or a reset. `event` is a JSON
 * object, and is valid until the observer returns. An observer must not use or close its card. */
typedef void vusim_observer(void *context, const char *event);

/* Makes `observer` the card's only observer. It is called from within the call that causes each
 * event, and gets `context`, which may be NULL. An `observer` of NULL ends the observation. */
bool vusim_observe(vusim_card *card, vusim_observer *observer, void *context,
                   struct vusim_error *error);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif
#endif
