#include "terminal/modem/pins.h"

#include <ctype.h>

#include "apdu/gsm_header.h"
#include "apdu/tlv.h"
#include "terminal/modem/selection.h"

enum {
    TAG_ENABLED = 0x90, /* TS 102 221 §9.5.2 */
    TAG_USAGE = 0x95,
    TAG_KEY = 0x83,
    USED_FOR_VERIFICATION = 0x08,
    KEYS_OF_A_KIND = 8, /* table 9.3 */
    TRIES_MASK = 0x0F,
    DIGITS_MIN = 4,
};

/* Without its first PIN a card is of no use. Without the second it is only restricted, and error 13
 * would make a client give it up. */
static const struct {
    uint8_t lowest_key, chv, chv_to_unblock;
    enum at_result pin_required, puk_required, blocked_for_good;
} kinds[] = {
    [FIRST_PIN] = {VUSIM_PIN1, 0x01, 0x00, CME_PIN_REQUIRED, CME_PUK_REQUIRED, CME_SIM_FAILURE},
    [SECOND_PIN] = {VUSIM_PIN2, GSM_CHV2, GSM_CHV2, CME_PIN2_REQUIRED, CME_PUK2_REQUIRED,
                    CME_NOT_ALLOWED},
};

static void read_template(bytes_t template, enum pin_index index, struct modem_pin *pin)
{
    bytes_t bits = NO_BYTES;
    uint64_t usage = 0;
    size_t place = 0;
    bool uses_universal = false;
    for (struct tlv object; tlv_next(&template, &object);) {
        uint64_t value = bytes_to_number(object.value);
        if (object.tag == TAG_ENABLED)
            bits = object.value;
        if (object.tag == TAG_KEY) {
            bool is_enabled = bytes_to_number(bytes_slice(bits, place / 8, 1)) & 0x80U >> place % 8;
            place++;
            if (value == VUSIM_UNIVERSAL_PIN)
                uses_universal = is_enabled && (usage & USED_FOR_VERIFICATION);
            else if (!pin->key && value - kinds[index].lowest_key < KEYS_OF_A_KIND)
                *pin = (struct modem_pin){.key = (uint8_t)value, .is_enabled = is_enabled};
        }
        usage = object.tag == TAG_USAGE ? value : 0;
    }
    if (index == FIRST_PIN && !pin->is_enabled && uses_universal)
        *pin = (struct modem_pin){.key = VUSIM_UNIVERSAL_PIN, .is_enabled = true};
}

/* TS 102 221 §11.1.9.1.2 and §11.1.13.1.2 */
static enum at_result ask_tries(struct sim *sim, uint8_t ins, uint8_t key, unsigned *tries)
{
    vusim_sw sw = sim_send(sim, (struct sim_command){.ins = ins, .p2 = key});
    *tries = sw == SW_BLOCKED ? 0 : sw & TRIES_MASK;
    if (sw == SW_BLOCKED || (sw & ~TRIES_MASK) == SW_TRIES_LEFT)
        return AT_OK;
    return sw == SW_DATA_NOT_FOUND ? CME_NOT_FOUND : CME_SIM_FAILURE;
}

static enum at_result select_application(struct sim *sim)
{
    if (!sw_is_success(file_select(sim, 0, &PATH(file_application(sim)))))
        return CME_SIM_FAILURE;
    return !sim_is_2g(sim) || sim->data.len >= HEADER_OF_DF ? AT_OK : CME_SIM_FAILURE;
}

/* From DF.GSM's header, where each CHV is followed by its unblock key */
static enum at_result read_code(const struct sim *sim, enum pin_index index, bool of_puk,
                                unsigned *tries)
{
    uint8_t status = sim->data.data[HEADER_CODES + 2 * index + of_puk];
    *tries = status & HEADER_CODE_TRIES;
    return status & HEADER_CODE_INITIALISED ? AT_OK : CME_NOT_FOUND;
}

/* All but the tries and the need */
static enum at_result identify(struct sim *sim, enum pin_index index, struct modem_pin *pin)
{
    bytes_t template;
    *pin = (struct modem_pin){0};
    TRY(select_application(sim));
    if (sim_is_2g(sim) && read_code(sim, index, false, &pin->tries) == AT_OK) {
        pin->key = kinds[index].lowest_key;
        pin->is_enabled =
            index == SECOND_PIN || !(sim->data.data[HEADER_CHARACTERISTICS] & HEADER_CHV1_DISABLED);
    } else if (!sim_is_2g(sim) && tlv_find_within(sim->data, TAG_FCP, TAG_PIN_STATUS, &template)) {
        read_template(template, index, pin);
    }
    return AT_OK;
}

/* For a blocked PIN: asks for its PUK, unless that is spent or the card has none. */
static enum at_result explain_block(struct sim *sim, enum pin_index index,
                                    const struct modem_pin *pin, enum at_result *need)
{
    unsigned tries = 0;
    enum at_result result = pin_puk_tries(sim, index, pin, &tries);
    *need =
        result == AT_OK && tries > 0 ? kinds[index].puk_required : kinds[index].blocked_for_good;
    return result == CME_NOT_FOUND ? AT_OK : result;
}

