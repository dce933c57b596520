#include "perso/profile/tar_list.h"

#include <stdio.h>
#include <strings.h>

#include "apdu/error.h"
#include "apdu/hex.h"
#include "auth/ota_packet.h"
#include "document/value.h"

#define SEPARATORS ", \t\r\n"

enum {
    ITEM_LENGTH_MAX = 96, /* This fits a TAR, an AID, a level and four access domains. */
    DOMAIN_SIZE_MAX = 4,
};

static const char *const applications[] = {
    [TAR_FOR_ISD] = "isd",   [TAR_FOR_MF] = "mf",     [TAR_FOR_SIM] = "sim",
    [TAR_FOR_USIM] = "usim", [TAR_FOR_ISIM] = "isim",
};

bool is_security_level(uint8_t level)
{
    return (level & SPI_INTEGRITY) != SPI_SIGNATURE &&
           level <= (SPI_INTEGRITY | SPI_CIPHERED | SPI_COUNTER);
}

static bool has_tar(const struct tar_list *list, uint32_t tar)
{
    for (size_t i = 0; i < list->count; i++)
        if (list->entries[i].tar == tar)
            return true;
    return false;
}

bool tar_list_add(struct tar_list *list, const struct tar_entry *entry, struct vusim_error *error)
{
    if (has_tar(list, entry->tar))
        return FAIL(error, "the TAR %06X is given twice", entry->tar);
    if (list->count == TAR_COUNT_MAX)
        return FAIL(error, "a card has at most %d TARs for remote management", TAR_COUNT_MAX);
    size_t at = list->count++;
    for (; at > 0 && list->entries[at - 1].tar > entry->tar; at--)
        list->entries[at] = list->entries[at - 1];
    list->entries[at] = *entry;
    return true;
}

void tar_list_encode(const struct tar_list *list, struct vusim_buffer *object)
{
    for (size_t i = 0; i < list->count; i++)
        tars_put(object, &list->entries[i]);
    if (list->count == 0)
        buffer_put(object, NO_TARS);
    if (bytes_equal(buffer_bytes(object), tars_table(NO_BYTES)))
        object->len = 0;
}

/* Returns the access domain that one has if the text leaves it out. */
static uint32_t implied_domain(const struct tar_entry *entry, enum tar_domain which)
{
    if (which == TAR_DOMAIN_OWN)
        return ACCESS_DOMAIN_FULL;
    return entry->domains[which == TAR_DOMAIN_MF_ADMIN ? TAR_DOMAIN_OWN_ADMIN : TAR_DOMAIN_OWN];
}

static bool read_hex(const char *text, size_t min, struct vusim_buffer *out)
{
    return parse_hex(text, min, out, &(struct vusim_error){0});
}

static bool parse_application(const char *text, struct tar_entry *entry, struct vusim_buffer *aid,
                              struct vusim_error *error)
{
    for (entry->application = TAR_FOR_ISD; entry->application < TAR_FOR_AID; entry->application++)
        if (text && strcasecmp(text, applications[entry->application]) == 0)
            return true;
    if (!text || !read_hex(text, REGISTRY_AID_SIZE_MIN, aid))
        return FAIL(error, "expected its application after a colon: isd, mf, sim, usim, isim, or "
                           "the AID of an ADF");
    entry->aid = buffer_bytes(aid);
    return true;
}

static bool parse_level(const char *text, struct tar_entry *entry, struct vusim_error *error)
{
    struct vusim_buffer level = {.data = &entry->level, .capacity = 1};
    entry->has_level = text && *text;
    return !entry->has_level || (read_hex(text, 1, &level) && is_security_level(entry->level)) ||
           FAIL(error, "expected its level as the first byte of an SPI, such as 02, 06 or 16");
}

static size_t domain_count_of(enum tar_application application)
{
    if (application == TAR_FOR_ISD)
        return 0;
    return application == TAR_FOR_MF || application == TAR_FOR_SIM ? TAR_DOMAIN_MF
                                                                   : TAR_DOMAIN_COUNT;
}

static bool parse_domains(char *rest, struct tar_entry *entry, struct vusim_error *error)
{
    size_t count = domain_count_of(entry->application);
    for (enum tar_domain which = 0; which < TAR_DOMAIN_COUNT; which++) {
        const char *text = which < count ? strsep(&rest, ":") : NULL;
        uint8_t storage[DOMAIN_SIZE_MAX];
        struct vusim_buffer coded = BUFFER_OF(storage);
        entry->domains[which] = implied_domain(entry, which);
        if (text && *text &&
            !(read_hex(text, 1, &coded) &&
              access_domain_read(buffer_bytes(&coded), &entry->domains[which])))
            return FAIL(error, "expected each access domain as 00, FF, or 02 and three more bytes");
    }
    return !rest ||
           (count == 0 ? FAIL(error, "the ISD takes no access domain")
                       : FAIL(error, "its application has only %zu access domains", count));
}

