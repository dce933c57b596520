/*
 * This file writes a file's GSM header (TS 51.011 §9.2.1). A cloned file brings its own header, in
 * which only what has changed since the cloning is written anew.
 */
#include "applets/gsm/gsm.h"

#include "apdu/command.h"
#include "apdu/gsm_header.h"
#include "apdu/status.h"
#include "apdu/tlv.h"

enum {
    TAG_FCP = 0x62,
    TAG_PROPRIETARY = 0xA5,
    CLOCK_STOP_ALLOWED = 0x01,
    WORKS_AT_3V_AND_1V8 = 0x30,
    INCREASE_ALLOWED = 0x40,
    EF_STRUCTURES = VUSIM_TRANSPARENT | VUSIM_LINEAR | VUSIM_CYCLIC,
};

struct header {
    uint8_t bytes[RESPONSE_DATA_MAX];
    size_t len;
};

static const uint8_t structure_codes[] = {
    [VUSIM_TRANSPARENT] = HEADER_TRANSPARENT,
    [VUSIM_LINEAR] = HEADER_LINEAR,
    [VUSIM_CYCLIC] = HEADER_CYCLIC,
};

/* Table 10. The level of an ADM key is its key reference. */
static const struct {
    uint8_t key, level;
} levels[] = {
    {0, LEVEL_ALWAYS},
    {VUSIM_PIN1, LEVEL_CHV1},
    {VUSIM_PIN2, LEVEL_CHV2},
    {VUSIM_ADM1, 0xA},
    {0x0B, 0xB},
    {0x0C, 0xC},
    {0x0D, 0xD},
    {0x0E, 0xE},
};

static bool find_stored(const vusim_channel *channel, const vusim_file *file, struct header *header)
{
    uint8_t room[RESPONSE_DATA_MAX];
    struct vusim_buffer fcp = BUFFER_OF(room);
    bytes_t value;
    vusim_file_fcp(channel, file, &fcp);
    *header = (struct header){0};
    if (!tlv_find(buffer_bytes(&fcp), TAG_FCP, &value) ||
        !tlv_find_within(value, TAG_PROPRIETARY, TAG_GSM_HEADER, &value) || value.len == 0)
        return false;
    memcpy(header->bytes, value.data, value.len);
    header->len = value.len;
    return true;
}

bool gsm_is_cloned(const vusim_channel *channel, const vusim_file *file)
{
    return find_stored(channel, file, &(struct header){0});
}

static void set_bits(uint8_t *byte, unsigned mask, unsigned bits)
{
    *byte = (uint8_t)((*byte & ~mask) | (bits & mask));
}

static void set_size(struct header *header, size_t size)
{
    number_to_bytes(size < UINT16_MAX ? size : UINT16_MAX, header->bytes + HEADER_FILE_SIZE,
                    sizeof(uint16_t));
}

static void start(struct header *header, const vusim_file *file, uint8_t type, size_t len)
{
    header->len = len;
    number_to_bytes(vusim_file_info(file)->id, header->bytes + HEADER_ID, sizeof(uint16_t));
    header->bytes[HEADER_TYPE] = type;
    header->bytes[HEADER_DATA_LENGTH] = (uint8_t)(len - HEADER_DATA_LENGTH - 1);
}

static uint8_t level_of(const vusim_channel *channel, const vusim_file *ef,
                        const struct header_condition *condition)
{
    for (size_t i = 0; i < COUNT_OF(levels); i++)
        if (vusim_file_would_grant(channel, ef, condition->access, condition->ins, levels[i].key))
            return levels[i].level;
    return LEVEL_NEVER;
}

static void set_conditions(const vusim_channel *channel, const vusim_file *ef, bool stored,
                           uint8_t *header)
{
    for (size_t i = 0; i < COUNT_OF(header_conditions); i++) {
        const struct header_condition *condition = &header_conditions[i];
        uint8_t level = level_of(channel, ef, condition);
        if (stored && level == header_level(header, condition))
            continue;
        if (condition->ins) {
            level = vusim_file_info(ef)->structure == VUSIM_CYCLIC ? level : LEVEL_NEVER;
            set_bits(&header[HEADER_INCREASE], INCREASE_ALLOWED, level == LEVEL_NEVER ? 0 : ~0U);
        }
        set_bits(&header[condition->offset], (unsigned)LEVEL_NEVER << condition->shift,
                 (unsigned)level << condition->shift);
    }
}

