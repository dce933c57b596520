#include "perso/profile/proactive_objects.h"

#include <stdio.h>

#include "apdu/cat_facilities.h"
#include "apdu/cat_values.h"
#include "apdu/error.h"
#include "apdu/hex.h"
#include "apdu/sms_tpdu.h"
#include "apdu/text.h"
#include "codec/layout.h"
#include "perso/profile/lookup.h"

enum {
    PLMN_WITH_ACCESS_SIZE = PLMN_SIZE + 2,
};

/* A list, or a text with commas between its members */
typedef bool member_writer(struct draft *draft, size_t number, const char *text,
                           struct vusim_error *error);

static bool split(struct draft *draft, const char *text, member_writer *write, size_t *count,
                  struct vusim_error *error)
{
    for (text += strspn(text, " "); *text; text += strspn(text, " ")) {
        char member[TEXT_UTF8_SIZE];
        size_t len = strcspn(text, ",");
        size_t end = len < sizeof member ? len : sizeof member - 1;
        while (end > 0 && text[end - 1] == ' ')
            end--;
        snprintf(member, sizeof member, "%.*s", (int)end, text);
        if (!write(draft, ++*count, member, error))
            return false;
        text += len + (text[len] == ',');
    }
    return true;
}

static bool each_member(struct draft *draft, struct node list, member_writer *write, size_t *count,
                        struct vusim_error *error)
{
    const char *text;
    *count = 0;
    if (list.json && !json_is_array(list.json) && !json_is_null(list.json))
        return node_text(list, &text, error) && split(draft, text, write, count, error);
    while (*count < json_array_size(list.json))
        if (!node_text(list_item(list, (*count)++), &text, error) ||
            !write(draft, *count, text, error))
            return FAIL_IN(error, "%zu", *count);
    return true;
}

static bool find_facility(const struct cat_facility *table, const char *name, uint8_t *code,
                          struct vusim_error *error)
{
    size_t count = 0;
    size_t i;
    while (table[count].name)
        count++;
    if (!parse_choice(name, table, count, sizeof *table, &i, error))
        return false;
    *code = table[i].code;
    return true;
}

/* The qualifier */

bool write_qualifier(struct draft *draft, const struct parameter *parameter, struct node value,
                     struct vusim_error *error)
{
    const char *text;
    return node_text(value, &text, error) &&
           parse_hex(text, 1, &(struct vusim_buffer){.data = &draft->qualifier, .capacity = 1},
                     error);
}

bool write_named_qualifier(struct draft *draft, const struct parameter *parameter,
                           struct node value, struct vusim_error *error)
{
    const char *text;
    return node_text(value, &text, error) &&
           find_facility(cat_qualifiers(draft->type), text, &draft->qualifier, error);
}

static bool set_bits_if(struct draft *draft, uint8_t bits, struct node value, bool wanted,
                        struct vusim_error *error)
{
    const char *text;
    bool given = false;
    if (value.json && !(node_text(value, &text, error) && parse_bool(text, &given, error)))
        return false;
    if (given == wanted)
        draft->qualifier |= bits;
    return true;
}

bool write_flag(struct draft *draft, const struct parameter *parameter, struct node value,
                struct vusim_error *error)
{
    return set_bits_if(draft, parameter->code, value, true, error);
}

bool write_unless_flag(struct draft *draft, const struct parameter *parameter, struct node value,
                       struct vusim_error *error)
{
    return set_bits_if(draft, parameter->code, value, false, error);
}

/* Data objects */

/* The bytes are whole objects. */
bool write_hex(struct draft *draft, const struct parameter *parameter, struct node value,
               struct vusim_error *error)
{
    uint8_t storage[CAT_COMMAND_SIZE_MAX];
    struct vusim_buffer bytes = BUFFER_OF(storage);
    const char *text;
    if (!node_text(value, &text, error) || !parse_hex(text, 1, &bytes, error))
        return false;
    buffer_put(&draft->objects, buffer_bytes(&bytes));
    return true;
}

