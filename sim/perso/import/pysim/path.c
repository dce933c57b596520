/* This file follows paths as pySim's `select` takes them. */
#include <strings.h>

#include "apdu/hex.h"
#include "perso/import/pysim/console.h"
#include "perso/import/pysim/dump.h"
#include "perso/profile/catalogue.h"

enum {
    AID_SIZE_MIN = 5,
};

/* One part of a path */
struct step {
    char name[NAME_LENGTH_MAX + 1];
    uint8_t bytes[AID_SIZE_MAX];
    uint16_t id; /* where the name is one */
    bytes_t aid; /* likewise */
};

static void take_step(bytes_t *path, struct step *step)
{
    const uint8_t *slash = memchr(path->data, '/', path->len);
    bytes_t text = {path->data, slash ? (size_t)(slash - path->data) : path->len};
    *path = bytes_from(*path, text.len + 1);

    *step = (struct step){0};
    for (size_t i = 0; i < text.len && i < NAME_LENGTH_MAX; i++) {
        char character[] = {(char)text.data[i], '\0'};
        step->name[i] = is_valid_name(character) ? character[0] : '_';
    }
    struct vusim_buffer bytes = BUFFER_OF(step->bytes);
    if (!hex_decode(text, &bytes))
        return;
    if (bytes.len == ID_SIZE)
        step->id = (uint16_t)bytes_to_number(buffer_bytes(&bytes));
    else if (bytes.len >= AID_SIZE_MIN)
        step->aid = buffer_bytes(&bytes);
}

/* TS 102 221 §8.6 gives DFs the ids 7FXX and 5FXX. */
static bool is_df_id(uint16_t id)
{
    return id >> 8 == 0x7F || id >> 8 == 0x5F;
}

static bool may_be_df(const struct dump_file *file)
{
    if (file->structure)
        return file->structure == VUSIM_DF;
    return file->standard ? file->standard->definition.structure == VUSIM_DF
                          : has_prefix(bytes_of_text(file->name), "DF.") ||
                                has_prefix(bytes_of_text(file->name), "ADF.");
}

static bool is_called(const struct dump_file *file, const struct step *step)
{
    uint16_t id = file->id || !file->standard ? file->id : file->standard->definition.id;
    return strcasecmp(file->name, step->name) == 0 || (step->id && step->id == id);
}

static const struct entry *standard_child(const struct dump_file *df, const struct step *step)
{
    return catalogue_child(df->standard, step->name, step->id, step->aid);
}

static bool has_child(const struct dump *dump, const struct dump_file *df, const struct step *step)
{
    return dump_child_named(dump, df, step->name) || standard_child(df, step);
}

/* A script changes the default card, on which these files have other names than pySim's. */
static const char *name_on_default_card(const struct dump_file *df, const char *name)
{
    static const struct {
        const char *df, *in_pysim, *own;
    } names[] = {
        {"DF.SAIP", "EF.SUCI_Calc_Info", "EF.SUCI_Calc_Info_USIM"},
        {"DF.ProSe", "EF.UIRC", "EF.PROSE_UIRC"},
    };
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (strcasecmp(df->name, names[i].df) == 0 && strcasecmp(name, names[i].in_pysim) == 0)
            return names[i].own;
    return name;
}

/* A file that the catalogue lacks is named as pySim names one that it has probed. */
static struct dump_file *enter(struct dump *dump, struct dump_file *df, const struct step *step,
                               struct vusim_error *error)
{
    struct dump_file *file = dump_child_named(dump, df, step->name);
    if (file)
        return file;
    if (!step->id && step->aid.len == 0)
        return dump_child(
            dump, df, dump->is_overlay ? name_on_default_card(df, step->name) : step->name, error);

    const struct entry *standard = standard_child(df, step);
    char name[NAME_LENGTH_MAX + 1];
    char *digits = stpcpy(name, step->aid.len > 0 ? "ADF." : is_df_id(step->id) ? "DF." : "EF.");
    hex_encode(step->aid.len > 0 ? step->aid : (bytes_t){step->bytes, ID_SIZE}, digits);
    file = dump_child(dump, df, standard ? standard->name : name, error);
    if (!file || !dump_alias(dump, file, step->name, error))
        return NULL;
    if (standard)
        return file;
    file->id = step->id;
    if (step->aid.len > 0 && file->aid.len == 0 &&
        !dump_hex(dump, bytes_of_text(digits), &file->aid, error))
        return NULL;
    return file;
}

static struct dump_file *follow(struct dump *dump, struct dump_file *from, const struct step *step,
                                struct vusim_error *error)
{
    struct dump_file *mf = dump->files[0];
    struct dump_file *df = may_be_df(from) || !from->parent ? from : from->parent;
    if (step->name[0] == '\0' || is_called(mf, step))
        return mf;
    if (strcmp(step->name, ".") == 0)
        return from;
    if (strcmp(step->name, "..") == 0)
        return from->parent ? from->parent : mf;
    if (step->aid.len > 0 || has_prefix(bytes_of_text(step->name), "ADF."))
        return enter(dump, mf, step, error);
    if (has_child(dump, df, step))
        return enter(dump, df, step, error);

    for (struct dump_file *above = df; above; above = above->parent)
        if (is_called(above, step))
            return above;
    bool names_df = is_df_id(step->id) || has_prefix(bytes_of_text(step->name), "DF.");
    bool is_sibling = names_df && df->parent && has_child(dump, df->parent, step);
    return enter(dump, is_sibling ? df->parent : df, step, error);
}

struct dump_file *dump_select(struct dump *dump, struct dump_file *from, bytes_t path,
                              struct vusim_error *error)
{
    for (struct step step; from && path.len > 0;) {
        take_step(&path, &step);
        from = follow(dump, from, &step, error);
    }
    return from;
}

struct dump_file *dump_file_below(struct dump *dump, struct dump_file *df, bytes_t path,
                                  struct vusim_error *error)
{
    struct dump_file *mf = dump->files[0];
    struct dump_file *file = df;
    for (struct step step; file && path.len > 0;) {
        take_step(&path, &step);
        if (step.name[0] == '\0' || (file == mf && is_called(mf, &step)))
            continue;
        file->structure = VUSIM_DF;
        file = enter(dump, file, &step, error);
    }
    return file;
}

struct dump_file *dump_original(struct dump *dump, struct dump_file *file,
                                struct vusim_error *error)
{
    char path[PATH_SIZE];
    const struct entry *original = file->standard ? file->standard->definition.original : NULL;
    if (original && !file->original)
        file->original =
            dump_file_below(dump, dump->files[0], bytes_of_text(entry_path(original, path)), error);
    return original ? file->original : file;
}
