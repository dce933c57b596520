/*
 * This file decides which of pySim-shell's commands are carried out, and has those that concern a
 * file as a whole.
 */
#include <ctype.h>
#include <stdio.h>

#include "apdu/error.h"
#include "perso/import/pysim/script.h"
#include "perso/import/pysim/script_ara_m.h"

enum {
    COMMAND_NAME_MAX = 40,
    ARA_M_RULE_MAX = 512,
    TYPO_DISTANCE_MAX = 2,
};

static bool is_handwritten(const struct script *script)
{
    return script->dump->is_overlay && !script->has_prompts;
}

static bool select_file(struct script *script, bytes_t arguments, struct vusim_error *error)
{
    bytes_t path;
    if (!take_word(&arguments, &path))
        return (script->dump->is_overlay && script->command->run == select_file) || /* it prints */
               FAIL(error, "expected a file's name, id or path");
    if (!check_no_more(arguments, error))
        return false;
    struct dump_file *file = dump_select(script->dump, script->selected, path, error);
    if (!file)
        return false;
    script_describe(script, file);
    script->selected = file;
    return true;
}

/* This one names the file, which pySim could not select before. */
static bool activate_file(struct script *script, bytes_t arguments, struct vusim_error *error)
{
    if (!select_file(script, arguments, error))
        return false;
    script->selected->life_cycle = "activated";
    return true;
}

static bool deactivate_file(struct script *script, bytes_t arguments, struct vusim_error *error)
{
    script->selected->life_cycle = "deactivated";
    return script->selected->parent || FAIL(error, "the MF stays active; select another file");
}

/* pySim refuses to do this without --force. */
static bool terminate(struct script *script, bytes_t arguments, struct vusim_error *error)
{
    struct script_option force = {.name = "--force", .is_flag = true};
    bytes_t name;
    if (!read_options(arguments, &force, 1, &name, 1, error))
        return false;
    if (!force.is_given || name.len == 0) {
        script_remark(script, REMARK_NOT_FOLLOWED, script->command->name);
        return true;
    }
    struct dump_file *file = dump_select(script->dump, script->selected, name, error);
    if (!file)
        return false;
    file->life_cycle = "terminated";
    return file->parent || FAIL(error, "the MF stays active; name another file");
}

static bool reset(struct script *script, bytes_t arguments, struct vusim_error *error)
{
    memset(script->selections, 0, sizeof script->selections);
    script->channel = 0;
    script->selected = script->dump->files[0];
    return true;
}

static bool take_channel(bytes_t arguments, uint32_t *channel, struct vusim_error *error)
{
    bytes_t word;
    return read_options(arguments, NULL, 0, &word, 1, error) &&
           (word_to_number(word, 0, VUSIM_CHANNEL_COUNT - 1, channel, error) ||
            FAIL_IN(error, "the channel"));
}

/* For pySim, a channel that is opened again starts from the MF. */
static bool close_channel(struct script *script, bytes_t arguments, struct vusim_error *error)
{
    uint32_t channel;
    if (!take_channel(arguments, &channel, error))
        return false;
    script->selections[channel] = NULL;
    return true;
}

static bool switch_channel(struct script *script, bytes_t arguments, struct vusim_error *error)
{
    script->selections[script->channel] = script->selected;
    if (!take_channel(arguments, &script->channel, error))
        return false;
    struct dump_file *selected = script->selections[script->channel];
    script->selected = selected ? selected : script->dump->files[0];
    return true;
}

static bool quit(struct script *script, bytes_t arguments, struct vusim_error *error)
{
    script->has_quit = is_handwritten(script);
    return true;
}

static bool aram_delete_all(struct script *script, bytes_t arguments, struct vusim_error *error)
{
    script->dump->ara_m_rules.len = 0;
    return true;
}

/* The rules keep the order in which the card listed them. */
static bool aram_store(struct script *script, bytes_t arguments, struct vusim_error *error)
{
    uint8_t room[ARA_M_RULE_MAX];
    struct vusim_buffer rule = BUFFER_OF(room);
    struct vusim_buffer *rules = &script->dump->ara_m_rules;
    if (!ara_m_rule_from(arguments, &rule, error))
        return false;
    buffer_put(rules, buffer_bytes(&rule));
    return !rules->overflow || FAIL(error, "the rules take at most %zu bytes", rules->capacity);
}

