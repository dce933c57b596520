/*
 * This file has GET STATUS (Card Specification 2.3.1 §11.4), and the two objects of GET DATA that
 * also describe the card's content.
 */
#include "apdu/tlv.h"
#include "applets/gp/content.h"
#include "applets/gp/isd.h"
#include "privileged/download.h"
#include "privileged/euicc.h"

/* Tables 11-33 and 11-34 */
enum {
    OF_ISSUER_DOMAIN = 0x80,
    OF_APPLICATIONS = 0x40,
    OF_LOAD_FILES = 0x20,
    OF_MODULES = 0x10,
    P1_SUBSETS = 0xF0,
    P1_OTHER_REQUESTS = 0x0C,
    P2_NEXT = 0x01,
    P2_TAGGED = 0x02,

    SW_MORE_ENTRIES = 0x6310,
};

/* Tables 11-30 and 11-35 to 11-37, and TS 102 226 §8.2.1.6 and §8.2.1.7.2 */
enum {
    TAG_LIST = 0x5C,
    TAG_ENTRY = 0xE3,
    TAG_LIFE_CYCLE = 0x9F70,
    TAG_PRIVILEGES = 0xC5,
    TAG_LOAD_FILE = 0xC4,
    TAG_VERSION = 0xCE,
    TAG_MODULE = 0x84,
    TAG_DOMAIN = 0xCC,
    TAG_SCP_REGISTRY_DATA = 0xEA,
    TAG_MENU_PARAMETERS = 0x80,
    TAG_APPLICATION_TEMPLATE = 0x61,
    TAG_APPLICATION_COUNT = 0x81,
    TAG_FREE_MEMORY = 0x82,
    TAG_FREE_VOLATILE_MEMORY = 0x83,
};

enum {
    STATE_LOADED = 0x01,
    STATE_PERSONALIZED = 0x0F,
    PRIVILEGE_SECURITY_DOMAIN = 0x800000,
    /* Besides that one, these are Card Lock, Card Terminate, Trusted Path, Authorized Management,
     * Global Delete, Global Lock, Global Registry and Final Application. */
    PRIVILEGES_OF_ISSUER = 0x98DE00,
    /* A sysmoEUICC1 has CVM Management for Card Lock and Card Terminate, and no Final Application.
     */
    PRIVILEGES_OF_CHIP = 0x82DC00,
    STATE_DISABLED = 0x1F, /* These two are an ISD-P's (SGP.02). */
    STATE_ENABLED = 0x3F,

    RESPONSE_SIZE = 239, /* This still fits after padding and an R-MAC. */
    ENTRY_SIZE_MAX = 2 * CAP_KEPT_CAPACITY,
    VOLATILE_MEMORY_SIZE = 0x7FFF,
};

/* A visitor gets each entry with the subset that it is listed in. */
struct visitor {
    const vusim_channel *channel;
    void (*visit)(void *context, const struct registry_entry *entry, unsigned subset);
    void *context;
};

static void visit_issuer_domain(const struct visitor *visitor)
{
    const vusim_card *card = vusim_card_of(visitor->channel);
    struct registry_entry entry;
    bool has_card_reset = !registry_find_default(vusim_registry(card), &entry);
    entry = (struct registry_entry){
        .aid = isd.aid(card),
        .life_cycle = (uint8_t)vusim_card_state(card),
        .privileges = PRIVILEGES_OF_ISSUER | (has_card_reset ? PRIVILEGE_CARD_RESET : 0),
    };
    visitor->visit(visitor->context, &entry, OF_ISSUER_DOMAIN);
}

static void visit_residents(const struct visitor *visitor)
{
    struct resident resident;
    for (size_t cursor = 0;
         vusim_resident_next(vusim_card_of(visitor->channel), &cursor, &resident);) {
        bool is_domain = resident.kind == RESIDENT_DOMAIN;
        struct registry_entry entry = {
            .aid = resident.aid,
            .life_cycle = (is_domain ? STATE_PERSONALIZED : STATE_SELECTABLE) |
                          (resident.is_locked ? STATE_LOCKED : 0),
            .privileges = is_domain ? PRIVILEGE_SECURITY_DOMAIN : 0,
            .load_file = resident.kind == RESIDENT_APPLET ? NATIVE_LOAD_FILE : NO_BYTES,
        };
        if (!bytes_equal(resident.aid, isd.aid(vusim_card_of(visitor->channel))))
            visitor->visit(visitor->context, &entry, OF_APPLICATIONS);
    }
}

