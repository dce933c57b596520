#include "perso/card_list.h"

#include <dirent.h>
#include <errno.h>
#include <fnmatch.h>
#include <limits.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "apdu/error.h"
#include "apdu/utf8.h"
#include "fs/schema.h"
#include "fs/store.h"
#include "fs/store_path.h"
#include "perso/import/all_rows.h"

enum {
    STEM_LENGTH_MAX = MEMBER_NAME_SIZE - sizeof "-10000",
};

static bool is_named(const char *path, const char *pattern)
{
    return fnmatch(pattern, base_name(path), FNM_CASEFOLD) == 0;
}

void name_of_file(const char *path, char name[MEMBER_NAME_SIZE])
{
    const char *stem = base_name(path);
    const char *dot = strrchr(stem, '.');
    size_t stem_length = dot && dot > stem ? (size_t)(dot - stem) : strlen(stem);
    if (stem_length > STEM_LENGTH_MAX)
        stem_length = STEM_LENGTH_MAX;
    snprintf(name, MEMBER_NAME_SIZE, "%.*s", (int)stem_length, stem);
    utf8_make_readable(name);
}

static bool is_subscriber_file(const char *path, const struct stat *status)
{
    return S_ISREG(status->st_mode) && !is_named(path, "*.card") && !store_is_database(path) &&
           (is_named(path, "*.[ct]sv") || all_rows_recognises(path));
}

bool path_holds_many(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 &&
           (S_ISDIR(status.st_mode) || is_subscriber_file(path, &status));
}

/* Where `identity` came from before; NULL if it is new. */
static const char *origin_of(const struct card_list *card_list, const char *identity)
{
    return json_string_value(json_object_get(card_list->identities, identity));
}

static bool add(struct card_list *card_list, const struct member *member, const char *identity,
                const char *origin, struct vusim_error *error)
{
    if (card_list->count == CARD_LIST_COUNT_MAX)
        return FAIL(error, "a fleet has at most %d cards; split it between several processes",
                    CARD_LIST_COUNT_MAX);
    struct member *members = array_grow(card_list->members, card_list->count, sizeof *members);
    if (!members)
        return FAIL_NO_MEMORY(error);
    card_list->members = members;
    members[card_list->count++] = *member;
    return json_object_set_new(card_list->identities, identity, json_string_nocheck(origin)) == 0 ||
           FAIL_NO_MEMORY(error);
}

static bool add_row(void *context, const struct subscriber_row *row, struct vusim_error *error)
{
    struct card_list *card_list = context;
    const char *earlier = origin_of(card_list, row->name);
    if (earlier)
        return FAIL(error, "%s: %s has %s too; remove one of the rows", row->column, earlier,
                    row->name);
    struct member member = {MEMBER_ROW, row->name, row->document->source, row->document};
    struct vusim_error origin;
    error_set(&origin, "%s:%zu", member.path, row->line);
    return add(card_list, &member, row->name, origin.message, error);
}

static bool add_file(struct card_list *card_list, enum member_kind kind, const char *path,
                     struct vusim_error *error)
{
    struct stat status;
    if (stat(path, &status) != 0)
        return FAIL(error, "%s: %s; check the path and its permissions", path, strerror(errno));
    char identity[sizeof "FFFFFFFFFFFFFFFF:FFFFFFFFFFFFFFFF"];
    snprintf(identity, sizeof identity, "%jX:%jX", (uintmax_t)status.st_dev,
             (uintmax_t)status.st_ino);
    const char *earlier = origin_of(card_list, identity);
    if (earlier)
        return FAIL(error, "%s: it is the same card as %s; give it only once", path, earlier);

    char name[MEMBER_NAME_SIZE];
    name_of_file(path, name);
    struct member member = {
        .kind = kind,
        .name = profile_keep(&card_list->owner, name, error),
        .path = profile_keep(&card_list->owner, path, error),
    };
    return member.name && member.path &&
           (add(card_list, &member, identity, path, error) || FAIL_IN(error, "%s", path));
}

/* Another program's database is not. */
static bool is_marked_as_card(const char *path)
{
    uint8_t start[HEADER_LENGTH];
    FILE *file = store_is_database(path) ? fopen(path, "rbe") : NULL;
    if (!file)
        return false;
    bool is_read = fread(start, sizeof start, 1, file) == 1;
    fclose(file);
    return is_read && schema_is_card_header(start);
}

/* Serving a backup would change it. */
static int is_in_view(const struct dirent *item)
{
    return item->d_name[0] != '.' && !is_named(item->d_name, "*~") &&
           !is_named(item->d_name, "*.bak");
}

