#include "export/omissions.h"

#include <fnmatch.h>
#include <stdio.h>

#include "apdu/gp_registry.h"
#include "applets/admin/admin.h"
#include "document/tree.h"
#include "perso/build/ota.h"
#include "perso/build/platform.h"
#include "perso/profile/faults_section.h"
#include "perso/profile/toolkit_section.h"
#include "privileged/content.h"

enum {
    SENTENCE_SIZE = 160,
};

/* A card file may have been edited, so a name can hold anything, even the end of a line. */
static json_t *printable(const char *name)
{
    char text[FILE_PATH_SIZE];
    snprintf(text, sizeof text, "%s", name);
    for (char *c = text; *c; c++)
        if (*c < ' ' || *c > '~')
            *c = '?';
    return json_string(text);
}

static bool is_among(const json_t *names, const json_t *name)
{
    for (size_t i = 0; i < json_array_size(names); i++)
        if (json_equal(json_array_get(names, i), name))
            return true;
    return false;
}

void omit(json_t **omissions, const char *sentence, const char *name)
{
    json_t *names = json_incref(json_object_get(*omissions, sentence));
    if (!names)
        names = json_array();
    json_t *text = name ? printable(name) : NULL;
    if (name && !is_among(names, text))
        tree_append(&names, json_incref(text));
    json_decref(text);
    tree_put(omissions, sentence, names);
}

void omit_file(json_t **omissions, const char *sentence, const vusim_file *file)
{
    char path[FILE_PATH_SIZE];
    omit(omissions, sentence, file_path(file, path));
}

/* Returns NULL for an object that only records a terminal's doings or a file's history. */
static const char *kind_of(const char *object)
{
    static const char platform[] = "the ATR and the other properties of the chip";
    static const char groups[] = "the keys for VGCS and VBS";
    static const struct {
        const char *pattern, *kind;
    } kinds[] = {
        {"selected.*", NULL},
        {OBJECT_DELETED_FILES, NULL},
        {OBJECT_ATR, platform},
        {OBJECT_PROTOCOL, platform},
        {OBJECT_MEMORY, platform},
        {OBJECT_QUIRKS, platform},
        {OBJECT_GSM_ONLY, platform},
        {OBJECT_PROGRAMMABLE, platform},
        {"p[iu][nk].*", "these PINs, PUKs and ADM keys"},
        {"aka.*", "these keys and settings of authentication"},
        {"?sim.sqn", "the sequence numbers"},
        {"?sim.gba_*", "the keys that GBA has derived"},
        {"vgcs.*", groups},
        {"vbs.*", groups},
        {"ota.*", "the OTA keys and settings"},
        {"isd.*", "the keys and settings of the security domain"},
        {"ara_m.*", "the ARA-M rules"},
        {OBJECT_TOOLKIT "*", "the toolkit menu"},
        {OBJECT_REGISTRY, "the applets' instances and the load files"},
        {INSTANCE_OBJECT_PREFIX "*", "the data of the applets' instances"},
        {OBJECT_LIFE_CYCLE, "the card's life cycle"},
        {OBJECT_LOCKED_AIDS, "the locks on applications"},
        {OBJECT_DELETED_APPLETS, "the list of deleted applets"},
        {OBJECT_FAULTS, "the faults"},
    };
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        if (fnmatch(kinds[i].pattern, object, 0) == 0)
            return kinds[i].kind;
    return "these objects of the card";
}

void omit_objects(json_t **omissions, const char *format, const struct view *card,
                  const json_t *carried)
{
    char sentence[SENTENCE_SIZE];
    for (const struct raw_object *object = card->profile.objects; object; object = object->next) {
        const char *kind = kind_of(object->name);
        if (!kind || json_object_get(carried, object->name))
            continue;
        snprintf(sentence, sizeof sentence, "%s does not carry %s", format, kind);
        omit(omissions, sentence, object->name);
    }
    snprintf(sentence, sizeof sentence, "%s does not carry the key 'ota' of these files", format);
    for (const struct entry *entry = card->profile.mf; entry; entry = entry->next)
        if (unusual_advice(entry))
            omit_file(omissions, sentence, entry->source_file);
}
