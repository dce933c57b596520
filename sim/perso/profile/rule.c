#include "perso/profile/rule.h"

#include "apdu/command.h"
#include "apdu/tlv.h"
#include "document/value.h"
#include "fs/access.h"

enum condition {
    ALW,
    PIN,
    PIN2,
    UPIN,
    ADM,
    ADM2,
    ADM3,
    ADM4,
    ADM5,
    NEV,
};

enum {
    EVERY_DF_OPERATION = 0x7F,
};

/* TS 102 221 table 9.3 */
static const struct {
    const char *name;
    uint8_t code; /* as access_put_condition takes it */
} conditions[] = {
    [ALW] = {"ALW", TAG_ALWAYS},       [PIN] = {"PIN", VUSIM_PIN1},
    [PIN2] = {"PIN2", VUSIM_PIN2},     [UPIN] = {"UPIN", VUSIM_UNIVERSAL_PIN},
    [ADM] = {"ADM", VUSIM_ADM1},       [ADM2] = {"ADM2", VUSIM_ADM1 + 1},
    [ADM3] = {"ADM3", VUSIM_ADM1 + 2}, [ADM4] = {"ADM4", VUSIM_ADM1 + 3},
    [ADM5] = {"ADM5", VUSIM_ADM1 + 4}, [NEV] = {"NEV", TAG_NEVER},
};

static const struct {
    const char *name;
    enum vusim_access mode;
    uint8_t ins;
    enum condition unless_given;
} operations[OPERATION_COUNT] = {
    [OPERATION_READ] = {"read", VUSIM_ACCESS_READ, 0, ADM},
    [OPERATION_UPDATE] = {"update", VUSIM_ACCESS_UPDATE, 0, ADM},
    {"increase", VUSIM_ACCESS_BY_INSTRUCTION, INS_INCREASE, NEV},
    {"deactivate", VUSIM_ACCESS_DEACTIVATE, 0, ADM},
    {"activate", VUSIM_ACCESS_ACTIVATE, 0, ADM},
    {"terminate", VUSIM_ACCESS_TERMINATE, 0, ADM},
    {"resize", VUSIM_ACCESS_BY_INSTRUCTION, INS_RESIZE_FILE, ADM},
};

bool rule_set(struct rule *rule, const char *operation, const char *condition,
              struct vusim_error *error)
{
    size_t operation_index;
    size_t condition_index;
    if (!PARSE_CHOICE(operation, operations, &operation_index, error) ||
        !PARSE_CHOICE(condition, conditions, &condition_index, error))
        return false;
    rule->conditions[operation_index] = (uint8_t)condition_index;
    rule->given[operation_index] = true;
    return true;
}

static enum condition condition_for(const struct rule *rule, size_t operation)
{
    return rule->given[operation] ? rule->conditions[operation]
                                  : operations[operation].unless_given;
}

const char *operation_name(size_t operation)
{
    return operations[operation].name;
}

const char *rule_condition_name(const struct rule *rule, size_t operation)
{
    return conditions[condition_for(rule, operation)].name;
}

bool rule_is_empty(const struct rule *rule)
{
    return !memchr(rule->given, true, sizeof rule->given);
}

struct rule rule_over(const struct rule *rule, const struct rule *base)
{
    struct rule merged = *base;
    for (size_t i = 0; i < OPERATION_COUNT; i++) {
        if (rule->given[i]) {
            merged.given[i] = true;
            merged.conditions[i] = rule->conditions[i];
        }
    }
    return merged;
}

struct rule rule_without(const struct rule *rule, const struct rule *base)
{
    struct rule rest = *rule;
    for (size_t i = 0; i < OPERATION_COUNT; i++)
        rest.given[i] &= condition_for(rule, i) != condition_for(base, i);
    return rest;
}

static bool is_enough(const vusim_file *file, size_t operation, enum condition condition)
{
    key_set verified = condition == ALW ? 0 : key_set_of(conditions[condition].code);
    struct vusim_command command = {.cla = VUSIM_CLASS_UICC, .ins = operations[operation].ins};
    struct access_request request = {operations[operation].mode, &command, verified,
                                     DEFAULT_ENVIRONMENT};
    return access_granted(file, &request);
}

struct rule rule_of_file(const vusim_file *file)
{
    struct rule rule;
    for (size_t i = 0; i < OPERATION_COUNT; i++) {
        enum condition condition = ALW;
        while (condition < NEV && !is_enough(file, i, condition))
            condition++;
        rule.given[i] = true;
        rule.conditions[i] = (uint8_t)condition;
    }
    return rule;
}

static void put_pair(struct vusim_buffer *out, enum access_tag mode_tag, unsigned mode,
                     enum condition condition)
{
    tlv_put_number(out, mode_tag, mode, 1);
    access_put_condition(conditions[condition].code, out);
}

void rule_encode(const struct rule *rule, const struct rule *base, struct vusim_buffer *out)
{
    enum condition needed[OPERATION_COUNT];
    struct rule merged = rule_over(rule, base);
    for (size_t i = 0; i < OPERATION_COUNT; i++)
        needed[i] = condition_for(&merged, i);

    for (enum condition condition = ALW; condition <= NEV; condition++) {
        unsigned modes = condition == ADM ? VUSIM_ACCESS_DELETE : 0;
        for (size_t i = 0; i < OPERATION_COUNT; i++)
            if (needed[i] == condition)
                modes |= operations[i].mode;
        if (modes)
            put_pair(out, TAG_ACCESS_MODE, modes, condition);
    }
    for (size_t i = 0; i < OPERATION_COUNT; i++)
        if (operations[i].ins && needed[i] != NEV)
            put_pair(out, TAG_ACCESS_INSTRUCTION, operations[i].ins, needed[i]);
}

void rule_encode_for_df(struct vusim_buffer *out)
{
    put_pair(out, TAG_ACCESS_MODE, EVERY_DF_OPERATION, ADM);
    put_pair(out, TAG_ACCESS_INSTRUCTION, INS_RESIZE_FILE, ADM);
}
