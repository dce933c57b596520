/* This file has pySim-shell's PIN commands. As on a card, each needs the right PIN or PUK. */
#include "apdu/error.h"
#include "perso/import/pysim/script.h"
#include "perso/profile/builtin.h"

/* The settings of a PIN, under the number and the name that pySim has for it */
static const struct pin_keys {
    uint32_t reference;
    const char *type;
    const char *value, *puk, *enabled;
} pins[] = {
    {VUSIM_PIN1, "PIN1", "pin1", "puk1", "pin1_enabled"},
    {VUSIM_PIN2, "2PIN1", "pin2", "puk2", "pin2_enabled"},
};

enum pin_action {
    CHANGE,  /* NEWPIN PIN */
    UNBLOCK, /* PUK NEWPIN */
    ENABLE,  /* PIN */
    DISABLE, /* PIN */
};

/* Gives NULL for a PIN that the default card lacks. */
static bool read_pin_arguments(bytes_t arguments, const struct pin_keys **pin, bytes_t *codes,
                               size_t code_count, struct vusim_error *error)
{
    struct script_option options[] = {{.name = "--pin-nr"}, {.name = "--pin-type"}};
    uint32_t reference = VUSIM_PIN1;
    if (!read_options(arguments, options, COUNT_OF(options), codes, code_count, error))
        return false;
    if (options[0].is_given && !word_to_number(options[0].value, 0, UINT8_MAX, &reference, error))
        return FAIL_IN(error, "%s", options[0].name);
    *pin = NULL;
    for (size_t i = 0; i < COUNT_OF(pins); i++)
        if (options[1].is_given ? word_is(options[1].value, pins[i].type)
                                : reference == pins[i].reference)
            *pin = &pins[i];
    return true;
}

/* As the script has left it so far */
static const char *setting_of(const struct script *script, const char *key)
{
    const json_t *value = json_object_get(script->dump->settings, key);
    const char *text =
        json_string_value(value ? value : json_object_get(script->default_pins, key));
    return text ? text : "";
}

static bool run_pin_command(struct script *script, bytes_t arguments, struct vusim_error *error)
{
    struct dump *dump = script->dump;
    enum pin_action action = *(const enum pin_action *)script->command->detail;
    const struct pin_keys *pin;
    bytes_t codes[2] = {0};
    if (!read_pin_arguments(arguments, &pin, codes, action <= UNBLOCK ? 2 : 1, error) ||
        (!script->default_pins &&
         !(script->default_pins = dump_settings_of(dump, EMPTY_PROFILE, error))))
        return false;

    bytes_t presented = codes[action == CHANGE];
    bytes_t chosen = codes[action != CHANGE];
    if (!dump->is_overlay || !pin || (action == UNBLOCK && chosen.len == 0)) {
        script_remark(script, REMARK_NOT_FOLLOWED, script->command->name);
        return true;
    }
    if (!word_is(presented, setting_of(script, action == UNBLOCK ? pin->puk : pin->value))) {
        script_remark(script, REMARK_OTHER_PIN, script->command->name);
        return true;
    }
    char text[SCALAR_TEXT_SIZE];
    if (action <= UNBLOCK &&
        !dump_set(dump, pin->value, json_string_nocheck(word_to_text(chosen, text)), error))
        return false;
    /* TS 102 221 §11.1.13.1: a PIN that is unblocked is also enabled. */
    return action == CHANGE ||
           dump_set(dump, pin->enabled, json_string(action == DISABLE ? "false" : "true"), error);
}

const struct script_command pin_commands[] = {
    {"change_chv", run_pin_command, &(const enum pin_action){CHANGE}},
    {"unblock_chv", run_pin_command, &(const enum pin_action){UNBLOCK}},
    {"enable_chv", run_pin_command, &(const enum pin_action){ENABLE}},
    {"disable_chv", run_pin_command, &(const enum pin_action){DISABLE}},
    {0},
};
