/*
 * This file makes a clone's files as accessible as the card's were, although a dump may lack their
 * rules.
 */
#include <stdio.h>
#include <stdlib.h>

#include "apdu/command.h"
#include "apdu/error.h"
#include "fs/access.h"
#include "perso/import/pysim/dump.h"

enum {
    RECORD_NUMBERS = UINT8_MAX + 1,
    ENVIRONMENT_COUNT = 2,
    MF_LEVEL = 0x2F, /* TS 102 221 §8.6: how an id starts */
    FIRST_LEVEL = 0x6F,
};

#define APPLICATION_PINS (USER_PINS & UINT32_MAX)

static bool reads(enum fcp_tag format, bytes_t rule, key_set keys)
{
    struct vusim_command command = {.ins = INS_READ_BINARY};
    struct access_request request = {
        .mode = VUSIM_ACCESS_READ, .command = &command, .satisfied = keys};
    return access_rule_grants(format, rule, &request);
}

void dump_guess_rule(const struct dump_file *file, bool is_df, struct vusim_buffer *rule)
{
    if (is_df) {
        rule_encode_for_df(rule);
        return;
    }
    struct rule conditions = {0};
    struct vusim_error unused;
    if (file->standard)
        conditions = rule_over(&file->standard->definition.rule,
                               &entry_body(file->standard)->definition.rule);
    else
        rule_set(&conditions, "read", file->denied ? "ADM" : "PIN", &unused);
    if (dump_file_was_read(file) &&
        strcmp(rule_condition_name(&conditions, OPERATION_READ), "NEV") == 0)
        rule_set(&conditions, "read", "ADM", &unused);
    rule_encode(&conditions, &conditions, rule);
}

/* As the card does it */
static struct dump_file *find_arr(const struct dump *dump, const struct dump_file *file,
                                  uint16_t id)
{
    for (const struct dump_file *df = file->parent; df; df = df->parent) {
        struct dump_file *arr = dump_child_with(dump, df, id, NO_BYTES);
        if (arr)
            return arr;
    }
    return dump_child_with(dump, file, id, NO_BYTES);
}

/* In the DF that its id speaks for */
static struct dump_file *add_arr(struct dump *dump, struct dump_file *user, uint16_t id,
                                 struct vusim_error *error)
{
    struct dump_file *df = dump_file_is_df(user) ? user : user->parent;
    while (df->parent && (id >> 8 == MF_LEVEL || (id >> 8 == FIRST_LEVEL && df->parent->parent)))
        df = df->parent;
    char name[NAME_LENGTH_MAX + 1] = ARR_NAME;
    for (const struct dump_file *namesake;
         (namesake = dump_child_named(dump, df, name)) && namesake->kept;)
        snprintf(name, sizeof name, ARR_NAME "-%04X-%zu", id, namesake->index);

    struct dump_file *arr = dump_child(dump, df, name, error);
    if (!arr || !dump_identify(dump, arr, id, NO_BYTES, error))
        return NULL;
    arr->kept = true;
    arr->answer = NO_BYTES;
    arr->write_count = arr->encoded_len = 0;
    arr->fcp = (struct fcp){.info = {.structure = VUSIM_LINEAR, .id = id}};
    dump_remark_on(dump, REMARK_FILE_MADE, arr);
    return arr;
}

/* Of the files that share a record, the one that the catalogue is surest and most lenient about
 * gives it its rule, so that all can be read. */
static int weight_of(const struct dump_file *file)
{
    if (dump_file_is_df(file))
        return 0;
    uint8_t room[RULE_SIZE_MAX];
    struct vusim_buffer rule = BUFFER_OF(room);
    dump_guess_rule(file, false, &rule);
    return 1 + 8 * dump_file_was_read(file) + 4 * (file->standard != NULL) +
           reads(TAG_SECURITY_EXPANDED, buffer_bytes(&rule), 0) +
           reads(TAG_SECURITY_EXPANDED, buffer_bytes(&rule), APPLICATION_PINS);
}

static bool note_use(struct dump *dump, struct dump_file *user, struct rule_reference reference,
                     struct vusim_error *error)
{
    if (reference.record == 0 || id_is_reserved(reference.id, false) || reference.id == ID_MF)
        return true;
    struct dump_file *arr = find_arr(dump, user, reference.id);
    if (!arr && !(arr = add_arr(dump, user, reference.id, error)))
        return false;
    if (arr->write_count > 0 || arr->fcp.info.structure != VUSIM_LINEAR)
        return true;
    if (!arr->users && !(arr->users = calloc(RECORD_NUMBERS, sizeof(struct dump_file *))))
        return FAIL_NO_MEMORY(error);
    const struct dump_file **chosen = &arr->users[reference.record];
    if (!*chosen || weight_of(user) > weight_of(*chosen))
        *chosen = user;
    user->rule_is_guessed = true;
    return true;
}

static bytes_t rule_for(const struct dump_file *user, uint8_t room[RULE_SIZE_MAX])
{
    struct vusim_buffer rule = {.capacity = RULE_SIZE_MAX};
    rule.data = room;
    if (user)
        dump_guess_rule(user, dump_file_is_df(user), &rule);
    return buffer_bytes(&rule);
}

