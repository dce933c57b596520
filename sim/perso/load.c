#include "perso/load.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <sys/stat.h>

#include "apdu/error.h"
#include "document/input.h"
#include "document/yaml_text.h"
#include "fs/store.h"
#include "perso/build/from_card.h"
#include "perso/import/import.h"
#include "perso/import/own_format.h"
#include "perso/profile/assignment.h"
#include "perso/profile/builtin_layers.h"
#include "perso/profile/layer.h"

struct loader {
    struct profile *profile;
    struct subscriber_pick pick;
    struct setting_flags replaced; /* by the layers that have been read, which come later */
    bool changes_card;
};

static struct node root_of(struct document *document)
{
    return (struct node){document, document->root};
}

static bool read_text(struct import *import, bytes_t bytes, struct vusim_error *error)
{
    struct blob text = {0};
    size_t guessed_line;
    bool read = input_decode(bytes, &text, &guessed_line, error) ||
                fail_at_line(import->document->source, 0, error);
    if (read)
        import_note_guess(import, guessed_line);
    import->input = blob_bytes(text);
    const struct importer *importer = read ? importer_for(import->input, false) : NULL;
    read = read && (importer ? import_with(importer, import, error)
                             : own_format_read(import->document, import->input, error));
    blob_free(&text);
    return read;
}

static bool fail_to_find(const char *path, struct vusim_error *error)
{
    const char *cause = strerror(errno);
    if (errno != ENOENT)
        return FAIL(error, "%s: %s; check the path and its permissions", path, cause);
    struct suggestion suggestion = {.typed = path};
    for (const struct builtin *builtin = builtins; builtin->name; builtin++)
        if (!builtin_is_catalogue(builtin))
            suggestion_consider(&suggestion, builtin->name);
    if (suggestion.best)
        return FAIL(error, "%s: %s; did you mean the built-in %s?", path, cause, suggestion.best);
    return FAIL(error, "%s: %s; give a file, or a name that 'vusim profiles' lists", path, cause);
}

static struct document *read_file(const struct loader *loader, const char *path,
                                  struct vusim_error *error)
{
    FILE *file = fopen(path, "rbe");
    if (!file) {
        fail_to_find(path, error);
        error_set_file(error, path);
        return NULL;
    }
    struct blob bytes = {0};
    bool read = input_read(file, &bytes, error) || fail_at_line(path, 0, error);
    fclose(file);

    struct import import = {
        .input = blob_bytes(bytes),
        .pick = loader->pick,
        .changes_card = loader->changes_card,
        .profile = loader->profile,
        .document = read ? profile_add_document(loader->profile, path, error) : NULL,
    };
    if (import.document)
        import.document->replaced = loader->replaced;
    const struct importer *importer = read ? importer_for(import.input, true) : NULL;
    read = import.document && (importer ? import_with(importer, &import, error)
                                        : read_text(&import, import.input, error));
    blob_free(&bytes);
    return read ? import.document : NULL;
}

static bool load_card_file(struct profile *profile, const char *path, struct vusim_error *error)
{
    if (!store_read(&profile->base, path, error) ||
        !profile_from_card(profile, &profile->base, error))
        return fail_at_line(path, 0, error);
    if (profile->base.lacks_log) {
        struct vusim_error note;
        error_set(&note, "%s: " STORE_LACKS_LOG, path);
        profile_note(profile, note.message);
    }
    return true;
}

static bool read_extends(void *context, const char *key, struct node value,
                         struct vusim_error *error)
{
    return node_text(value, context, error);
}

/* A layer's own settings pick a subscriber from what it extends, unless a later one has. */
static void pick_subscriber(struct subscriber_pick *pick, struct document *document)
{
    struct node settings = map_value(root_of(document), "settings");
    if (!pick->imsi && !pick->iccid) {
        pick->imsi = json_string_value(map_value(settings, setting_key(SETTING_IMSI)).json);
        pick->iccid = json_string_value(map_value(settings, setting_key(SETTING_ICCID)).json);
    }
}

static void add_replaced(struct setting_flags *replaced, struct document *document)
{
    struct node settings = map_value(root_of(document), "settings");
    for (enum setting setting = 0; setting < SETTING_COUNT; setting++)
        if (map_value(settings, setting_key(setting)).json)
            setting_mark_replaced(replaced, setting);
}

