/* The card: what lasts from one card session to the next. runtime/session.h has what a reset ends,
 * and runtime/command.h what one APDU needs. Applets see none of the three. */
#ifndef RUNTIME_CARD_H
#define RUNTIME_CARD_H

#include "fs/journal.h"
#include "runtime/session.h"

#define OBJECT_ATR "atr"
#define OBJECT_PROTOCOL "protocol"
#define OBJECT_MEMORY "memory"
#define OBJECT_QUIRKS "quirks"
#define OBJECT_GSM_ONLY "gsm_only"

enum {
    PIN_COUNT_MAX = 32,
    CLASS_COUNT = 3,
};

/* The built-in platform applet that has a class and an instruction code. No two share those. */
struct route {
    uint8_t applet; /* The applet's place, counted from 1; 0 if no applet has the instruction */
    uint8_t row;    /* The index in its table of instructions */
};

struct indexed_pin {
    key_set key;
    const struct object *object;
};

/* Does the work of vusim_file_identify. The catalogue supplies it, from above the runtime. */
typedef bool file_identifier(const vusim_file *df, const struct vusim_file_info *info,
                             struct file_identity *identity);

struct vusim_card {
    struct fs fs;
    struct journal journal;
    file_identifier *identify; /* NULL in a card that knows no standard files */

    struct installed_applet applets[APPLET_COUNT_MAX];
    size_t applet_count, builtin_count; /* The built-in applets come first. */
    struct route routes[CLASS_COUNT][UINT8_MAX + 1];

    /* These are read from the objects of `fs`, so that no command has to look them up. */
    struct indexed_pin pins[PIN_COUNT_MAX];
    size_t pin_count;
    key_set present_keys;
    bool speaks_t1, is_gsm_only;
    unsigned quirks;
    size_t memory_size;
    const struct object *suspension;

    /* Proactive commands from a test, which any session may fetch; NULL if there are none */
    struct proactive_queue *injected;

    /* The session of vusim_transmit, once the card has started. Its `next` leads to the others. */
    struct session *session;
};

/* Brings a card whose `fs` is filled to life. `applets` ends with NULL. */
bool card_start(vusim_card *card, const struct vusim_applet *const *applets,
                struct vusim_error *error);

/* Makes a new card in memory, and starts it on a copy of the memory of `model`. */
vusim_card *card_clone(const vusim_card *model, const struct vusim_applet *const *applets,
                       struct vusim_error *error);

/* Gives the card the memory of one that has started, whole or not at all. Call it between commands.
 * Each session goes on as far as its files are still there. */
bool card_replace_memory(vusim_card *card, const struct fs *model, struct vusim_error *error);
/* Runs the `install` of each of `applets` on a copy of `model`, and gives the card that memory. */
bool card_install(vusim_card *card, const struct fs *model,
                  const struct vusim_applet *const *applets, struct vusim_error *error);

/* Frees the files that earlier commands deleted, and which traces have had their chance to name. */
void card_free_deleted_files(vusim_card *card);

/* Ends the use of the card's file, if it has one; only vusim_close may follow. Returns false, with
 * a warning for the user, if the file at the card's path does not hold the whole card. */
bool card_finish(vusim_card *card, struct vusim_error *warning);

#endif
