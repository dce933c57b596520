/* This file translates the section [usim] of srsUE's ue.conf. */
#include <strings.h>

#include "apdu/error.h"
#include "perso/import/ue/config_text.h"
#include "perso/import/ue/format.h"

#define SECTION "usim"

static bool recognises(bytes_t text)
{
    return ini_has_section(text, SECTION);
}

static bool parse(struct document *tree, bytes_t text, struct vusim_error *error)
{
    return ini_read_section(tree, text, SECTION, error);
}

static bool marks_ue(const char *key)
{
    return strcmp(key, SECTION) == 0;
}

static bool take_algorithm(struct ue *ue, struct vusim_error *error)
{
    const char *name = "milenage";
    if (!ue_text(ue, "algo", &name, error))
        return false;
    if (strcasecmp(name, "xor") == 0) {
        if (strcmp(name, "xor") != 0)
            import_note(ue->import, "the card uses XOR, but srsUE's own USIM would use Milenage, "
                                    "as it knows xor only in lower case");
        return ue_set(ue, "algo", "algorithm", "xor", error);
    }
    bool is_milenage = strcasecmp(name, "milenage") == 0 || strcasecmp(name, "mil") == 0;
    if (!is_milenage && !import_is_replaced(ue->import, "algorithm"))
        return FAIL(error, "expected milenage or xor") || ue_fail(ue, "algo", error);
    if (ue_value(ue->map, "op").json && ue_value(ue->map, "opc").json)
        return import_is_replaced(ue->import, "op") ||
               FAIL(error, "the file has opc too; keep one of them") || ue_fail(ue, "op", error);
    return ue_set(ue, "algo", "algorithm", "milenage", error) && ue_take(ue, "op", "op", error) &&
           ue_take(ue, "opc", "opc", error);
}

static bool translate(struct ue *ue, struct vusim_error *error)
{
    return ue_take(ue, "imsi", "imsi", error) && ue_take(ue, "k", "k", error) &&
           take_algorithm(ue, error) && ue_take(ue, "pin", "pin1", error);
}

const struct ue_format srsue_format = {
    .recognises = recognises, .parse = parse, .marks_ue = marks_ue, .translate = translate};
