#include "perso/downloaded.h"

#include "perso/import/saip/package.h"
#include "perso/personalise.h"
#include "perso/profile/builtin.h"

static bool read_package(struct import *import, struct vusim_error *error)
{
    return saip_read_package(import, import->input, error);
}

static void pass_notes(vusim_channel *channel, const json_t *notes)
{
    for (size_t i = 0; i < json_array_size(notes); i++)
        vusim_note(channel, "%s", json_string_value(json_array_get(notes, i)));
}

bool personalise_downloaded(vusim_channel *channel, bytes_t package, struct fs *fs,
                            struct pe_status *status, struct vusim_error *error)
{
    static const struct importer importer = {.is_binary = true, .read = read_package};
    struct profile owner = {0};
    struct import import = {
        .input = package,
        .profile = &owner,
        .document = profile_add_document(&owner, "the package", error),
        .pe_status = status,
    };
    json_t *notes = NULL;
    const struct recipe recipe = {
        .profile = EMPTY_PROFILE, .row = import.document, .notes = &notes};
    bool done = import.document && import_with(&importer, &import, error) &&
                personalise(fs, &recipe, error);
    pass_notes(channel, owner.notes);
    pass_notes(channel, notes);
    json_decref(notes);
    profile_free(&owner);
    return done;
}
