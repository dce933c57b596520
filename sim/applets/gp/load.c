/*
 * This file has LOAD, and the part of INSTALL that announces it (Card Specification 2.3.1 §11.6 and
 * §9.3.5). Until the last block, a load file is only in session memory.
 */
#include "apdu/install_parameters.h"
#include "apdu/tlv.h"
#include "applets/gp/content.h"

/* Tables 11-48 and 11-58 */
enum {
    TAG_CODE_MINIMUM = 0xC6,
    TAG_DAP_BLOCK = 0xE2,
    TAG_DATA_BLOCK = 0xC4,
    TAG_ICV = 0xD3,
    TAG_CIPHERED_DATA_BLOCK = 0xD4,
};

static vusim_sw check_memory(vusim_channel *channel, const char *what, uint64_t size)
{
    if (size <= vusim_free_memory(channel))
        return SW_OK;
    return REFUSE(channel, SW_NOT_ENOUGH_MEMORY,
                  "%s %llu bytes, but the card has %zu free; raise the setting memory", what,
                  (unsigned long long)size, vusim_free_memory(channel));
}

static vusim_sw check_place(vusim_channel *channel, bytes_t aid)
{
    struct registry_entry entry;
    const char *owner = content_owner_of(channel, aid);
    if (owner)
        return REFUSE(channel, SW_CONDITIONS_NOT_SATISFIED,
                      "the load file AID %s is already that of %s", AID_TEXT(aid), owner);
    size_t count = 0;
    for (bytes_t rest = content_registry(channel); registry_next(&rest, &entry);)
        count += entry.kind == REGISTRY_LOAD_FILE;
    if (count >= LOAD_FILE_COUNT_MAX)
        return REFUSE(channel, SW_NOT_ENOUGH_MEMORY, "the card takes at most %d load files",
                      LOAD_FILE_COUNT_MAX);
    return SW_OK;
}

/* The card has one memory for code and data, and no limit to its volatile memory. */
static vusim_sw check_parameters(vusim_channel *channel, bytes_t field)
{
    bytes_t rest = NO_BYTES;
    uint64_t minimum = 0;
    if (field.len > 0 && !tlv_unwrap(field, INSTALL_TAG_SYSTEM, &rest))
        return REFUSE(channel, SW_INCORRECT_DATA,
                      "the load parameters must be one object with the tag EF");
    for (struct tlv object; rest.len > 0;) {
        if (!tlv_next(&rest, &object) || !is_memory_amount(object.value) ||
            object.tag < TAG_CODE_MINIMUM || object.tag > INSTALL_TAG_QUOTA)
            return REFUSE(channel, SW_INCORRECT_DATA,
                          "the load parameters (EF) may have only C6, C7 and C8, each of 2 or 4 "
                          "bytes");
        minimum += object.tag == INSTALL_TAG_VOLATILE_QUOTA ? 0 : bytes_to_number(object.value);
    }
    return check_memory(channel, "the load parameters C6 and C8 ask for", minimum);
}

vusim_sw load_begin(vusim_channel *channel, const struct load_request *request, struct task *task)
{
    *task = (struct task){TASK_LOADING, keep_aid(request->aid),
                          .loading.is_combined = request->is_combined};
    if (!load_hash_begin(&task->loading.hash, request->hash))
        return REFUSE(channel, SW_INCORRECT_DATA,
                      "the load file data block hash has %zu bytes, but SHA-1 and SHA-2 give 20, "
                      "32, 48 or 64",
                      request->hash.len);
    vusim_sw sw = check_place(channel, request->aid);
    return sw == SW_OK ? check_parameters(channel, request->parameters) : sw;
}

/* Every version of these APIs counts as present. */
static bool is_platform_package(bytes_t aid)
{
    return bytes_start_with(aid, BYTES(0xA0, 0x00, 0x00, 0x00, 0x62)) ||        /* Java Card */
           bytes_start_with(aid, BYTES(0xA0, 0x00, 0x00, 0x01, 0x51)) ||        /* GlobalPlatform */
           bytes_equal(aid, BYTES(0xA0, 0x00, 0x00, 0x00, 0x03, 0x00, 0x00)) || /* Open Platform */
           bytes_start_with(aid, BYTES(0xA0, 0x00, 0x00, 0x00, 0x09)) ||        /* ETSI */
           bytes_start_with(aid, BYTES(0xA0, 0x00, 0x00, 0x00, 0x87));          /* 3GPP */
}

/* A package serves those that import its major version, with its minor version or a lower one. */
static vusim_sw check_import(vusim_channel *channel, struct cap_package wanted)
{
    struct registry_entry file;
    if (is_platform_package(wanted.aid))
        return SW_OK;
    if (!registry_find(content_registry(channel), wanted.aid, &file) ||
        file.kind != REGISTRY_LOAD_FILE)
        return REFUSE(channel, SW_INCORRECT_DATA,
                      "the Import component names the package %s, which is not on the card; load "
                      "it first, as only the APIs of Java Card, GlobalPlatform, ETSI and 3GPP "
                      "count as present",
                      AID_TEXT(wanted.aid));
    if (file.version.len == 2 &&
        (file.version.data[0] != wanted.major || file.version.data[1] < wanted.minor))
        return REFUSE(channel, SW_INCORRECT_DATA,
                      "the Import component asks for version %u.%u of the package %s, but the "
                      "card has %u.%u",
                      wanted.major, wanted.minor, AID_TEXT(wanted.aid), file.version.data[0],
                      file.version.data[1]);
    return SW_OK;
}

