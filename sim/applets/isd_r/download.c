#include "applets/isd_r/download.h"

#include "applets/isd_r/ecasd.h"

enum {
    CONSTRUCTED = 0x20, /* This bit is in the first byte of a tag. */
};

/* STORE DATA has made sure that the session memory exists. */
static struct es10_session *session_of(vusim_channel *channel)
{
    return vusim_session_memory(channel);
}

struct download *download_of(vusim_channel *channel)
{
    return &session_of(channel)->download;
}

struct one_time_key *one_time_key_of(vusim_channel *channel)
{
    return &session_of(channel)->one_time_key;
}

void download_stop(vusim_channel *channel, enum download_stage stage)
{
    struct download *download = download_of(channel);
    vusim_spool_close(channel);
    if (stage == DOWNLOAD_IDLE)
        explicit_bzero(download, sizeof *download);
    else
        explicit_bzero(&download->loading, sizeof download->loading);
    download->stage = stage;
}

void download_discard(vusim_channel *channel)
{
    download_stop(channel, DOWNLOAD_IDLE);
    explicit_bzero(one_time_key_of(channel), sizeof(struct one_time_key));
}

void keep(struct kept *kept, bytes_t bytes)
{
    struct vusim_buffer out = BUFFER_OF(kept->data);
    buffer_put(&out, bytes);
    kept->len = out.len;
}

bool download_take(bytes_t *rest, const struct der_field *fields, size_t count,
                   struct received *objects, struct vusim_error *error)
{
    for (size_t i = 0; i < count; i++) {
        bytes_t start = *rest;
        uint32_t tag;
        objects[i] = (struct received){0};
        if (!tlv_take_tag(&(bytes_t){start.data, start.len}, &tag) || tag != fields[i].tag) {
            if (fields[i].flags & DER_REQUIRED)
                return FAIL(error, "%s is missing", fields[i].name);
            continue;
        }
        if (!der_take(&(struct der){0}, rest, &fields[i], &objects[i].value, error))
            return false;
        objects[i].whole = bytes_slice(start, 0, start.len - rest->len);
    }
    return true;
}

static bool are_whole(bytes_t objects)
{
    while (tlv_next(&objects, &(struct tlv){0}))
        continue;
    return objects.len == 0;
}

/* The walk steps into each constructed object, and over each other one. */
bool download_check_nesting(const char *name, bytes_t objects, struct vusim_error *error)
{
    bool is_sound = are_whole(objects);
    struct tlv object;
    for (bytes_t rest = objects; is_sound && tlv_next(&rest, &object); objects = rest) {
        if (objects.data[0] & CONSTRUCTED) {
            is_sound = are_whole(object.value);
            rest = bytes_from(objects, (size_t)(object.value.data - objects.data));
        }
    }
    return is_sound || FAIL(error, "%s has an object that is not in DER", name);
}

vusim_sw download_sign(vusim_channel *channel, struct vusim_buffer *out, size_t start, bytes_t more)
{
    const bytes_t parts[] = {bytes_from(buffer_bytes(out), start), more};
    uint8_t signature[ECC_SIGNATURE_SIZE];
    if (!ecasd_sign(vusim_card_of(channel), kept_bytes(&download_of(channel)->ci_key_id), parts,
                    COUNT_OF(parts), signature))
        return REFUSE(channel, SW_TECHNICAL_PROBLEM, "the card could not sign its answer");
    tlv_put(out, RSP_TAG_SIGNATURE, BYTES_OF(signature));
    return SW_OK;
}

vusim_sw download_put_error(struct vusim_buffer *rsp, bytes_t transaction_id, unsigned code)
{
    size_t error = tlv_begin(rsp, RSP_TAG_ERROR);
    tlv_put(rsp, RSP_TAG_TRANSACTION_ID, transaction_id);
    der_put_integer(rsp, DER_INTEGER, code);
    tlv_end(rsp, error);
    return SW_OK;
}