static bool fail_to_extend(const struct document *from, struct vusim_error *error)
{
    return from && (FAIL_IN(error, "extends") || document_fail(from, error));
}

static struct loader loader_for(struct profile *profile, const char *const *assignments)
{
    return (struct loader){
        .profile = profile,
        .replaced = settings_replaced_by(assignments),
        .pick.imsi = assignments_value(assignments, setting_key(SETTING_IMSI)),
        .pick.iccid = assignments_value(assignments, setting_key(SETTING_ICCID)),
    };
}

bool path_resolve(const char *name, const struct document *from, char path[PATH_MAX])
{
    const char *folder = from && from->source && name[0] != '/' ? from->source : "";
    const char *folder_end = strrchr(folder, '/');
    int folder_length = folder_end ? (int)(folder_end + 1 - folder) : 0;
    return snprintf(path, PATH_MAX, "%.*s%s", folder_length, folder, name) < PATH_MAX;
}

static bool may_open(const struct chain *chain, const char *path, struct vusim_error *error)
{
    struct stat status;
    return !chain->takes_no_pipes || stat(path, &status) != 0 || S_ISREG(status.st_mode) ||
           FAIL(error, "profile: expected a built-in profile or a regular file");
}

bool chain_read(struct chain *chain, struct profile *owner, const char *name,
                const char *const *assignments, struct vusim_error *error)
{
    return chain_read_from(chain, owner, name, NULL, assignments, error);
}

bool chain_read_from(struct chain *chain, struct profile *owner, const char *name,
                     const struct document *place, const char *const *assignments,
                     struct vusim_error *error)
{
    struct loader loader = loader_for(owner, assignments);
    for (size_t i = 0; i < chain->count; i++) {
        pick_subscriber(&loader.pick, chain->documents[i]);
        add_replaced(&loader.replaced, chain->documents[i]);
    }
    struct document *from = NULL;
    while (chain->count <= CHAIN_LENGTH_MAX) {
        const struct builtin *builtin = builtin_named(name);
        char path[PATH_MAX];
        if (!builtin && !path_resolve(name, from ? from : place, path))
            return FAIL(error, "the profile's path is too long") || fail_to_extend(from, error);
        if (builtin || store_is_database(path)) {
            chain->base = builtin ? builtin->name : profile_keep(owner, path, error);
            return chain->base != NULL;
        }
        struct document *document =
            may_open(chain, path, error) ? read_file(&loader, path, error) : NULL;
        if (!document)
            return fail_to_extend(from, error);
        name = DEFAULT_PROFILE;
        if (!map_visit(root_of(document), "extends", read_extends, &name, error))
            return document_fail(document, error);
        pick_subscriber(&loader.pick, document);
        add_replaced(&loader.replaced, document);
        from = chain->documents[chain->count++] = document;
    }
    return FAIL(error, "the chain is a circle, or longer than %d", CHAIN_LENGTH_MAX) ||
           fail_to_extend(from, error);
}

bool profile_load(struct profile *profile, const char *name, const char *const *assignments,
                  struct vusim_error *error)
{
    struct chain chain = {0};
    if (!chain_read(&chain, profile, name, assignments, error))
        return false;
    const struct builtin *builtin = builtin_named(chain.base);
    bool loaded = builtin ? builtin_load(profile, builtin, error)
                          : load_card_file(profile, chain.base, error);
    for (size_t i = chain.count; loaded && i-- > 0;)
        loaded = layer_load(profile, chain.documents[i], false, error);
    return loaded;
}

struct document *changes_read(struct profile *profile, const char *path,
                              const char *const *assignments, struct vusim_error *error)
{
    static const char remedy[] =
        "a change is a subscriber list, or YAML without 'extends'; for a whole "
        "new card, use 'vusim create --force'";
    if (builtin_named(path) || store_is_database(path)) {
        error_set(error, "%s: %s", path, remedy);
        return NULL;
    }
    struct loader loader = loader_for(profile, assignments);
    loader.changes_card = true;
    struct document *document = read_file(&loader, path, error);
    if (!document)
        return NULL;
    struct node extends = map_value(root_of(document), "extends");
    if (!extends.json)
        return document;
    error_set(error, "%s", remedy);
    node_fail(extends, error);
    return NULL;
}