static void visit_native_load_file(const struct visitor *visitor, unsigned subset)
{
    uint8_t room[CAP_KEPT_CAPACITY];
    struct vusim_buffer modules = BUFFER_OF(room);
    const struct vusim_applet *module;
    for (size_t i = 0; (module = vusim_module_at(vusim_card_of(visitor->channel), i)); i++)
        lv_put(&modules, module->aid);
    struct registry_entry entry = {
        .aid = NATIVE_LOAD_FILE, .version = BYTES(1, 0), .modules = buffer_bytes(&modules)};
    visitor->visit(visitor->context, &entry, subset);
}

static void visit_registry(const struct visitor *visitor, enum registry_kind kind, unsigned subset)
{
    struct registry_entry entry;
    for (bytes_t rest = vusim_registry(vusim_card_of(visitor->channel));
         registry_next(&rest, &entry);)
        if (entry.kind == kind)
            visitor->visit(visitor->context, &entry, subset);
}

/* The ISD-R lists the eUICC's own domains, and nothing within a profile. In the place of an ISD, it
 * describes the chip under GlobalPlatform's default AID, as a physical eUICC does. */
static void visit_chip(const struct visitor *visitor, unsigned subsets)
{
    const vusim_card *card = vusim_card_of(visitor->channel);
    struct registry_entry entry = {.aid = BYTES(0xA0, 0x00, 0x00, 0x01, 0x51, 0x00, 0x00, 0x00),
                                   .life_cycle = CARD_SECURED,
                                   .privileges = PRIVILEGES_OF_CHIP};
    if (subsets & OF_ISSUER_DOMAIN)
        visitor->visit(visitor->context, &entry, OF_ISSUER_DOMAIN);
    if (!(subsets & OF_APPLICATIONS))
        return;
    entry = (struct registry_entry){.aid = vusim_instance_aid(visitor->channel),
                                    .life_cycle = STATE_PERSONALIZED,
                                    .privileges = PRIVILEGE_SECURITY_DOMAIN};
    visitor->visit(visitor->context, &entry, OF_APPLICATIONS);
    struct isdp isdp;
    for (bytes_t rest = vusim_isdps(card); isdp_next(&rest, &isdp);) {
        entry.aid = isdp.aid;
        entry.life_cycle = isdp.number == vusim_enabled_isdp(card) ? STATE_ENABLED : STATE_DISABLED;
        visitor->visit(visitor->context, &entry, OF_APPLICATIONS);
    }
}

static void visit_subsets(const struct visitor *visitor, unsigned subsets)
{
    if (vusim_runs_for_chip(visitor->channel)) {
        visit_chip(visitor, subsets);
        return;
    }
    if (subsets & OF_ISSUER_DOMAIN)
        visit_issuer_domain(visitor);
    if (subsets & OF_APPLICATIONS) {
        visit_residents(visitor);
        visit_registry(visitor, REGISTRY_INSTANCE, OF_APPLICATIONS);
    }
    if (subsets & (OF_LOAD_FILES | OF_MODULES)) {
        unsigned subset = subsets & OF_MODULES ? OF_MODULES : OF_LOAD_FILES;
        visit_native_load_file(visitor, subset);
        visit_registry(visitor, REGISTRY_LOAD_FILE, subset);
    }
}

/* Returns the tag's bit in a listing's `tags`, or 0 if no entry has such an object. */
static uint32_t bit_of(uint32_t tag)
{
    static const uint32_t tags[] = {TAG_REGISTRY_AID, TAG_LIFE_CYCLE,       TAG_PRIVILEGES,
                                    TAG_LOAD_FILE,    TAG_VERSION,          TAG_MODULE,
                                    TAG_DOMAIN,       TAG_SCP_REGISTRY_DATA};
    for (size_t i = 0; i < COUNT_OF(tags); i++)
        if (tags[i] == tag)
            return UINT32_C(1) << i;
    return 0;
}

/* A page is the part of the whole list that one response has. */
struct page {
    const vusim_channel *channel;
    const struct listing *listing;
    struct vusim_buffer *rsp;
    size_t room;
    size_t offset; /* That of the next entry in the whole list */
    bool is_full;
};

static void put_wanted(const struct page *page, struct vusim_buffer *out, uint32_t tag,
                       bytes_t value)
{
    if (value.len > 0 && page->listing->tags & bit_of(tag))
        tlv_put(out, tag, value);
}

