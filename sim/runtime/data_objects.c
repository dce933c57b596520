/*
 * This file transfers the data objects of a BER-TLV file in blocks (TS 102 221 §11.3). The file's
 * content is its objects, end to end. An object in transfer is kept with its channel.
 */
#include "runtime/data_objects.h"

#include <stdlib.h>

#include "apdu/tlv.h"
#include "fs/journal.h"
#include "runtime/channel.h"

enum {
    TAG_LIST = 0x5C,
    HEADER_SIZE_MAX = TAG_SIZE_MAX + 4,
};

/* §11.3.0: of the context-specific class, in its shortest form */
static bool is_allowed(uint32_t tag)
{
    if (tag <= UINT8_MAX)
        return (tag & 0xC0) == 0x80;
    if (tag <= UINT16_MAX)
        return (tag & 0xC000) == 0x8000 && (tag & 0xFF) >= 0x1F;
    return (tag & 0xC00000) == 0x800000 && (tag & 0xFF00) > 0x8000;
}

/* The whole object, with its tag and length; none if the file lacks it. */
static bytes_t find_object(const vusim_file *file, uint32_t tag)
{
    bytes_t rest = file_content(file);
    bytes_t start = rest;
    for (struct tlv object; tlv_next(&rest, &object); start = rest)
        if (object.tag == tag)
            return bytes_slice(start, 0, start.len - rest.len);
    return NO_BYTES;
}

/* What holder `index` is doing with the same file. Its tag is 0 if that is nothing. */
static struct transfer other_transfer(const vusim_channel *channel, size_t index)
{
    struct channel_state other;
    bool same_file = channel_peek_other(channel, index, &other) && other.selection.ef &&
                     other.selection.ef->original == channel->state.selection.ef->original;
    return same_file ? other.transfer : (struct transfer){0};
}

static bool is_incoming(struct transfer transfer)
{
    return transfer.tag && transfer.writing && transfer.done < transfer.size;
}

static bool is_held_elsewhere(const vusim_channel *channel, uint32_t tag, bool writing)
{
    for (size_t i = 0; i < HOLDER_COUNT; i++) {
        struct transfer other = other_transfer(channel, i);
        if (other.tag == tag && (writing || other.writing))
            return true;
    }
    return false;
}

size_t data_objects_reserved(const vusim_channel *channel)
{
    size_t size = 0;
    for (size_t i = 0; i < HOLDER_COUNT; i++) {
        struct transfer other = other_transfer(channel, i);
        size += is_incoming(other) ? other.size : 0;
    }
    return size;
}

/* The transfer before is lost even if this command fails, since its bytes are. */
static bool start_transfer(vusim_channel *channel, struct transfer transfer, size_t room)
{
    uint8_t *bytes = calloc(1, room);
    if (!bytes)
        return false;
    blob_free(&channel->transfer_bytes);
    channel->transfer_bytes = (struct blob){bytes, room};
    channel->command->state_if_refused.transfer = (struct transfer){0};
    channel->state.transfer = transfer;
    return true;
}

static void put_tag_list(const vusim_channel *channel, bytes_t content, struct vusim_buffer *out)
{
    size_t list = tlv_begin(out, TAG_LIST);
    for (struct tlv object; tlv_next(&content, &object);)
        tlv_put_tag(out, object.tag);
    for (size_t i = 0; i < HOLDER_COUNT; i++)
        if (is_incoming(other_transfer(channel, i)))
            tlv_put_tag(out, other_transfer(channel, i).tag);
    tlv_end(out, list);
}

static vusim_sw start_retrieving(vusim_channel *channel, const vusim_file *file, bytes_t data)
{
    uint32_t tag;
    if (data.len == 0)
        return SW_WRONG_LENGTH;
    if (!tlv_take_tag(&data, &tag) || data.len > 0 || (tag != TAG_LIST && !is_allowed(tag)))
        return SW_INCORRECT_DATA;
    if (is_held_elsewhere(channel, tag, false))
        return SW_CONDITIONS_NOT_SATISFIED;
    bytes_t object = find_object(file, tag);
    if (tag != TAG_LIST && object.len == 0)
        return SW_DATA_NOT_FOUND;

    size_t list_room =
        file_content(file).len + HEADER_SIZE_MAX + (size_t)HOLDER_COUNT * TAG_SIZE_MAX;
    size_t room = tag == TAG_LIST ? list_room : object.len;
    if (!start_transfer(channel, (struct transfer){.tag = tag}, room))
        return SW_TECHNICAL_PROBLEM;
    struct vusim_buffer out = {.data = channel->transfer_bytes.data, .capacity = room};
    if (tag == TAG_LIST)
        put_tag_list(channel, file_content(file), &out);
    else
        buffer_put(&out, object);
    channel->state.transfer.size = out.len;
    return SW_OK;
}

static bool can_continue(const struct transfer *transfer, enum vusim_block block, bool writing)
{
    return transfer->tag && transfer->writing == writing &&
           (block == VUSIM_BLOCK_AGAIN || transfer->done < transfer->size);
}

static bool has_open_file(const vusim_channel *channel)
{
    const vusim_file *file = channel->state.selection.ef;
    return file && file->fcp->info.structure == VUSIM_BER_TLV;
}

/* §11.3.1 */
vusim_sw vusim_data_retrieve(vusim_channel *channel, enum vusim_block block, bytes_t tag,
                             struct vusim_buffer *rsp)
{
    struct transfer *transfer = &channel->state.transfer;
    if (!has_open_file(channel))
        return SW_INCOMPATIBLE_STRUCTURE;
    if (block == VUSIM_BLOCK_FIRST) {
        vusim_sw sw = start_retrieving(channel, channel->state.selection.ef, tag);
        if (sw != SW_OK)
            return sw;
    } else if (tag.len > 0) {
        return SW_WRONG_LENGTH;
    } else if (!can_continue(transfer, block, false)) {
        return SW_INCORRECT_P1_P2;
    }

