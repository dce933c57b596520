/* Bytes for each reader of apdu/ and fs/; then a layout's name, and JSON to write over them. */
#include "fuzz.h"

#include <stdlib.h>

#include "apdu/atr.h"
#include "apdu/cap.h"
#include "apdu/cat.h"
#include "apdu/coding.h"
#include "apdu/hex.h"
#include "apdu/install_parameters.h"
#include "apdu/text.h"
#include "codec/layout.h"
#include "fs/access.h"

enum {
    ROOM = 4096,
};

static void try_tlv(bytes_t bytes)
{
    uint8_t storage[ROOM];
    struct tlv object;
    bytes_t value;
    for (bytes_t rest = bytes; tlv_next(&rest, &object);) {
        struct vusim_buffer out = BUFFER_OF(storage);
        tlv_put(&out, object.tag, object.value);
        EXPECT(out.overflow || (tlv_unwrap(buffer_bytes(&out), object.tag, &value) &&
                                bytes_equal(value, object.value)));
    }
    for (bytes_t rest = bytes; cat_next(&rest, &object);)
        EXPECT(cat_find(bytes, object.tag, &value) || !cat_is_whole(bytes));
    for (bytes_t rest = bytes; lv_next(&rest, &value);)
        EXPECT(rest.len + value.len < bytes.len);
    tlv_take_der_length(&(bytes_t){bytes.data, bytes.len}, &(size_t){0});
    cat_read_command(bytes, &(struct cat_message){0});
    cat_read_response(bytes, &(struct cat_message){0});
}

static void try_file_control(bytes_t bytes)
{
    uint8_t storage[ROOM];
    struct vusim_buffer out = BUFFER_OF(storage);
    struct fcp fcp;
    if (fcp_decode_template(bytes, &fcp)) {
        fcp_encode(&fcp, &out);
        EXPECT(out.len > FCP_SIZE_MAX || fcp_decode(buffer_bytes(&out), &fcp));
    }
    out = BUFFER_OF(storage);
    if (fcp_decode(bytes, &fcp)) {
        fcp_replace_security(bytes, TAG_SECURITY_COMPACT, BYTES(0), &out);
        fcp_set_life_cycle(&out, VUSIM_DEACTIVATED);
        fcp_set_size(&out, &fcp.info, fcp.size);
        fcp_set_usage(&out, 1, 2);
    }
    const struct access_request request = {.mode = VUSIM_ACCESS_READ,
                                           .command = &(struct vusim_command){0}};
    for (int is_compact = 0; is_compact < 2; is_compact++) {
        enum fcp_tag format = is_compact ? TAG_SECURITY_COMPACT : TAG_SECURITY_EXPANDED;
        access_rule_grants(format, bytes, &request);
        access_rule_keys(format, bytes);
    }
    access_reference(bytes, DEFAULT_ENVIRONMENT);
}

/* Text that was read can be written, and reads the same again. */
static void expect_text_to_last(const struct text *text, struct alpha_form form)
{
    uint8_t storage[ROOM];
    char utf8[TEXT_UTF8_SIZE];
    char utf8_again[TEXT_UTF8_SIZE];
    struct vusim_buffer out = BUFFER_OF(storage);
    struct text again = {0};
    struct vusim_error error;
    EXPECT_OR_SAY(alpha_put(text, form, false, &out, &error) &&
                      alpha_read(buffer_bytes(&out), &again, &form, &error),
                  error.message);
    text_to_utf8(text, utf8);
    text_to_utf8(&again, utf8_again);
    EXPECT_OR_SAY(strcmp(utf8, utf8_again) == 0, utf8);
}

static void try_text(bytes_t bytes)
{
    static const struct alpha_form any;
    struct vusim_error error;
    struct alpha_form form;
    struct text texts[5] = {0};
    char *utf8 = text_of(bytes);
    if (alpha_read(bytes, &texts[0], &form, &error))
        expect_text_to_last(&texts[0], form);
    if (text_read_gsm(bytes, &texts[1], &error))
        expect_text_to_last(&texts[1], any);
    if (text_read_packed(bytes, bytes.len % 8, &texts[2], &error))
        expect_text_to_last(&texts[2], any);
    if (text_read_ucs2(bytes, &texts[3], &error))
        expect_text_to_last(&texts[3], any);
    if (text_from_utf8(utf8, &texts[4], &error)) {
        text_join_accents(&texts[4]);
        expect_text_to_last(&texts[4], any);
    }
    free(utf8);

    uint8_t storage[16];
    hex_decode(bytes, &BUFFER_OF(storage));
    bcd_read(bytes, 0, BCD_DIGITS, (char[BCD_DIGITS_MAX + 1]){0}, &error);
    atr_parse(bytes, &(unsigned){0}, &error);
}