/* vusim 0.1.0 wrote a new card as CARD.XXXXXX, with six random letters and digits, and left that
 * behind if it was interrupted. An ending that a person would choose, such as that of ue.000001 or
 * lab.Berlin, is not taken for one. */
static bool is_unfinished_card(const char *name)
{
    if (!is_named(name, "?*.[[:alnum:]][[:alnum:]][[:alnum:]][[:alnum:]][[:alnum:]][[:alnum:]]"))
        return false;
    const char *ending = strrchr(name, '.') + 1;
    if (is_named(name, "*.card.??????"))
        return fnmatch("*[[:alpha:]]*", ending, 0) == 0;
    return fnmatch("?*[[:upper:]]*", ending, 0) == 0 && fnmatch("*[[:lower:]]*", ending, 0) == 0;
}

static bool pass_over_unfinished(struct card_list *card_list, const char *path)
{
    struct vusim_error note;
    error_set(&note,
              "%s is passed over, as an interrupted 'vusim create' leaves such files; remove it, "
              "or end its name in .card to serve it",
              path);
    profile_note(&card_list->owner, note.message);
    return true;
}

static bool add_item(struct card_list *card_list, const char *folder, const char *name,
                     struct vusim_error *error)
{
    char path[PATH_MAX];
    const char *slash = *base_name(folder) ? "/" : "";
    if (snprintf(path, sizeof path, "%s%s%s", folder, slash, name) >= PATH_MAX)
        return FAIL(error, "the folder's path is too long; choose a shorter one");
    if (is_named(name, "*.card") || is_marked_as_card(path))
        return is_unfinished_card(name) ? pass_over_unfinished(card_list, path)
                                        : add_file(card_list, MEMBER_CARD_FILE, path, error);
    return (!is_named(name, "*.yaml") && !is_named(name, "*.yml")) ||
           add_file(card_list, MEMBER_PROFILE, path, error);
}

static bool add_folder(struct card_list *card_list, const char *folder, struct vusim_error *error)
{
    struct dirent **items;
    int count = scandir(folder, &items, is_in_view, versionsort);
    if (count < 0)
        return FAIL(error, "%s: %s; check its permissions", folder, strerror(errno));
    size_t before = card_list->count;
    bool added = true;
    for (int i = 0; i < count; i++) {
        added = added && add_item(card_list, folder, items[i]->d_name, error);
        free(items[i]);
    }
    free(items);
    return added && (card_list->count > before ||
                     FAIL(error,
                          "%s: not a vusim card file, nor a folder with card files or YAML "
                          "profiles; 'vusim create' makes a card file",
                          folder));
}

static bool add_path(struct card_list *card_list, const char *path, struct vusim_error *error)
{
    struct stat status;
    bool exists = stat(path, &status) == 0;
    if (exists && S_ISDIR(status.st_mode))
        return add_folder(card_list, path, error);
    if (exists && is_subscriber_file(path, &status))
        return all_rows_read(&card_list->owner, path, card_list->assignments, add_row, card_list,
                             error);
    return add_file(card_list, MEMBER_CARD_FILE, path, error);
}

/* `names` has, for each name in use, the last number that was put after it. */
static bool number_name(struct card_list *card_list, struct member *member, json_t *names,
                        struct vusim_error *error)
{
    json_t *last = json_object_get(names, member->name);
    if (json_integer_value(last) == 0)
        return json_integer_set(last, 1) == 0;
    char name[MEMBER_NAME_SIZE];
    do {
        json_integer_set(last, json_integer_value(last) + 1);
        snprintf(name, sizeof name, "%s-%" JSON_INTEGER_FORMAT, member->name,
                 json_integer_value(last));
    } while (json_object_get(names, name));
    member->name = profile_keep(&card_list->owner, name, error);
    return member->name != NULL;
}

/* The second card named x is x-2, or the next such name that no other card has. */
static bool tell_names_apart(struct card_list *card_list, struct vusim_error *error)
{
    json_t *names = json_object();
    bool done = true;
    for (size_t i = 0; done && i < card_list->count; i++)
        done = json_object_set_new(names, card_list->members[i].name, json_integer(0)) == 0 ||
               FAIL_NO_MEMORY(error);
    for (size_t i = 0; done && i < card_list->count; i++)
        done = number_name(card_list, &card_list->members[i], names, error);
    json_decref(names);
    return done;
}

bool card_list_read(struct card_list *card_list, const char *const *paths,
                    struct vusim_error *error)
{
    card_list->identities = json_object();
    for (; *paths; paths++)
        if (!add_path(card_list, *paths, error))
            return false;
    return tell_names_apart(card_list, error);
}

void card_list_free(struct card_list *card_list)
{
    free(card_list->members);
    json_decref(card_list->identities);
    profile_free(&card_list->owner);
    *card_list = (struct card_list){0};
}