static const struct script_command file_commands[] = {
    {"select", select_file, NULL},
    {"activate_file", activate_file, NULL},
    {"deactivate_file", deactivate_file, NULL},
    {"terminate_ef", terminate, NULL},
    {"terminate_df", terminate, NULL},
    {"reset", reset, NULL},
    {"open_channel", close_channel, NULL},
    {"close_channel", close_channel, NULL},
    {"switch_channel", switch_channel, NULL},
    {"quit", quit, NULL},
    {"aram_delete_all", aram_delete_all, NULL},
    {"aram_store_ref_ar_do", aram_store, NULL},
    {0},
};

static const struct script_command *const families[] = {file_commands, write_commands,
                                                        pin_commands};

static const struct script_command *command_named(bytes_t name)
{
    for (size_t i = 0; i < COUNT_OF(families); i++)
        for (const struct script_command *command = families[i]; command->name; command++)
            if (word_is(name, command->name))
                return command;
    return NULL;
}

/* A name that ends with '_' stands for all that start so. */
static bool is_among(bytes_t name, const char *const *names)
{
    for (; *names; names++)
        if (((*names)[strlen(*names) - 1] == '_' ? has_prefix : word_is)(name, *names))
            return true;
    return false;
}

/* The commands that leave a card as it is */
static const char *const without_effect[] = {
    "read_",
    "retrieve_",
    "verify_",
    "decode_",
    "aram_get_",
    "get_",
    "set",
    "echo",
    "desc",
    "dir",
    "tree",
    "status",
    "cardinfo",
    "export",
    "fsdump",
    "help",
    "intro",
    "version",
    "ust_service_check",
    "ist_service_check",
    "query_card_key",
    NULL,
};

/* The commands that are not followed, and that have no '_' to tell them from other text */
static const char *const plain_words[] = {
    "apdu", "update", "authenticate", "envelope", "load", "equip", "shell", "alias", "macro", NULL,
};

bool script_is_command(bytes_t word)
{
    static const char *const others[] = {"verify_adm", "create_ef",  "create_df", "delete_file",
                                         "resize_ef",  "run_script", NULL};
    return word_is(word, "apdu") ||
           (memchr(word.data, '_', word.len) && (command_named(word) || is_among(word, others)));
}

void script_remark(struct script *script, enum remark remark, const char *subject)
{
    dump_remark_at(script->dump, remark, subject, script->dump->import->line);
}

static bool consists_of(bytes_t word, int (*is_allowed)(int), const char *others)
{
    for (size_t i = 0; i < word.len; i++)
        if (!is_allowed(word.data[i]) && !strchr(others, word.data[i]))
            return false;
    return word.len > 0;
}

static bool check_not_misspelt(const char *name, struct vusim_error *error)
{
    struct suggestion suggestion = {.typed = name};
    for (size_t i = 0; i < COUNT_OF(families); i++)
        for (const struct script_command *command = families[i]; command->name; command++)
            suggestion_consider(&suggestion, command->name);
    return !suggestion.best || suggestion.distance > TYPO_DISTANCE_MAX ||
           strlen(name) <= strlen("reset") ||
           FAIL(error, "%s: no such command; did you mean %s?", name, suggestion.best);
}

/* Only what looks like a command's name is repeated, as the rest may be secrets. */
static bool pass_over(struct script *script, bytes_t word, struct vusim_error *error)
{
    if (is_among(word, without_effect) || (!script->has_begun && !script->dump->is_overlay))
        return true;
    char name[COMMAND_NAME_MAX + 1] = "";
    if (word.len <= COMMAND_NAME_MAX && consists_of(word, isalnum, "_-") &&
        !consists_of(word, isxdigit, "_-"))
        for (size_t i = 0; i < word.len; i++)
            name[i] = (char)tolower(word.data[i]);
    if (!check_not_misspelt(name, error))
        return false;

    bool runs_more = has_prefix(word, "@") || has_prefix(word, "!");
    if (strchr(name, '_') || is_among(word, plain_words))
        script_remark(script, REMARK_NOT_FOLLOWED, name);
    else if (is_handwritten(script) && (script->has_begun || runs_more))
        script_remark(script, REMARK_NOT_FOLLOWED, NULL);
    return true;
}

bool script_run(struct script *script, bytes_t line, struct vusim_error *error)
{
    bytes_t name;
    bytes_t arguments = without_redirection(line);
    bool follows_hex = script->follows_hex;
    script->follows_hex = false;
    if (!take_word(&arguments, &name))
        return true;
    const struct script_command *command = script->command = command_named(name);
    if (command) {
        script->has_begun = true;
        return command->run(script, arguments, error) || FAIL_IN(error, "%s", command->name);
    }
    if (follows_hex && consists_of(line, isxdigit, " "))
        return FAIL(error,
                    "expected a command; if this hex belongs to the line before, join the two");
    return pass_over(script, name, error);
}