static void put_menu(const vusim_channel *channel, bytes_t aid, struct vusim_buffer *out)
{
    size_t data = tlv_begin(out, TAG_SCP_REGISTRY_DATA);
    size_t menu = tlv_begin(out, TAG_MENU_PARAMETERS);
    vusim_put_menu_parameters(channel, aid, out);
    tlv_end(out, menu);
    tlv_end(out, data);
}

static void put_tagged(const struct page *page, const struct registry_entry *entry, unsigned subset,
                       struct vusim_buffer *out)
{
    bool is_load_file = subset <= OF_LOAD_FILES;
    uint8_t privileges[PRIVILEGES_SIZE];
    number_to_bytes(entry->privileges, privileges, sizeof privileges);
    size_t begun = tlv_begin(out, TAG_ENTRY);
    put_wanted(page, out, TAG_REGISTRY_AID, entry->aid);
    put_wanted(page, out, TAG_LIFE_CYCLE, BYTES(is_load_file ? STATE_LOADED : entry->life_cycle));
    put_wanted(page, out, TAG_PRIVILEGES, is_load_file ? NO_BYTES : BYTES_OF(privileges));
    put_wanted(page, out, TAG_LOAD_FILE, entry->load_file);
    put_wanted(page, out, TAG_VERSION, entry->version);
    for (bytes_t rest = entry->modules, aid; subset == OF_MODULES && lv_next(&rest, &aid);)
        put_wanted(page, out, TAG_MODULE, aid);
    put_wanted(page, out, TAG_DOMAIN,
               subset == OF_ISSUER_DOMAIN ? NO_BYTES : vusim_instance_aid(page->channel));
    if (!is_load_file && !vusim_runs_for_chip(page->channel) &&
        page->listing->tags & bit_of(TAG_SCP_REGISTRY_DATA))
        put_menu(page->channel, entry->aid, out);
    tlv_end(out, begun);
}

/* This is the format of Card Specification 2.1.1, which has only the first byte of privileges. */
static void put_untagged(const struct registry_entry *entry, unsigned subset,
                         struct vusim_buffer *out)
{
    lv_put(out, entry->aid);
    buffer_put_number(out, subset <= OF_LOAD_FILES ? STATE_LOADED : entry->life_cycle, 1);
    buffer_put_number(out, entry->privileges >> 16, 1);
    if (subset != OF_MODULES)
        return;
    size_t count = 0;
    for (bytes_t rest = entry->modules; lv_next(&rest, &(bytes_t){0});)
        count++;
    buffer_put_number(out, count, 1);
    buffer_put(out, entry->modules);
}

/* An entry is split only if no response could hold it whole. */
static void add_to_page(void *context, const struct registry_entry *entry, unsigned subset)
{
    struct page *page = context;
    const struct listing *listing = page->listing;
    if (page->is_full ||
        (subset != OF_ISSUER_DOMAIN && !bytes_start_with(entry->aid, kept_aid(&listing->search))))
        return;
    uint8_t room[ENTRY_SIZE_MAX];
    struct vusim_buffer coded = BUFFER_OF(room);
    if (listing->p2 & P2_TAGGED)
        put_tagged(page, entry, subset, &coded);
    else
        put_untagged(entry, subset, &coded);
    size_t sent = listing->done > page->offset ? listing->done - page->offset : 0;
    bytes_t left = bytes_from(buffer_bytes(&coded), sent);
    page->offset += coded.len;
    page->rsp->overflow |= coded.overflow;
    page->is_full = page->rsp->len + left.len > page->room;
    if (!page->is_full || page->rsp->len == 0)
        buffer_put(page->rsp, bytes_slice(left, 0, page->room));
}