static bool put_alpha(struct draft *draft, uint8_t tag, bytes_t prefix, const char *text,
                      struct vusim_error *error)
{
    size_t begun = tlv_begin(&draft->objects, tag);
    buffer_put(&draft->objects, prefix);
    if (!code_text(text, &draft->objects, error))
        return false;
    tlv_end(&draft->objects, begun);
    return true;
}

/* §8.2 */
bool write_alpha(struct draft *draft, const struct parameter *parameter, struct node value,
                 struct vusim_error *error)
{
    const char *text = "";
    return (!value.json || node_text(value, &text, error)) &&
           put_alpha(draft, parameter->code, NO_BYTES, text, error);
}

static bool read_text(struct node value, struct text *text, struct vusim_error *error)
{
    const char *utf8;
    if (!node_text(value, &utf8, error) || !text_from_utf8(utf8, text, error))
        return false;
    text_join_accents(text);
    return true;
}

/* §8.15 */
bool write_text(struct draft *draft, const struct parameter *parameter, struct node value,
                struct vusim_error *error)
{
    struct text text = {0};
    if (!read_text(value, &text, error))
        return false;
    cat_put_text(&draft->objects, parameter->code, &text);
    return true;
}

static bool put_item(struct draft *draft, size_t number, const char *text,
                     struct vusim_error *error)
{
    return put_alpha(draft, CAT_REQUIRED | CAT_ITEM, BYTES((uint8_t)number), text, error);
}

/* §8.9; and §6.6.7, where a null item removes the menu */
bool write_items(struct draft *draft, const struct parameter *parameter, struct node value,
                 struct vusim_error *error)
{
    size_t count;
    if (!each_member(draft, value, put_item, &count, error))
        return false;
    if (count == 0)
        tlv_put(&draft->objects, CAT_REQUIRED | CAT_ITEM, NO_BYTES);
    return count > 0 || parameter->presence != REQUIRED || FAIL(error, "give at least one");
}

/* §8.11 */
bool write_response_length(struct draft *draft, const struct parameter *parameter,
                           struct node value, struct vusim_error *error)
{
    const char *text = "0-255";
    if (value.json && !node_text(value, &text, error))
        return false;
    char first[SCALAR_TEXT_SIZE];
    const char *dash = strchr(text, '-');
    snprintf(first, sizeof first, "%.*s", (int)strcspn(text, "-"), text);
    uint64_t min;
    uint64_t max;
    if (!parse_number(first, 0, UINT8_MAX, &min, error) ||
        !parse_number(dash ? dash + 1 : text, min, UINT8_MAX, &max, error))
        return FAIL(error, "expected a number of characters up to 255, or a range such as 4-8");
    tlv_put(&draft->objects, parameter->code, BYTES((uint8_t)min, (uint8_t)max));
    return true;
}

/* §8.8 */
bool write_duration(struct draft *draft, const struct parameter *parameter, struct node value,
                    struct vusim_error *error)
{
    const char *text;
    uint64_t seconds;
    if (!node_text(value, &text, error) ||
        !parse_number(text, 1, CAT_DURATION_SECONDS_MAX, &seconds, error))
        return false;
    return cat_put_duration(&draft->objects, parameter->code, seconds) ||
           FAIL(error, "above %d, it must be whole minutes", UINT8_MAX);
}

static bool put_event(struct draft *draft, size_t number, const char *text,
                      struct vusim_error *error)
{
    struct vusim_buffer *out = &draft->objects;
    uint8_t code;
    if (!find_facility(cat_events, text, &code, error))
        return false;
    if (!out->overflow && memchr(out->data + out->len - (number - 1), code, number - 1))
        return FAIL(error, "%s is given twice", text);
    buffer_put_number(out, code, 1);
    return true;
}

