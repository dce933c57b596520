#include "trace/instruction.h"

#include "apdu/gp_class.h"
#include "apdu/hex.h"
#include "runtime/applets.h"

enum {
    CLASS_PROPRIETARY = 0x80,
    REFERENCE_SIZE_MAX = 16,
    P1_HAS_SFI = 0x80,
    SFI_MASK = 0x1F,
    P2_SFI_SHIFT = 3,
};

/* Where the case alone does not tell the direction of the data, or no applet has the instruction
 * (TS 102 221 §11). The data is the card's if P1 and P2, under `mask`, are `from_card`. */
static const struct known {
    uint8_t ins;
    uint16_t mask, from_card;
    const char *name;
} known[] = {
#define ALWAYS 0, 0
#define NEVER 0, 1
    {0x7A, NEVER, "EXCHANGE CAPABILITIES"},
    {0x89, 0x2000, 0x2000, "AUTHENTICATE"},
    {INS_GET_RESPONSE, ALWAYS, "GET RESPONSE"},
    {0xCB, 0x0080, 0x0000, "RETRIEVE DATA"},
};

static const struct known *find_known(uint8_t ins)
{
    for (const struct known *row = known; row < known + COUNT_OF(known); row++)
        if (row->ins == ins)
            return row;
    return NULL;
}

uint8_t class_of_get_response(uint8_t cla)
{
    struct class_byte decoded;
    bool is_uicc = class_decode(cla, &decoded) && decoded.family == VUSIM_CLASS_UICC;
    return is_uicc ? cla ^ CLASS_PROPRIETARY : cla;
}

/* TS 102 221 §7.3.1.1.5, and TS 51.011 §9.4.6 */
bool asks_for_other_le(uint8_t cla, vusim_sw sw)
{
    return (sw & SW1_MASK) == SW_WRONG_LE ||
           (cla == VUSIM_CLASS_GSM && (sw & SW1_MASK) == SW_WRONG_LENGTH && sw != SW_WRONG_LENGTH);
}

enum direction direction_of(const struct session *session, bytes_t header, vusim_sw sw)
{
    uint8_t ins = header.data[1];
    uint64_t p1_p2 = bytes_to_number(bytes_slice(header, 2, 2));
    /* Only an Le can stand for 256, or be wrong. */
    if (header.data[HEADER_SIZE] == 0 || (sw & SW1_MASK) == SW_WRONG_LE)
        return FROM_CARD;
    const struct known *row = find_known(ins);
    if (row)
        return (p1_p2 & row->mask) == row->from_card ? FROM_CARD : TO_CARD;
    if (gp_class_has_mac(header.data[0]))
        return TO_CARD;
    /* It has both forms. A card sends no data with a refusal, and announces what follows data. */
    if (ins == INS_GET_DATA)
        return sw_is_error(sw) || (sw & SW1_MASK) == SW_MORE_DATA ? EITHER_WAY : FROM_CARD;

    struct class_byte cla = {0};
    class_decode(header.data[0], &cla);
    const struct vusim_instruction *instruction =
        applets_lookalike(session->state.channels, cla.family, ins).instruction;
    if (!instruction || instruction->iso_case == VUSIM_CASE_1)
        return EITHER_WAY;
    return instruction->iso_case == VUSIM_CASE_2 ? FROM_CARD : TO_CARD;
}

static void name_missing_file(const struct session *session, const struct vusim_command *cmd,
                              struct subject *subject)
{
    struct class_byte cla = {0};
    class_decode(cmd->cla, &cla);
    const vusim_file *df = session->state.channels[cla.channel].state.selection.df;
    char *end = subject->target;
    if (cmd->p1 == VUSIM_PATH_FROM_MF)
        end = stpcpy(end, "3F00");
    else if (cmd->p1 != P1_BY_AID && df)
        end += strlen(shown_path(df, end));

    bytes_t rest = bytes_slice(cmd->data, 0, REFERENCE_SIZE_MAX);
    size_t step = cmd->p1 == P1_BY_AID ? rest.len : 2;
    for (; rest.len > 0; rest = bytes_from(rest, step)) {
        if (end > subject->target)
            *end++ = '/';
        hex_encode(bytes_slice(rest, 0, step), end);
        end += strlen(end);
    }
}

static unsigned sfi_of(const struct vusim_command *cmd)
{
    static const uint8_t binary[] = {INS_READ_BINARY, INS_UPDATE_BINARY};
    static const uint8_t record[] = {INS_SEARCH_RECORD, INS_READ_RECORD, INS_UPDATE_RECORD};
    if (cmd->cla == VUSIM_CLASS_GSM)
        return 0;
    if (memchr(binary, cmd->ins, sizeof binary))
        return cmd->p1 & P1_HAS_SFI ? cmd->p1 & SFI_MASK : 0;
    return memchr(record, cmd->ins, sizeof record) ? cmd->p2 >> P2_SFI_SHIFT : 0;
}

bool is_pin_instruction(uint8_t ins)
{
    static const uint8_t all[] = {0x20, 0x24, 0x26, 0x28, INS_UNBLOCK_PIN};
    return memchr(all, ins, sizeof all);
}

static uint8_t ins_of(bytes_t command)
{
    return (uint8_t)bytes_to_number(bytes_slice(command, 1, 1));
}

const char *exchange_name(const struct session *session, bytes_t command)
{
    const struct known *row = find_known(ins_of(command));
    return session->command.exchange.name || !row ? session->command.exchange.name : row->name;
}

void exchange_subject(const struct session *session, bytes_t command, struct subject *subject)
{
    uint8_t ins = ins_of(command);
    const char *name = exchange_name(session, command);
    if (name)
        snprintf(subject->command, sizeof subject->command, "%s", name);
    else
        snprintf(subject->command, sizeof subject->command, "instruction %02X", ins);

    struct vusim_command cmd;
    subject->target[0] = '\0';
    if (shown_path(session->command.exchange.file, subject->target) ||
        !command_parse(command, &cmd))
        return;
    if (ins == INS_SELECT)
        name_missing_file(session, &cmd, subject);
    else if (sfi_of(&cmd))
        snprintf(subject->target, sizeof subject->target, "SFI %02X", sfi_of(&cmd));
    else if (is_pin_instruction(ins))
        snprintf(subject->target, sizeof subject->target, "key %02X", cmd.p2);
}