static vusim_sw check_package(vusim_channel *channel, const struct task *task, struct cap *cap)
{
    struct vusim_error error;
    if (!cap_finish(&task->loading.cap, cap, &error))
        return REFUSE(channel, SW_INCORRECT_DATA, "%s", error.message);
    if (!bytes_equal(cap->package.aid, kept_aid(&task->aid)))
        return REFUSE(channel, SW_INCORRECT_DATA,
                      "the Header component has the package AID %s, but INSTALL [for load] gave %s",
                      AID_TEXT(cap->package.aid), AID_TEXT(kept_aid(&task->aid)));
    vusim_sw sw = check_place(channel, cap->package.aid);
    bytes_t imports = cap->imports;
    for (struct cap_package wanted; sw == SW_OK && cap_next_import(&imports, &wanted);)
        sw = check_import(channel, wanted);
    return sw == SW_OK ? check_memory(channel, "the load file has", task->loading.size) : sw;
}

vusim_sw load_register(vusim_channel *channel, const struct task *task)
{
    struct cap cap;
    vusim_sw sw = check_package(channel, task, &cap);
    if (sw != SW_OK)
        return sw;
    uint8_t room[CAP_KEPT_CAPACITY];
    const struct registry_entry entry = cap_entry(&cap, task->loading.size, &BUFFER_OF(room));
    return vusim_registry_store(channel, &entry);
}

static vusim_sw refuse_first_tag(vusim_channel *channel, uint8_t tag)
{
    if (tag == TAG_DAP_BLOCK)
        return REFUSE(channel, SW_INCORRECT_DATA,
                      "the load file has a DAP block (E2), but no security domain has the "
                      "privilege DAP Verification to check it");
    if (tag == TAG_ICV || tag == TAG_CIPHERED_DATA_BLOCK)
        return REFUSE(channel, SW_INCORRECT_DATA,
                      "the load file is ciphered (%02X), but no security domain has the privilege "
                      "Ciphered Load File Data Block",
                      tag);
    return REFUSE(channel, SW_INCORRECT_DATA,
                  "the load file starts with %02X, and not with the tag C4 of its data block", tag);
}

/* The tag and the length may themselves be spread over several blocks. */
static vusim_sw read_prefix(vusim_channel *channel, struct file_loading *loading, uint8_t byte)
{
    if (loading->prefix_length == 0 && byte != TAG_DATA_BLOCK)
        return refuse_first_tag(channel, byte);
    loading->prefix[loading->prefix_length++ % sizeof loading->prefix] = byte;
    bytes_t length = bytes_slice(BYTES_OF(loading->prefix), 1, loading->prefix_length - 1U);
    size_t size = 0;
    if (!tlv_take_length(&length, &size) && loading->prefix_length < sizeof loading->prefix)
        return SW_OK;
    if (size == 0)
        return REFUSE(channel, SW_INCORRECT_DATA,
                      "the length of the load file data block (C4) is zero or malformed");
    loading->size = (uint32_t)size;
    return check_memory(channel, "the load file has", size);
}

static vusim_sw read_block(vusim_channel *channel, struct file_loading *loading, bytes_t block)
{
    for (bytes_t byte; loading->size == 0 && bytes_take(&block, 1, &byte);) {
        vusim_sw sw = read_prefix(channel, loading, byte.data[0]);
        if (sw != SW_OK)
            return sw;
    }
    if (block.len > loading->size - loading->received)
        return REFUSE(channel, SW_INCORRECT_DATA,
                      "the blocks have more than the %u bytes that the length of C4 gives",
                      loading->size);
    loading->received += (uint32_t)block.len;
    load_hash_add(&loading->hash, block);
    struct vusim_error error;
    if (!cap_read(&loading->cap, block, &error))
        return REFUSE(channel, SW_INCORRECT_DATA, "%s", error.message);
    return SW_OK;
}

static vusim_sw finish(vusim_channel *channel, struct task *task)
{
    struct file_loading *loading = &task->loading;
    task->kind = loading->is_combined ? TASK_LOADED : NO_TASK;
    if (loading->received < loading->size)
        return REFUSE(channel, SW_INCORRECT_DATA,
                      "the last block came after %u of the %u bytes that the length of C4 gives",
                      loading->received, loading->size);
    if (!load_hash_matches(&loading->hash))
        return REFUSE(channel, SW_INCORRECT_DATA,
                      "the load file does not have the hash that INSTALL [for load] gave");
    return loading->is_combined ? check_package(channel, task, &(struct cap){0})
                                : load_register(channel, task);
}

/* The numbers go on from FF to 00, as hosts send them for a load file of more than 256 blocks. */
static vusim_sw take_block(vusim_channel *channel, const struct vusim_command *cmd,
                           struct task *task)
{
    if (task->kind != TASK_LOADING)
        return REFUSE(channel, SW_CONDITIONS_NOT_SATISFIED,
                      "no load is in progress; begin one with INSTALL [for load]");
    if (cmd->p2 != task->next_block)
        return REFUSE(channel, SW_INCORRECT_P1_P2,
                      "the block number (P2) is %02X, but %02X is next, so the load has ended",
                      cmd->p2, task->next_block);
    task->next_block++;
    vusim_sw sw = read_block(channel, &task->loading, cmd->data);
    return sw == SW_OK && cmd->p1 & P1_FINAL_BLOCK ? finish(channel, task) : sw;
}

vusim_sw gp_load(vusim_channel *channel, const struct vusim_command *cmd, struct vusim_buffer *rsp)
{
    struct content_state *state;
    vusim_sw sw = content_begin(channel, true, &state);
    if (sw != SW_OK)
        return sw;
    sw = take_block(channel, cmd, &state->task);
    if (sw == SW_OK)
        buffer_put(rsp, BYTES(NO_CONFIRMATION));
    else
        content_forget(channel);
    return sw;
}
