/* This file makes an FCP from the header of a GSM SIM's file (TS 51.011 §9.2.1). */
#include "apdu/gsm_header.h"
#include "apdu/tlv.h"
#include "fs/access.h"
#include "perso/import/pysim/dump.h"

bool is_gsm_header(bytes_t answer)
{
    if (answer.len <= HEADER_STRUCTURE || answer.data[0] == TAG_FCP)
        return false;
    uint8_t type = answer.data[HEADER_TYPE];
    return type == HEADER_TYPE_MF || type == HEADER_TYPE_DF || type == HEADER_TYPE_EF;
}

static void put_condition(struct vusim_buffer *rule, uint8_t level)
{
    static const uint8_t conditions[LEVEL_NEVER + 1] = {
        [LEVEL_ALWAYS] = TAG_ALWAYS,
        [LEVEL_CHV1] = VUSIM_PIN1,
        [LEVEL_CHV2] = VUSIM_PIN2,
        [LEVEL_NEVER] = TAG_NEVER,
    };
    access_put_condition(conditions[level] ? conditions[level] : VUSIM_ADM1, rule);
}

static void put_rule(const uint8_t *header, struct vusim_buffer *rule)
{
    for (size_t i = 0; i < COUNT_OF(header_conditions); i++) {
        const struct header_condition *condition = &header_conditions[i];
        if (condition->ins)
            tlv_put_number(rule, TAG_ACCESS_INSTRUCTION, condition->ins, 1);
        else
            tlv_put_number(rule, TAG_ACCESS_MODE, condition->access, 1);
        put_condition(rule, header_level(header, condition));
    }
}

static bool read_ef(bytes_t header, struct fcp *fcp)
{
    struct vusim_file_info *info = &fcp->info;
    uint8_t status = header.data[HEADER_STATUS];
    uint8_t structure = header.data[HEADER_STRUCTURE];
    info->life_cycle = status & HEADER_NOT_INVALIDATED ? VUSIM_ACTIVATED : VUSIM_DEACTIVATED;
    info->usable_while_deactivated = status & HEADER_USABLE_WHEN_INVALIDATED;
    fcp->size = (size_t)bytes_to_number(bytes_slice(header, HEADER_FILE_SIZE, sizeof(uint16_t)));
    if (structure == HEADER_TRANSPARENT) {
        info->structure = VUSIM_TRANSPARENT;
        return true;
    }

    info->structure = structure == HEADER_CYCLIC ? VUSIM_CYCLIC : VUSIM_LINEAR;
    info->record_length = (uint8_t)bytes_to_number(bytes_slice(header, HEADER_RECORD_LENGTH, 1));
    size_t count = info->record_length ? fcp->size / info->record_length : 0;
    info->record_count = (uint8_t)(count < UINT8_MAX ? count : UINT8_MAX);
    fcp->size = (size_t)info->record_count * info->record_length;
    return count > 0 && (structure == HEADER_LINEAR || structure == HEADER_CYCLIC);
}

bool dump_take_gsm_header(struct dump_file *file)
{
    bytes_t header = file->answer;
    uint16_t id = (uint16_t)bytes_to_number(bytes_slice(header, HEADER_ID, ID_SIZE));
    struct fcp fcp = {
        .info.structure = VUSIM_DF,
        .info.id = !file->parent ? ID_MF
                   : file->id    ? file->id
                                 : id,
        .gsm_header = header,
    };
    uint8_t room[RULE_SIZE_MAX];
    struct vusim_buffer rule = BUFFER_OF(room);
    if (header.data[HEADER_TYPE] != HEADER_TYPE_EF)
        rule_encode_for_df(&rule);
    else if (read_ef(header, &fcp))
        put_rule(header.data, &rule);
    else
        return false;
    fcp.info.usable_while_deactivated |=
        fcp.info.life_cycle == VUSIM_DEACTIVATED && dump_file_was_read(file);
    file->answer = NO_BYTES; /* the FCP is ours, and takes no amendments */
    return dump_encode(file, fcp, buffer_bytes(&rule));
}
