/* This file collects and words what the import of a dump tells the user. */
#include <stdio.h>

#include "apdu/error.h"
#include "perso/import/pysim/dump.h"

enum {
    EXAMPLE_COUNT = 3,
    LINE_COUNT = 1000,
    EXAMPLE_SIZE = NAME_LENGTH_MAX + 32,
};

static const char *const texts[REMARK_COUNT] = {
    [REMARK_UNREAD] = "not read, or only in part, and so filled with defaults",
    [REMARK_FCP_MADE] = "without a usable FCP, and so given a standard one",
    [REMARK_FILE_MADE] = "needed but not in the dump, and so made from the standards",
    [REMARK_RULE_REPLACED] = "without a usable access rule, and so given the standard one",
    [REMARK_LEFT_OUT] = "without a known structure or an id of its own, and so left out",
    [REMARK_APPLET] = "applets left out, as the dump has none of their code or data",
    [REMARK_KEY_MADE] = "further keys, with the default value of PIN1, PIN2 or ADM1",
    [REMARK_NOT_FOLLOWED] = "commands that were not carried out",
    [REMARK_UNKNOWN_FILE] = "files that were left out, as vusim does not know them in that DF "
                            "(select a file that is in no standard by its id)",
    [REMARK_OTHER_PIN] = "PIN commands that were not carried out, as they do not present this "
                         "card's PIN or PUK (use --set pin1=… and --set pin1_enabled=…)",
    [REMARK_VENDOR_FILE] = "files in no standard, from which no keys, PINs or other settings were "
                           "taken (give yours with --set k=… --set opc=…)",
    [REMARK_OLD_END] = "writes that are shorter than the old content, whose end stays, as it does "
                       "with pySim",
};

static size_t examples_max(size_t remark)
{
    return remark >= REMARK_NOT_FOLLOWED ? LINE_COUNT : EXAMPLE_COUNT;
}

/* Lines that do not fit one note go on in another. */
void dump_remark(struct dump *dump, enum remark remark, const char *example)
{
    struct remarks *remarks = &dump->remarks[remark];
    size_t len = strlen(remarks->examples);
    if (remarks->count++ >= examples_max(remark))
        return;
    if (remark >= REMARK_NOT_FOLLOWED && len + EXAMPLE_SIZE + 2 > sizeof remarks->examples) {
        import_note(dump->import, "%s: %s", texts[remark], remarks->examples);
        len = 0;
    }
    snprintf(remarks->examples + len, sizeof remarks->examples - len, "%s%s", len ? ", " : "",
             example);
}

void dump_remark_at(struct dump *dump, enum remark remark, const char *subject, size_t line)
{
    char example[EXAMPLE_SIZE];
    if (subject)
        snprintf(example, sizeof example, "%s (line %zu)", subject, line);
    else
        snprintf(example, sizeof example, "line %zu", line);
    dump_remark(dump, remark, example);
}

void dump_remark_on(struct dump *dump, enum remark remark, const struct dump_file *file)
{
    char path[PATH_SIZE];
    if (dump->is_overlay && remark == REMARK_LEFT_OUT)
        dump_remark_at(dump, REMARK_UNKNOWN_FILE, file->name, file->line);
    else
        dump_remark(dump, remark, dump_path(file, path));
}

void dump_tell(const struct dump *dump)
{
    for (size_t i = 0; i < REMARK_COUNT; i++) {
        const struct remarks *remarks = &dump->remarks[i];
        if (remarks->count > examples_max(i))
            import_note(dump->import, "%s: %s and %zu more", texts[i], remarks->examples,
                        remarks->count - examples_max(i));
        else if (remarks->count > 0)
            import_note(dump->import, "%s: %s", texts[i], remarks->examples);
    }
}

bool dump_fail_without_effect(const struct dump *dump, struct vusim_error *error)
{
    error_set(error, "expected a pySim dump or script with at least one file that vusim knows or "
                     "can define");
    for (size_t i = REMARK_NOT_FOLLOWED; i < REMARK_COUNT; i++) {
        struct vusim_error start = *error;
        if (dump->remarks[i].count > 0)
            error_set(error, "%s; %s: %s", start.message, texts[i], dump->remarks[i].examples);
    }
    return false;
}