/* What decodes, encodes to the same fields. */
static void try_decoding(const struct layout *layout, bytes_t bytes)
{
    struct vusim_error error = {""};
    json_t *fields = layout_decode(layout, bytes, &error);
    if (!fields) {
        expect_message(&error);
        return;
    }
    uint8_t *out = malloc(bytes.len);
    const json_t *culprit;
    EXPECT(out);
    memset(out, UNUSED_BYTE, bytes.len);
    EXPECT_OR_SAY(layout_encode(layout, fields, out, bytes.len, &culprit, &error), error.message);
    json_t *again = layout_decode(layout, (bytes_t){out, bytes.len}, &error);
    EXPECT_OR_SAY(json_equal(fields, again), json_dumps(fields, 0));
    json_decref(again);
    json_decref(fields);
    free(out);
}

static void try_layout(const struct layout *layout, struct blob content, bytes_t json)
{
    struct vusim_error error = {""};
    const json_t *culprit;
    try_decoding(layout, blob_bytes(content));
    json_t *fields = json_loadb((const char *)json.data, json.len, 0, NULL);
    if (fields && layout_encode(layout, fields, content.data, content.len, &culprit, &error))
        try_decoding(layout, blob_bytes(content));
    else if (fields)
        expect_message(&error);
    json_decref(fields);
}

/* Returns the load file's entry for the registry, or nothing if the file is refused. */
static bytes_t read_load_file(bytes_t bytes, size_t piece_size, struct vusim_buffer *out)
{
    struct cap_reader reader = {0};
    struct cap cap;
    struct vusim_error error = {""};
    bool is_good = true;
    for (size_t at = 0; is_good && at < bytes.len; at += piece_size)
        is_good = cap_read(&reader, bytes_slice(bytes, at, piece_size), &error);
    if (!is_good || !cap_finish(&reader, &cap, &error)) {
        expect_message(&error);
        return NO_BYTES;
    }
    uint8_t room[CAP_KEPT_CAPACITY];
    struct registry_entry entry = cap_entry(&cap, (uint32_t)bytes.len, &BUFFER_OF(room));
    registry_put(out, &entry);
    EXPECT(!out->overflow && out->len <= registry_entry_size(&entry));
    EXPECT_OR_SAY(registry_check(buffer_bytes(out), &error), error.message);
    return buffer_bytes(out);
}

static void try_card_content(bytes_t bytes)
{
    uint8_t whole[ROOM], in_pieces[ROOM];
    EXPECT(bytes_equal(read_load_file(bytes, bytes.len, &BUFFER_OF(whole)),
                       read_load_file(bytes, 1, &BUFFER_OF(in_pieces))));

    struct install_parameters parameters;
    struct vusim_error error = {""};
    if (install_parameters_read(bytes, &parameters, &error)) {
        EXPECT(install_parameters_tars(&parameters, bytes).len % INSTALL_TAR_SIZE == 0);
        EXPECT(parameters.toolkit.menu.len % MENU_PLACE_SIZE == 0);
    } else {
        expect_message(&error);
    }
    install_parameters_amount(bytes, INSTALL_TAG_RESERVED);

    error = (struct vusim_error){""};
    if (!registry_check(bytes, &error))
        expect_message(&error);
}

void fuzz(bytes_t input)
{
    struct blob bytes = {0};
    struct blob part = {0};
    take_part(&input, &bytes);
    take_part(&input, &part);
    char *name = text_of(blob_bytes(part));
    const struct layout *layout = layout_named(name);
    if (layout && bytes.len > 0) {
        try_layout(layout, bytes, input);
    } else {
        try_tlv(blob_bytes(bytes));
        try_file_control(blob_bytes(bytes));
        try_text(blob_bytes(bytes));
        try_card_content(blob_bytes(bytes));
    }
    free(name);
    blob_free(&part);
    blob_free(&bytes);
}