enum at_result pin_inquire(struct sim *sim, enum pin_index index, struct modem_pin *pin)
{
    TRY(identify(sim, index, pin));
    enum at_result result =
        pin->key && !sim_is_2g(sim) ? ask_tries(sim, INS_VERIFY_PIN, pin->key, &pin->tries) : AT_OK;
    if (!pin->key || result == CME_NOT_FOUND) {
        *pin = (struct modem_pin){0};
        return AT_OK;
    }
    TRY(result);
    if (pin->tries == 0)
        TRY(explain_block(sim, index, pin, &pin->need));
    else if (pin->is_enabled && !sim->session.is_verified[pin->key])
        pin->need = kinds[index].pin_required;
    /* TS 102 221 §14.2.1: the card still works, and there is nothing left to ask for. */
    if (!pin->is_enabled && pin->need == kinds[index].blocked_for_good)
        pin->need = AT_OK;
    return AT_OK;
}

enum at_result pin_puk_tries(struct sim *sim, enum pin_index index, const struct modem_pin *pin,
                             unsigned *tries)
{
    if (!sim_is_2g(sim))
        return ask_tries(sim, INS_UNBLOCK_PIN, pin->key, tries);
    TRY(select_application(sim));
    return read_code(sim, index, true, tries);
}

bool pin_is_well_formed(bytes_t digits)
{
    for (size_t i = 0; i < digits.len; i++)
        if (!isdigit(digits.data[i]))
            return false;
    return digits.len >= DIGITS_MIN && digits.len <= VUSIM_PIN_SIZE;
}

static enum at_result outcome(vusim_sw sw)
{
    if (sw_is_success(sw))
        return AT_OK;
    if ((sw & ~TRIES_MASK) == SW_TRIES_LEFT || sw == SW_GSM_ACCESS_DENIED)
        return CME_INCORRECT_PASSWORD;
    if (sw == SW_DATA_INVALIDATED || sw == SW_GSM_CHV_STATUS || sw == SW_FUNCTION_NOT_SUPPORTED ||
        sw == SW_WRONG_PARAMETERS)
        return CME_NOT_ALLOWED;
    return sw_is_write_failure(sw) ? CME_MEMORY_FAILURE : CME_SIM_FAILURE;
}

static enum at_result present(struct sim *sim, enum pin_index index, const struct modem_pin *pin,
                              uint8_t ins, const bytes_t values[2])
{
    uint8_t data[2 * VUSIM_PIN_SIZE];
    memset(data, UNUSED_BYTE, sizeof data);
    for (size_t i = 0; i < 2; i++)
        buffer_put(&(struct vusim_buffer){data + i * VUSIM_PIN_SIZE, .capacity = VUSIM_PIN_SIZE},
                   values[i]);
    uint8_t key = pin->key;
    if (sim_is_2g(sim))
        key = ins == INS_UNBLOCK_PIN ? kinds[index].chv_to_unblock : kinds[index].chv;
    bytes_t sent = {data, values[1].len > 0 ? sizeof data : VUSIM_PIN_SIZE};
    vusim_sw sw = sim_send(sim, (struct sim_command){.ins = ins, .p2 = key, .data = sent});
    if (!sw_is_blocked(sw))
        return outcome(sw);
    enum at_result need = kinds[index].blocked_for_good;
    if (ins != INS_UNBLOCK_PIN)
        TRY(explain_block(sim, index, pin, &need));
    return need == CME_SIM_FAILURE && !pin->is_enabled ? CME_NOT_ALLOWED : need;
}

enum at_result pin_present(struct sim *sim, enum pin_index index, uint8_t ins, bytes_t first,
                           bytes_t second)
{
    struct modem_pin pin;
    TRY(identify(sim, index, &pin));
    return pin.key ? present(sim, index, &pin, ins, (bytes_t[]){first, second}) : CME_NOT_ALLOWED;
}

enum at_result pin_satisfy(struct sim *sim, enum pin_index index, bytes_t digits)
{
    struct modem_pin pin;
    TRY(identify(sim, index, &pin));
    return pin.is_enabled ? present(sim, index, &pin, INS_VERIFY_PIN, (bytes_t[]){digits, NO_BYTES})
                          : AT_OK;
}

/* A PIN that is disabled denies nothing, even while it is blocked. */
static enum at_result need_of(struct sim *sim, enum pin_index index)
{
    struct modem_pin pin;
    TRY(pin_inquire(sim, index, &pin));
    return pin.is_enabled && pin.need != AT_OK ? pin.need : CME_NOT_ALLOWED;
}

enum at_result pins_explain_refusal(struct sim *sim)
{
    return need_of(sim, FIRST_PIN);
}

enum at_result pins_blame_second(struct sim *sim, enum at_result result)
{
    return result == CME_NOT_ALLOWED ? need_of(sim, SECOND_PIN) : result;
}
