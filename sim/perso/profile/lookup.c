#include "perso/profile/lookup.h"

#include <stdio.h>
#include <strings.h>

#include "apdu/aid.h"
#include "apdu/error.h"
#include "apdu/hex.h"

#define USIM_NAME "ADF.USIM"

enum {
    RID_SIZE = 5,
};

enum fit {
    FIT_NONE,
    FIT_ANYWHERE,
    FIT_FROM_USIM,
    FIT_FROM_MF,
};

struct part {
    const char *text;
    uint8_t bytes[AID_SIZE_MAX];
    size_t byte_count; /* 0 unless it is hex */
};

struct query {
    char text[PATH_SIZE];
    struct part parts[ENTRY_DEPTH_MAX];
    size_t count;
    const struct entry *usim; /* what 7FFF means; may be NULL */
};

static bool parse_query(const char *text, struct query *query)
{
    if (snprintf(query->text, sizeof query->text, "%s", text) >= PATH_SIZE)
        return false;
    char *rest = query->text;
    for (const char *word; (word = strtok_r(rest, "/", &rest));) {
        if (query->count == COUNT_OF(query->parts))
            return false;
        struct part *part = &query->parts[query->count++];
        struct vusim_buffer hex = BUFFER_OF(part->bytes);
        part->text = word;
        part->byte_count = hex_decode(bytes_of_text(word), &hex) ? hex.len : 0;
    }
    return query->count > 0;
}

static const char *without_kind(const char *name)
{
    static const char *const kinds[] = {"EF", "DF", "ADF"};
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        size_t len = strlen(kinds[i]);
        if (strncasecmp(name, kinds[i], len) == 0 && (name[len] == '.' || name[len] == '_'))
            return name + len + 1;
    }
    return name;
}

struct entry *profile_usim(const struct profile *profile)
{
    struct entry *usim = NULL;
    for (struct entry *entry = profile->mf; entry; entry = entry->next)
        if (usim_kind_of(entry->definition.aid) >
            (usim ? usim_kind_of(usim->definition.aid) : NO_USIM))
            usim = entry;
    return usim;
}

struct entry *profile_find_standard(const struct profile *profile, const char *path)
{
    size_t len = strcspn(path, "/");
    bool is_renamed =
        bytes_equal(bytes_slice(bytes_of_text(path), 0, len), bytes_of_text(USIM_NAME)) &&
        !profile_find(profile, USIM_NAME);
    const struct entry *usim = is_renamed ? profile_usim(profile) : NULL;
    if (!usim)
        return profile_find(profile, path);
    char own[PATH_SIZE];
    snprintf(own, sizeof own, "%s%s", usim->name, path + len);
    return profile_find(profile, own);
}

/* Two USIMs of one kind fit equally well, so that the user is asked to choose. */
static bool is_usim(const struct entry *entry, const struct query *query)
{
    return query->usim &&
           usim_kind_of(entry->definition.aid) == usim_kind_of(query->usim->definition.aid);
}

/* The standards write EF.IMSI as EF_IMSI too. */
static bool has_name(const struct entry *entry, const char *text)
{
    const char *bare = without_kind(entry->name);
    size_t kind_length = (size_t)(bare - entry->name);
    return strcasecmp(bare, text) == 0 ||
           (kind_length > 0 && strncasecmp(entry->name, text, kind_length - 1) == 0 &&
            strcasecmp(bare, without_kind(text)) == 0);
}

static bool answers_to(const struct entry *entry, const struct query *query,
                       const struct part *part)
{
    bytes_t bytes = {part->bytes, part->byte_count};
    uint64_t id = bytes.len == ID_SIZE ? bytes_to_number(bytes) : 0;
    return has_name(entry, part->text) ||
           (entry->standard && has_name(entry->standard, part->text)) ||
           (id == ID_CURRENT_ADF ? is_usim(entry, query) : id && id == entry->definition.id) ||
           (bytes.len >= RID_SIZE && bytes_start_with(entry->definition.aid, bytes));
}

static enum fit fit_of(const struct entry *entry, const struct query *query)
{
    for (size_t i = query->count; i-- > 0; entry = entry->parent)
        if (!entry || !answers_to(entry, query, &query->parts[i]))
            return FIT_NONE;
    if (!entry || !entry->parent)
        return FIT_FROM_MF;
    return is_usim(entry, query) ? FIT_FROM_USIM : FIT_ANYWHERE;
}

/* The entry that fits best. `rival` is another file that fits as well, or NULL. */
static struct entry *best_fit(const struct profile *profile, const struct query *query,
                              const struct entry **rival)
{
    struct entry *best = NULL;
    enum fit best_so_far = FIT_NONE;
    *rival = NULL;
    for (struct entry *entry = profile->mf; entry; entry = entry->next) {
        enum fit fit = fit_of(entry, query);
        if (fit > best_so_far) {
            best = entry;
            best_so_far = fit;
            *rival = NULL;
        } else if (best && fit == best_so_far && !*rival && entry_body(entry) != entry_body(best)) {
            *rival = entry;
        }
    }
    return best;
}

static void suggest(const struct profile *profile, const struct query *query,
                    struct vusim_error *error)
{
    struct suggestion suggestion = {.typed = without_kind(query->parts[query->count - 1].text)};
    const struct entry *nearest = NULL;
    for (const struct entry *entry = profile->mf; entry; entry = entry->next)
        if (suggestion_consider(&suggestion, without_kind(entry->name)))
            nearest = entry;
    char path[PATH_SIZE];
    if (nearest)
        error_set(error, "no such file; did you mean %s?", entry_path(nearest, path));
}

struct entry *profile_lookup(const struct profile *profile, const char *text,
                             struct vusim_error *error)
{
    struct entry *entry = profile_find_named(profile, text);
    if (entry)
        return entry;

    struct query query = {.usim = profile_usim(profile)};
    const struct entry *rival;
    error_set(error, "no such file; 'vusim ls' lists them");
    if (!parse_query(text, &query))
        return NULL;
    entry = best_fit(profile, &query, &rival);
    if (!entry)
        suggest(profile, &query, error);
    if (!rival)
        return entry;
    char paths[2][PATH_SIZE];
    error_set(error, "several files fit, such as %s and %s; give more of the path",
              entry_path(entry, paths[0]), entry_path(rival, paths[1]));
    return NULL;
}