static bool parse_entry(char *rest, struct tar_entry *entry, struct vusim_buffer *aid,
                        struct vusim_error *error)
{
    uint8_t storage[TAR_SIZE];
    if (!read_hex(strsep(&rest, ":"), TAR_SIZE, &BUFFER_OF(storage)))
        return FAIL(error, "expected default, none, or TAR:APPLICATION[:LEVEL[:ACCESS]] with a TAR "
                           "of 6 hex digits");
    *entry = (struct tar_entry){.tar = (uint32_t)bytes_to_number(BYTES_OF(storage))};
    return (parse_application(strsep(&rest, ":"), entry, aid, error) &&
            parse_level(strsep(&rest, ":"), entry, error) && parse_domains(rest, entry, error)) ||
           FAIL_IN(error, "the TAR %06X", entry->tar);
}

/* An entry of the text takes the place of the default one for its TAR. */
static bool add_defaults(struct tar_list *list, struct vusim_error *error)
{
    struct tar_entry entry;
    for (bytes_t rest = tars_table(NO_BYTES); tars_next(&rest, &entry);)
        if (!has_tar(list, entry.tar) && !tar_list_add(list, &entry, error))
            return false;
    return true;
}

bool tar_list_parse(const char *text, struct vusim_buffer *object, struct vusim_error *error)
{
    struct tar_list list = {0};
    uint8_t aids[TAR_COUNT_MAX + 1][REGISTRY_AID_SIZE_MAX];
    bool has_defaults = text[strspn(text, SEPARATORS)] == '\0';
    bool has_none = false;
    for (size_t len; *(text += strspn(text, SEPARATORS)); text += len) {
        char item[ITEM_LENGTH_MAX + 1];
        struct tar_entry entry;
        len = strcspn(text, SEPARATORS);
        if (len > ITEM_LENGTH_MAX)
            return FAIL(error, "an entry is too long; put commas between the TARs");
        snprintf(item, sizeof item, "%.*s", (int)len, text);
        if (strcasecmp(item, "default") == 0)
            has_defaults = true;
        else if (strcasecmp(item, "none") == 0)
            has_none = true;
        else if (!parse_entry(item, &entry, &BUFFER_OF(aids[list.count]), error) ||
                 !tar_list_add(&list, &entry, error))
            return false;
    }
    if (has_none && (has_defaults || list.count > 0))
        return FAIL(error, "the word none must stand alone");
    if (has_defaults && !add_defaults(&list, error))
        return false;
    tar_list_encode(&list, object);
    return true;
}

static void put_hex(struct vusim_buffer *out, bytes_t bytes)
{
    char text[2 * REGISTRY_AID_SIZE_MAX + 1];
    hex_encode(bytes, text);
    buffer_put(out, bytes_of_text(text));
}

static void describe_entry(const struct tar_entry *entry, struct vusim_buffer *out)
{
    uint8_t tar[TAR_SIZE];
    number_to_bytes(entry->tar, tar, sizeof tar);
    put_hex(out, BYTES_OF(tar));
    buffer_put(out, BYTES(':'));
    if (entry->application == TAR_FOR_AID)
        put_hex(out, entry->aid);
    else
        buffer_put(out, bytes_of_text(applications[entry->application]));

    size_t count = domain_count_of(entry->application);
    while (count > 0 &&
           entry->domains[count - 1] == implied_domain(entry, (enum tar_domain)(count - 1)))
        count--;
    if (entry->has_level || count > 0)
        buffer_put(out, BYTES(':'));
    if (entry->has_level)
        put_hex(out, BYTES(entry->level));
    for (size_t i = 0; i < count; i++) {
        uint8_t storage[DOMAIN_SIZE_MAX];
        struct vusim_buffer coded = BUFFER_OF(storage);
        access_domain_put(&coded, entry->domains[i]);
        buffer_put(out, BYTES(':'));
        put_hex(out, buffer_bytes(&coded));
    }
}

json_t *tar_list_describe(bytes_t object)
{
    uint8_t text[TAR_COUNT_MAX * (ITEM_LENGTH_MAX + 1)];
    struct vusim_buffer out = BUFFER_OF(text);
    struct tar_entry entry;
    for (bytes_t rest = tars_table(object); tars_next(&rest, &entry);) {
        if (out.len > 0)
            buffer_put(&out, BYTES(','));
        describe_entry(&entry, &out);
    }
    return out.len > 0 ? json_stringn((const char *)text, out.len) : json_string("none");
}