/* §8.25 */
bool write_events(struct draft *draft, const struct parameter *parameter, struct node value,
                  struct vusim_error *error)
{
    size_t begun = tlv_begin(&draft->objects, parameter->code);
    bool written = each_member(draft, value, put_event, &(size_t){0}, error);
    tlv_end(&draft->objects, begun);
    return written;
}

static bool put_path(struct draft *draft, size_t number, const char *text,
                     struct vusim_error *error)
{
    uint8_t storage[ENTRY_DEPTH_MAX * ID_SIZE];
    struct vusim_buffer given = BUFFER_OF(storage);
    if (hex_decode(bytes_of_text(text), &given) && given.len > ID_SIZE &&
        given.len % ID_SIZE == 0 && bytes_to_number((bytes_t){storage, ID_SIZE}) == ID_MF) {
        buffer_put(&draft->objects, buffer_bytes(&given));
        return true;
    }
    const struct entry *entry = profile_lookup(draft->profile, text, error);
    if (!entry)
        return false;
    if (entry_body(entry)->definition.structure == VUSIM_DF)
        return FAIL(error, "%s is no EF", entry->name);
    size_t start = sizeof storage;
    for (; entry && start > 0; entry = entry->parent) {
        const struct definition *definition = &entry->definition;
        if (definition->aid.len > 0 && draft->aid.len > 0 &&
            !bytes_equal(definition->aid, draft->aid))
            return FAIL(error, "one command takes the files of only one application");
        if (definition->aid.len > 0)
            draft->aid = definition->aid;
        start -= ID_SIZE;
        number_to_bytes(definition->aid.len > 0 ? ID_CURRENT_ADF : definition->id, storage + start,
                        ID_SIZE);
    }
    buffer_put(&draft->objects, bytes_from(BYTES_OF(storage), start));
    return true;
}

/* §8.18, and §6.6.13 for the modes that need it */
bool write_files(struct draft *draft, const struct parameter *parameter, struct node value,
                 struct vusim_error *error)
{
    bool are_needed = draft->qualifier == CAT_FILE_CHANGE ||
                      draft->qualifier == CAT_INIT_AND_FILE_CHANGE ||
                      draft->qualifier == CAT_SESSION_RESET;
    if (!value.json)
        return !are_needed || FAIL(error, "this mode needs them");
    if (draft->qualifier == CAT_APPLICATION_UPDATE)
        return FAIL(error, "this mode takes none");
    size_t begun = tlv_begin(&draft->objects, parameter->code);
    uint8_t *number_of_files = buffer_extend(&draft->objects, 1);
    size_t count;
    if (!each_member(draft, value, put_path, &count, error))
        return false;
    if (number_of_files)
        *number_of_files = (uint8_t)count;
    tlv_end(&draft->objects, begun);
    return count > 0 || FAIL(error, "give at least one");
}

/* §8.60. Without one, 7FFF is the application on the basic channel (§6.4.7): the USIM. */
bool write_aid(struct draft *draft, const struct parameter *parameter, struct node value,
               struct vusim_error *error)
{
    uint8_t storage[AID_SIZE_MAX];
    struct vusim_buffer aid = BUFFER_OF(storage);
    const char *text;
    if (value.json && !(node_text(value, &text, error) && parse_hex(text, 1, &aid, error)))
        return false;
    const struct entry *usim = profile_usim(draft->profile);
    if (!value.json && !(usim && bytes_equal(draft->aid, usim->definition.aid)))
        buffer_put(&aid, draft->aid);
    if (aid.len == 0)
        return draft->qualifier != CAT_APPLICATION_UPDATE || FAIL(error, "this mode needs one");
    tlv_put(&draft->objects, parameter->code, buffer_bytes(&aid));
    return true;
}

