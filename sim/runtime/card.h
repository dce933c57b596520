/* The card: what lasts from one card session to the next. runtime/session.h has what a reset ends,
 * and runtime/command.h what one APDU needs. Applets see none of the three. */
#ifndef RUNTIME_CARD_H
#define RUNTIME_CARD_H

#include "apdu/pe_status.h"
#include "fs/journal.h"
#include "fs/keys.h"
#include "runtime/command.h"

#define OBJECT_ATR "atr"
#define OBJECT_PROTOCOL "protocol"
#define OBJECT_MEMORY "memory"
#define OBJECT_QUIRKS "quirks"
#define OBJECT_GSM_ONLY "gsm_only"
#define OBJECT_FAULTS "faults"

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

/* Fills an empty `fs` from a SAIP package, for vusim_draft_build. It too comes from above. */
typedef bool package_builder(vusim_channel *channel, bytes_t package, struct fs *fs,
                             struct pe_status *status, struct vusim_error *error);

struct vusim_card {
    struct fs fs;
    struct journal journal;
    file_identifier *identify;      /* NULL in a card that knows no standard files */
    package_builder *build_package; /* NULL in a card that only serves as a trial */

    struct installed_applet applets[APPLET_COUNT_MAX];
    size_t applet_count, builtin_count; /* The built-in applets come first. */
    struct instances *instances;        /* It is NULL until there is a registry or a lock. */
    struct route routes[CLASS_COUNT][UINT8_MAX + 1];

    /* These are read from the objects of `fs`, so that no command has to look them up. */
    struct indexed_pin pins[PIN_COUNT_MAX];
    size_t pin_count;
    key_set present_keys;
    bool speaks_t1, is_gsm_only, is_programmable, is_euicc;
    bool is_locked;        /* Its life cycle is CARD_LOCKED or TERMINATED. */
    uint8_t enabled_isdp;  /* The eSIM profile for which the sessions hold state */
    uint16_t switch_count; /* It changes whenever that profile does. */
    unsigned quirks;
    size_t memory_size;
    const struct object *suspension;

    /* Proactive commands from a test, which any session may fetch; NULL if there are none */
    struct proactive_queue *injected;

    /* The session of vusim_transmit, once the card has started. Its `next` leads to the others. */
    struct session *session;

    /* This grows whenever files may have been freed. Until then, an address names one file. */
    uint64_t file_epoch;
    /* The harness and the rest that harness/library.c keeps for a program's card; or NULL */
    struct steering *steering;
    bool is_served; /* The vusim program has the card in a harness of its own. */
};

static inline bytes_t card_atr(const vusim_card *card)
{
    return fs_object_value(&card->fs, OBJECT_ATR);
}

#endif