static bool define_arr(struct dump *dump, struct dump_file *arr, struct vusim_error *error)
{
    uint8_t room[RULE_SIZE_MAX];
    struct fcp fcp = arr->fcp;
    for (unsigned record = 1; record < RECORD_NUMBERS; record++) {
        size_t len = rule_for(arr->users[record], room).len;
        fcp.info.record_count = len > 0 ? (uint8_t)record : fcp.info.record_count;
        fcp.info.record_length =
            len > fcp.info.record_length ? (uint8_t)len : fcp.info.record_length;
    }
    fcp.size = (size_t)fcp.info.record_count * fcp.info.record_length;

    struct rule conditions = {0};
    struct vusim_buffer rule = BUFFER_OF(room);
    if (!rule_set(&conditions, "read", "ALW", error))
        return false;
    rule_encode(&conditions, &conditions, &rule);
    return (dump_encode(arr, fcp, buffer_bytes(&rule)) || FAIL(error, "its FCP cannot be made")) &&
           dump_allocate(dump, arr, fcp.size, error);
}

/* A rule that does not fit its record leaves that empty. */
static bool fill_arr(struct dump *dump, struct dump_file *arr, struct vusim_error *error)
{
    if (arr->encoded_len == 0 && !define_arr(dump, arr, error))
        return false;
    const struct vusim_file_info *info = &arr->fcp.info;
    for (size_t i = 0; i < info->record_count; i++) {
        uint8_t room[RULE_SIZE_MAX];
        struct vusim_buffer record = {.data = arr->content.data + i * info->record_length,
                                      .capacity = info->record_length};
        buffer_put(&record, rule_for(arr->users[i + 1], room));
    }
    return true;
}

/* Empty if there is none. */
static bytes_t rule_of(const struct dump *dump, const struct dump_file *file, uint8_t environment)
{
    if (file->fcp.security_format != TAG_SECURITY_REFERENCED)
        return file->fcp.security;
    struct rule_reference reference = access_reference(file->fcp.security, environment);
    const struct dump_file *arr = find_arr(dump, file, reference.id);
    if (!arr || reference.record == 0)
        return NO_BYTES;
    size_t length = arr->fcp.info.record_length;
    bytes_t rule = bytes_slice(blob_bytes(arr->content), (reference.record - 1) * length, length);
    return rule.len > 0 && rule.data[0] != 0xFF ? rule : NO_BYTES;
}

/* The card gave the content, so its life cycle did not stand in the way. */
static void keep_usable(struct dump_file *file)
{
    const struct vusim_file_info *info = &file->fcp.info;
    if (file->answer.len > 0 && info->life_cycle == VUSIM_DEACTIVATED &&
        !info->usable_while_deactivated)
        dump_amend(file, TAG_PROPRIETARY, BYTES(0xC0, 0x01, 0x40)); /* TS 102 222 table 5 */
    for (struct dump_file *above = file; above; above = above->parent) {
        enum vusim_life_cycle worst_usable = above == file ? VUSIM_DEACTIVATED : VUSIM_ACTIVATED;
        if (above->answer.len > 0 && above->fcp.info.life_cycle > worst_usable)
            dump_amend(above, TAG_LIFE_CYCLE, BYTES(0x05));
    }
}

static bool settle_rule(struct dump *dump, struct dump_file *file, uint8_t environment,
                        struct vusim_error *error)
{
    bool is_df = dump_file_is_df(file);
    bytes_t rule = rule_of(dump, file, environment);
    bool serves = dump_file_was_read(file)
                      ? reads(file->fcp.security_format, rule, USER_PINS | ADM_KEYS)
                      : rule.len > 0;
    if (!serves && file->answer.len > 0) {
        uint8_t room[RULE_SIZE_MAX];
        if (!dump_amend(file, TAG_SECURITY_EXPANDED, rule_for(file, room)))
            return FAIL(error,
                        "FCP: it has no usable access rule, and is too long to be given one");
        file->rule_is_guessed = true;
        dump_remark_on(dump, REMARK_RULE_REPLACED, file);
    }
    if (dump_file_was_read(file))
        keep_usable(file);

    enum fcp_tag format = file->fcp.security_format;
    for (unsigned each = 0; each < ENVIRONMENT_COUNT; each++)
        dump->needed_keys |= access_rule_keys(format, rule_of(dump, file, (uint8_t)each));
    file->is_secret = !is_df && !file->standard && !file->users &&
                      (file->rule_is_guessed ||
                       !reads(format, rule_of(dump, file, environment), APPLICATION_PINS));
    return true;
}

bool dump_complete_rules(struct dump *dump, struct vusim_error *error)
{
    for (size_t i = 0; i < dump->count; i++) {
        struct dump_file *file = dump->files[i];
        bool refers =
            file->kept && !file->base && file->fcp.security_format == TAG_SECURITY_REFERENCED;
        for (unsigned each = 0; refers && each < ENVIRONMENT_COUNT; each++)
            if (!note_use(dump, file, access_reference(file->fcp.security, (uint8_t)each), error))
                return dump_fail(dump, file, file->answer_line, error);
    }
    for (size_t i = 0; i < dump->count; i++)
        if (dump->files[i]->users && !fill_arr(dump, dump->files[i], error))
            return dump_fail(dump, dump->files[i], 0, error);

    uint8_t environment = pin_status_environment(dump->pins);
    for (size_t i = 0; i < dump->count; i++) {
        struct dump_file *file = dump->files[i];
        if (file->kept && !file->base && !settle_rule(dump, file, environment, error))
            return dump_fail(dump, file, file->answer_line, error);
    }
    return true;
}