    if (block != VUSIM_BLOCK_AGAIN) {
        size_t limit = channel->command->apdu.le;
        size_t rest = transfer->size - transfer->done;
        transfer->block_start = transfer->done;
        transfer->done += rest < limit ? rest : limit;
    }
    buffer_put(rsp, bytes_slice(blob_bytes(channel->transfer_bytes), transfer->block_start,
                                transfer->done - transfer->block_start));
    return transfer->done < transfer->size ? SW_MORE_BLOCKS_AVAILABLE : SW_OK;
}

/* An FCP that the card does not fill in stays as it was given until the content changes. */
static bool store_usage(vusim_card *card, vusim_file *file)
{
    if (file->fcp->has_placeholder)
        return true;
    uint8_t bytes[FCP_SIZE_MAX];
    struct vusim_buffer fcp = BUFFER_OF(bytes);
    buffer_put(&fcp, file_encoded_fcp(file));
    fcp_set_usage(&fcp, file_content(file).len, file->fcp->size);
    return journal_set_fcp(&card->journal, &card->fs, file, buffer_bytes(&fcp));
}

/* Puts `object`, which may be none, in the place of the one with this tag. */
static vusim_sw replace_object(vusim_channel *channel, uint32_t tag, bytes_t object)
{
    vusim_file *file = channel->state.selection.ef;
    bytes_t content = file_content(file);
    bytes_t old = find_object(file, tag);
    size_t before = old.len ? (size_t)(old.data - content.data) : content.len;
    if (content.len - old.len + object.len + data_objects_reserved(channel) > file->fcp->size)
        return SW_NOT_ENOUGH_MEMORY;

    struct vusim_buffer out = {.capacity = content.len + object.len + 1};
    out.data = malloc(out.capacity);
    if (!out.data)
        return SW_MEMORY_PROBLEM;
    buffer_put(&out, bytes_slice(content, 0, before));
    buffer_put(&out, object);
    buffer_put(&out, bytes_from(content, before + old.len));
    bool stored = journal_set_content(&channel->card->journal, file, buffer_bytes(&out)) &&
                  store_usage(channel->card, file);
    free(out.data);
    return stored ? SW_OK : SW_MEMORY_PROBLEM;
}

/* Until its last block has come, an object is not in the file: an aborted transfer leaves none. */
static vusim_sw receive(vusim_channel *channel, size_t offset, bytes_t data)
{
    struct transfer *transfer = &channel->state.transfer;
    if (data.len > transfer->size - offset)
        return SW_WRONG_LENGTH;
    memcpy(channel->transfer_bytes.data + offset, data.data, data.len);
    transfer->block_start = offset;
    transfer->done = offset + data.len;
    if (transfer->done == transfer->size)
        return replace_object(channel, transfer->tag, blob_bytes(channel->transfer_bytes));
    vusim_sw sw = offset == 0 ? replace_object(channel, transfer->tag, NO_BYTES) : SW_OK;
    return sw == SW_OK ? SW_MORE_BLOCKS_EXPECTED : sw;
}

static bool is_shortest_length(size_t len, size_t coded_size)
{
    return coded_size == 1 || (len > INT8_MAX && len >> 8 * (coded_size - 2) != 0);
}

static vusim_sw start_setting(vusim_channel *channel, const vusim_file *file, bytes_t data)
{
    bytes_t rest = data;
    uint32_t tag;
    if (!tlv_take_tag(&rest, &tag) || !is_allowed(tag))
        return SW_INCORRECT_DATA;
    if (is_held_elsewhere(channel, tag, true))
        return SW_CONDITIONS_NOT_SATISFIED;
    if (rest.len == 0) {
        channel->state.transfer = (struct transfer){0};
        return replace_object(channel, tag, NO_BYTES);
    }

    size_t after_tag = rest.len;
    size_t len;
    if (!tlv_take_length(&rest, &len) || !is_shortest_length(len, after_tag - rest.len))
        return SW_INCORRECT_DATA;
    if (rest.len > len)
        return SW_WRONG_LENGTH;
    size_t size = data.len - rest.len + len;
    size_t others =
        file_content(file).len - find_object(file, tag).len + data_objects_reserved(channel);
    if (others + size > file->fcp->size)
        return SW_NOT_ENOUGH_MEMORY;
    if (!start_transfer(channel, (struct transfer){.tag = tag, .writing = true, .size = size},
                        size))
        return SW_MEMORY_PROBLEM;
    return receive(channel, 0, data);
}

/* §11.3.2 */
vusim_sw vusim_data_set(vusim_channel *channel, enum vusim_block block, bytes_t data)
{
    const struct transfer *transfer = &channel->state.transfer;
    const vusim_file *file = channel->state.selection.ef;
    if (!has_open_file(channel))
        return SW_INCOMPATIBLE_STRUCTURE;
    if (data.len == 0)
        return SW_WRONG_LENGTH;
    if (block == VUSIM_BLOCK_FIRST)
        return start_setting(channel, file, data);
    if (!can_continue(transfer, block, true))
        return SW_INCORRECT_P1_P2;
    if (block == VUSIM_BLOCK_NEXT)
        return receive(channel, transfer->done, data);
    if (data.len != transfer->done - transfer->block_start)
        return SW_CONDITIONS_NOT_SATISFIED;
    return transfer->block_start == 0 ? start_setting(channel, file, data)
                                      : receive(channel, transfer->block_start, data);
}