/* TS 31.111 §8.90 and §8.97, which are coded as EF.OPLMNwAcT and EF.FPLMN are */
bool write_plmns(struct draft *draft, const struct parameter *parameter, struct node value,
                 struct vusim_error *error)
{
    bool has_access = draft->qualifier == CAT_STEERING_OF_ROAMING;
    if (!has_access && draft->qualifier != CAT_STEERING_OF_ROAMING_WLAN)
        return !value.json || FAIL(error, "only steering of roaming takes them");
    if (!value.json)
        return FAIL(error, "this mode needs them");

    size_t size = has_access ? PLMN_WITH_ACCESS_SIZE : PLMN_SIZE;
    uint8_t list[CAT_COMMAND_SIZE_MAX];
    memset(list, UNUSED_BYTE, sizeof list);
    json_t *fields = json_pack("{sO}", "plmns", value.json);
    bool coded = (fields || FAIL_NO_MEMORY(error)) &&
                 layout_encode(layout_named(has_access ? "plmns_with_access" : "plmns"), fields,
                               list, sizeof list, &(const json_t *){NULL}, error);
    json_decref(fields);
    size_t len = 0;
    while (len + size <= sizeof list && !bytes_are_erased((bytes_t){list + len, PLMN_SIZE}))
        len += size;
    tlv_put(&draft->objects, has_access ? CAT_PLMNS_WITH_ACCESS : CAT_PLMNS, (bytes_t){list, len});
    return coded;
}

/* The length, the type and the digits, as in EF.ADN */
static bool read_number(struct node value, uint8_t coded[DIALLING_NUMBER_SIZE], size_t *digit_count,
                        struct vusim_error *error)
{
    const char *text;
    if (!node_text(value, &text, error))
        return false;
    bool is_international = *text == '+';
    text += is_international;
    if (!check_digits(text, 1, DIALLING_DIGITS_MAX, error))
        return false;
    code_dialling_number(text, is_international, coded);
    *digit_count = strlen(text);
    return true;
}

/* §8.1. Without a tag, the number is only checked. */
bool write_address(struct draft *draft, const struct parameter *parameter, struct node value,
                   struct vusim_error *error)
{
    uint8_t number[DIALLING_NUMBER_SIZE];
    if (!read_number(value, number, &(size_t){0}, error))
        return false;
    if (parameter->code)
        tlv_put(&draft->objects, parameter->code, (bytes_t){number + 1, number[0]});
    return true;
}

/* An SMS-SUBMIT to the number of the key `to`. The terminal sets its message reference. */
bool write_message(struct draft *draft, const struct parameter *parameter, struct node value,
                   struct vusim_error *error)
{
    struct text text = {0};
    uint8_t to[DIALLING_NUMBER_SIZE];
    size_t digit_count;
    if (!read_number(map_value(draft->map, "to"), to, &digit_count, error) ||
        !read_text(value, &text, error))
        return false;

    uint8_t storage[SMS_SEPTETS_MAX], address[SMS_ADDRESS_SIZE_MAX] = {(uint8_t)digit_count};
    struct vusim_buffer body = BUFFER_OF(storage);
    enum sms_alphabet alphabet = text_is_gsm(&text) ? SMS_7_BIT : SMS_UCS2;
    (alphabet == SMS_7_BIT ? text_put_gsm : text_put_ucs2)(&text, &body);
    if (body.overflow || (alphabet == SMS_UCS2 && body.len > SMS_USER_DATA_MAX))
        return FAIL(error, "a message holds 160 characters of the GSM alphabet, or else 70");
    memcpy(address + 1, to + 1, to[0]);

    struct vusim_buffer *out = &draft->objects;
    struct sms_tpdu fields = {.first = SMS_SUBMIT,
                              .address = {address, 1U + to[0]},
                              .coding = sms_scheme_for(alphabet, SMS_NO_CLASS)};
    size_t begun = tlv_begin(out, parameter->code);
    sms_put_with(out, fields, NO_BYTES, buffer_bytes(&body));
    tlv_end(out, begun);
    return true;
}