static vusim_sw read_criteria(vusim_channel *channel, bytes_t rest, struct listing *listing)
{
    bytes_t aid;
    if (!tlv_take(&rest, TAG_REGISTRY_AID, &aid) || aid.len > REGISTRY_AID_SIZE_MAX)
        return REFUSE(channel, SW_INCORRECT_DATA,
                      "the data must start with the tag 4F and up to 16 bytes of an AID; 4F00 "
                      "finds all");
    /* A sysmoEUICC1 gives this answer even if the rest of the data is malformed. */
    if (vusim_runs_for_chip(channel) && !(listing->p1 & (OF_ISSUER_DOMAIN | OF_APPLICATIONS)))
        return REFUSE(channel, SW_DATA_NOT_FOUND, "the ISD-R has no load files");
    listing->search = keep_aid(aid);
    for (struct tlv object; rest.len > 0;) {
        if (!tlv_next(&rest, &object))
            return REFUSE(channel, SW_INCORRECT_DATA, "the data after the AID is not BER-TLV");
        if (object.tag != TAG_LIST) {
            vusim_note(channel, "the card searches only by AID, and not by the tag %02X",
                       object.tag);
            continue;
        }
        listing->tags = 0;
        for (uint32_t tag; tlv_take_tag(&object.value, &tag);)
            listing->tags |= bit_of(tag);
        if (object.value.len > 0)
            return REFUSE(channel, SW_INCORRECT_DATA, "the tag list (5C) ends within a tag");
    }
    return SW_OK;
}

static vusim_sw read_request(vusim_channel *channel, const struct vusim_command *cmd,
                             struct listing *listing)
{
    uint8_t p1 = cmd->p1 & P1_SUBSETS, p2 = cmd->p2 & P2_TAGGED;
    if (p1 == 0 || cmd->p1 & P1_OTHER_REQUESTS)
        return REFUSE(channel, SW_INCORRECT_P1_P2,
                      "P1 is %02X, but the card lists 80, 40, 20, 10 and their sums", cmd->p1);
    if (!(cmd->p2 & P2_NEXT)) {
        *listing = (struct listing){p1, p2, .tags = UINT32_MAX};
        return read_criteria(channel, cmd->data, listing);
    }
    if (listing->p1 != p1 || listing->p2 != p2)
        return REFUSE(channel, SW_CONDITIONS_NOT_SATISFIED,
                      "P2 asks for the next occurrence, but no such GET STATUS has answered 6310");
    return SW_OK;
}

vusim_sw gp_get_status(vusim_channel *channel, const struct vusim_command *cmd,
                       struct vusim_buffer *rsp)
{
    struct content_state *state;
    vusim_sw sw = content_begin(channel, false, &state);
    if (sw != SW_OK)
        return sw;
    struct listing listing = state->listing;
    sw = read_request(channel, cmd, &listing);
    if (sw != SW_OK)
        return sw;
    struct page page = {channel, &listing, rsp,
                        .room = rsp->capacity < RESPONSE_SIZE ? rsp->capacity : RESPONSE_SIZE};
    visit_subsets(&(struct visitor){channel, add_to_page, &page}, listing.p1);
    listing.done += (uint32_t)rsp->len;
    if (vusim_is_remote(channel) || vusim_le_suits(channel, rsp->len))
        state->listing = page.is_full ? listing : (struct listing){0};
    if (rsp->len == 0)
        return REFUSE(channel, SW_DATA_NOT_FOUND, "no AID in this list starts with %s",
                      AID_TEXT(kept_aid(&listing.search)));
    return page.is_full ? SW_MORE_ENTRIES : SW_OK;
}

static void put_template(void *out, const struct registry_entry *entry, unsigned subset)
{
    size_t begun = tlv_begin(out, TAG_APPLICATION_TEMPLATE);
    tlv_put(out, TAG_REGISTRY_AID, entry->aid);
    tlv_end(out, begun);
}

void gp_put_applications(vusim_channel *channel, struct vusim_buffer *out)
{
    visit_subsets(&(struct visitor){channel, put_template, out},
                  OF_ISSUER_DOMAIN | OF_APPLICATIONS);
}

static void count_entry(void *count, const struct registry_entry *entry, unsigned subset)
{
    ++*(size_t *)count;
}

/* Volatile memory never runs out, so the card reports the most that a Java Card's short can say. */
void gp_put_resources(vusim_channel *channel, struct vusim_buffer *out)
{
    size_t count = 0;
    visit_subsets(&(struct visitor){channel, count_entry, &count}, OF_APPLICATIONS);
    tlv_put_number(out, TAG_APPLICATION_COUNT, count, sizeof(uint16_t));
    tlv_put_number(out, TAG_FREE_MEMORY,
                   vusim_runs_for_chip(channel) ? vusim_euicc_free_memory(vusim_card_of(channel))
                                                : vusim_free_memory(channel),
                   sizeof(uint32_t));
    tlv_put_number(out, TAG_FREE_VOLATILE_MEMORY, VOLATILE_MEMORY_SIZE, sizeof(uint32_t));
}
