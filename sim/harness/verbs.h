/* A verb is one kind of control request, such as `set`. Each verb has a row in a table, with the
 * members that it takes and the function that does its work. docs/control.md describes them. */
#ifndef HARNESS_VERBS_H
#define HARNESS_VERBS_H

#include "harness/harnesses.h"

/* A request whose members have been checked against its verb's row */
struct request {
    json_t *members;
    const struct harnesses *all;
    struct harness *harness; /* NULL if the request names none of several cards */
    struct watch *watch;     /* The watch of the client that has sent the request */
    json_t **reply;          /* An object to add to; it becomes NULL if memory is short. */
};

/* What follows the verb on the command line of `vusim ctl` */
enum verb_operands {
    TAKES_NOTHING,
    TAKES_NAME,
    TAKES_KEY, /* A key, or nothing */
    TAKES_CHANGES,
    TAKES_FAULT,   /* A fault, "clear", or nothing */
    TAKES_COMMAND, /* A proactive command, whose name needs no key; "clear"; or nothing */
};

struct verb_member {
    const char *name;
    json_type type; /* JSON_TRUE stands for both true and false. */
    bool is_required;
};

struct verb {
    const char *name;
    bool (*run)(const struct request *request, struct vusim_error *error);
    enum verb_operands operands;
    bool covers_fleet; /* A request that names no card is for all of them. */
    bool moves_card;   /* The verb may remove or insert the card. */
    struct verb_member members[2];
};

/* Returns NULL, with a message that lists the verbs, if none has that name. */
const struct verb *verb_find(const char *name, struct vusim_error *error);

#endif