static void describe_ef(const vusim_channel *channel, const vusim_file *ef, struct header *header)
{
    const struct vusim_file_info *info = vusim_file_info(ef);
    uint8_t *bytes = header->bytes;
    bool stored = find_stored(channel, ef, header);
    if (!stored)
        start(header, ef, HEADER_TYPE_EF, HEADER_OF_EF);

    /* The stored size need not be a whole number of records. */
    size_t size = (size_t)bytes_to_number((bytes_t){bytes + HEADER_FILE_SIZE, sizeof(uint16_t)});
    if (!info->record_length || size / info->record_length != info->record_count)
        set_size(header, vusim_file_content(ef).len);
    if (info->record_length)
        bytes[HEADER_RECORD_LENGTH] = info->record_length;
    bytes[HEADER_STRUCTURE] = structure_codes[info->structure];
    set_conditions(channel, ef, stored, bytes);
    set_bits(&bytes[HEADER_STATUS], HEADER_NOT_INVALIDATED,
             vusim_file_life_cycle(ef) == VUSIM_ACTIVATED ? ~0U : 0);
    if (!stored && info->usable_while_deactivated)
        bytes[HEADER_STATUS] |= HEADER_USABLE_WHEN_INVALIDATED;
}

static uint8_t count_children(const vusim_file *df, unsigned structures)
{
    uint8_t count = 0;
    for (size_t i = 0; count < UINT8_MAX && vusim_file_child(df, i); i++)
        if (vusim_file_info(vusim_file_child(df, i))->structure & structures)
            count++;
    return count;
}

/* Detail 2 */
static uint8_t code_status(const vusim_channel *channel, unsigned key)
{
    struct vusim_pin_status status;
    return vusim_pin_status(channel, key, &status) == SW_OK ? HEADER_CODE_INITIALISED | status.tries
                                                            : 0;
}

static uint8_t count_codes(const vusim_channel *channel)
{
    int count = 0;
    for (size_t i = 0; i < COUNT_OF(levels); i++) {
        count += code_status(channel, levels[i].key) != 0;
        count += code_status(channel, VUSIM_PUK + levels[i].key) != 0;
    }
    return (uint8_t)count;
}

/* Detail 1 */
static unsigned chv1_use(const vusim_channel *channel)
{
    struct vusim_pin_status chv1;
    bool enabled = vusim_pin_status(channel, VUSIM_PIN1, &chv1) == SW_OK && chv1.enabled;
    return enabled ? 0 : HEADER_CHV1_DISABLED;
}

/* The codes are those of DF.GSM. A header that says otherwise of one, as the MF's may (note 2), or
 * has it as not initialised, is not about ours. */
static void update_stored_df(const vusim_channel *channel, uint8_t *bytes)
{
    struct header of_gsm;
    vusim_file *df;
    bool comparable =
        vusim_file_find(channel, VUSIM_PATH_FROM_MF, BYTES(0x7F, 0x20), &df) == SW_OK &&
        find_stored(channel, df, &of_gsm);
    const uint8_t *model = comparable ? of_gsm.bytes : bytes;
    if (!((bytes[HEADER_CHARACTERISTICS] ^ model[HEADER_CHARACTERISTICS]) & HEADER_CHV1_DISABLED))
        set_bits(&bytes[HEADER_CHARACTERISTICS], HEADER_CHV1_DISABLED, chv1_use(channel));
    for (size_t i = 0; i < COUNT_OF(header_codes); i++) {
        uint8_t *code = &bytes[HEADER_CODES + i];
        if ((*code & HEADER_CODE_INITIALISED) && *code == model[HEADER_CODES + i])
            set_bits(code, HEADER_CODE_INITIALISED | HEADER_CODE_TRIES,
                     code_status(channel, header_codes[i]));
    }
}

static void describe_df(const vusim_channel *channel, const vusim_file *df, struct header *header)
{
    uint8_t *bytes = header->bytes;
    if (find_stored(channel, df, header)) {
        update_stored_df(channel, bytes);
        return;
    }
    start(header, df, vusim_file_parent(df) ? HEADER_TYPE_DF : HEADER_TYPE_MF, HEADER_OF_DF);
    set_size(header, vusim_free_memory(channel));
    bytes[HEADER_CHARACTERISTICS] =
        (uint8_t)(CLOCK_STOP_ALLOWED | WORKS_AT_3V_AND_1V8 | chv1_use(channel));
    bytes[HEADER_DF_COUNT] = count_children(df, VUSIM_DF);
    bytes[HEADER_EF_COUNT] = count_children(df, EF_STRUCTURES);
    bytes[HEADER_CODE_COUNT] = count_codes(channel);
    for (size_t i = 0; i < COUNT_OF(header_codes); i++)
        bytes[HEADER_CODES + i] = code_status(channel, header_codes[i]);
}

void gsm_put_header(const vusim_channel *channel, const vusim_file *file, struct vusim_buffer *rsp)
{
    struct header header;
    if (vusim_file_info(file)->structure == VUSIM_DF)
        describe_df(channel, file, &header);
    else
        describe_ef(channel, file, &header);
    buffer_put(rsp, (bytes_t){header.bytes, header.len});
}
