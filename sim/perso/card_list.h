/* A card list names the cards of a fleet, from the card files, folders and subscriber files that
 * the user gave. docs/reference/fleets.md describes them. */
#ifndef PERSO_CARD_LIST_H
#define PERSO_CARD_LIST_H

#include "perso/profile/profile.h"

enum {
    CARD_LIST_COUNT_MAX = 10000,
    MEMBER_NAME_SIZE = 256,
};

enum member_kind {
    MEMBER_CARD_FILE,
    MEMBER_PROFILE,
    MEMBER_ROW,
};

struct member {
    enum member_kind kind;
    const char *name; /* unique, and as name_of_file makes one */
    const char *path;
    const struct document *row;
};

/* Starts out zeroed, except for `assignments`. */
struct card_list {
    const char *const *assignments; /* that every row will get; may be NULL */
    struct member *members;
    size_t count;
    json_t *identities;   /* of the files and rows so far, each with where it came from */
    struct profile owner; /* of the members' parts, and of the notes */
};

/* Says whether the path is a folder or a subscriber file. */
bool path_holds_many(const char *path);

/* Lists the cards of `paths`, which ends with NULL. This changes no file and opens no card. */
bool card_list_read(struct card_list *card_list, const char *const *paths,
                    struct vusim_error *error);
void card_list_free(struct card_list *card_list);

/* The file's stem, with '?' for each byte that is not readable UTF-8 */
void name_of_file(const char *path, char name[MEMBER_NAME_SIZE]);

#endif
