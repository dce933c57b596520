/*
 * This file gives a created file its identity: the one that the standards give its place, or else
 * its id for a name. Where a deleted file had another identity, OBJECT_DELETED_FILES keeps that
 * until the file is created again. docs/reference/card-file.md has the object's format.
 */
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "apdu/hex.h"
#include "apdu/status.h"
#include "apdu/tlv.h"
#include "applets/admin/admin.h"
#include "applets/rfm/paths.h"
#include "applets/rfm/rfm.h"

enum {
    LIST_SIZE_MAX = 512 << 10, /* No object may be larger. */
    ITEM_SIZE_MAX = sizeof(struct file_identity) + RFM_PATH_SIZE_MAX + 2,
};

struct item {
    bytes_t marks; /* the secrecy and the advice */
    bytes_t name, place;
};

static bool take_item(bytes_t *list, struct item *item)
{
    return bytes_take(list, 2, &item->marks) && lv_next(list, &item->name) &&
           lv_next(list, &item->place);
}

/* The oldest items give way when the list is full. */
static void put_item(struct vusim_buffer *list, const struct item *item)
{
    if (list->capacity - list->len < item->marks.len + item->name.len + item->place.len + 2)
        return;
    buffer_put(list, item->marks);
    lv_put(list, item->name);
    lv_put(list, item->place);
}

/* Takes the item of `place` out of the stored list, and puts `item` first unless that is NULL. */
static vusim_sw replace_item(vusim_channel *channel, bytes_t place, const struct item *item)
{
    bytes_t stored = vusim_object_read(channel, OBJECT_DELETED_FILES);
    size_t size = stored.len + ITEM_SIZE_MAX;
    struct vusim_buffer list = {.capacity = size < LIST_SIZE_MAX ? size : LIST_SIZE_MAX};
    if (!(list.data = malloc(list.capacity)))
        return SW_MEMORY_PROBLEM;
    if (item)
        put_item(&list, item);
    struct item other;
    for (bytes_t rest = stored; take_item(&rest, &other);)
        if (!bytes_equal(other.place, place))
            put_item(&list, &other);
    vusim_sw sw = bytes_equal(buffer_bytes(&list), stored)
                      ? SW_OK
                      : vusim_object_write(channel, OBJECT_DELETED_FILES, buffer_bytes(&list));
    free(list.data);
    return sw;
}

static enum advice advice_of(const vusim_channel *channel, const vusim_file *file)
{
    return rfm_advice_find(vusim_object_read(channel, OBJECT_OTA_ADVICE), file);
}

/* Gives the identity that the file would get if the list did not know its place. */
static bool usual_identity(const vusim_channel *channel, const vusim_file *file,
                           struct file_identity *identity)
{
    *identity = (struct file_identity){.advice = ADVICE_YES};
    file_hex_name(vusim_file_info(file), identity->name);
    return vusim_file_identify(channel, vusim_file_parent(file), vusim_file_info(file), identity);
}

static vusim_sw remember(vusim_channel *channel, const vusim_file *file)
{
    struct file_identity usual;
    if (!usual_identity(channel, file, &usual))
        return SW_MEMORY_PROBLEM;
    uint8_t storage[RFM_PATH_SIZE_MAX];
    const struct item item = {
        .marks = BYTES(vusim_file_is_secret(file), (uint8_t)advice_of(channel, file)),
        .name = bytes_slice(bytes_of_text(vusim_file_name(file)), 0, sizeof usual.name - 1),
        .place = rfm_place(file, storage),
    };
    bool is_usual = bytes_equal(item.name, bytes_of_text(usual.name)) &&
                    bytes_equal(item.marks, BYTES(usual.is_secret, usual.advice));
    return replace_item(channel, item.place, is_usual ? NULL : &item);
}

/* The search starts after the MF, which cannot be deleted. */
vusim_sw recreation_remember(vusim_channel *channel, const vusim_file *file)
{
    vusim_sw sw = SW_OK;
    const vusim_file *each;
    for (size_t i = 1; sw == SW_OK && (each = vusim_file_at(channel, i)); i++)
        if (vusim_deletion_takes(file, each))
            sw = remember(channel, each);
    return sw;
}

static void recall(const vusim_channel *channel, bytes_t place, struct file_identity *identity)
{
    struct item item;
    for (bytes_t rest = vusim_object_read(channel, OBJECT_DELETED_FILES);
         take_item(&rest, &item);) {
        if (!bytes_equal(item.place, place))
            continue;
        snprintf(identity->name, sizeof identity->name, "%.*s", (int)item.name.len, item.name.data);
        identity->is_secret = item.marks.data[0];
        identity->advice = item.marks.data[1];
    }
}

/* For example, the name ADF.USIM is taken when a second USIM is created. */
static bool name_is_taken(const vusim_channel *channel, const vusim_file *df, const char *name)
{
    const vusim_file *each;
    for (size_t i = 0; (each = vusim_file_at(channel, i)); i++)
        if (vusim_file_parent(each) == df && strcasecmp(vusim_file_name(each), name) == 0)
            return true;
    return false;
}

/* The first item for a file is the one that counts. */
static vusim_sw store_advice(vusim_channel *channel, const vusim_file *file, enum advice advice)
{
    bytes_t stored = vusim_object_read(channel, OBJECT_OTA_ADVICE);
    if (stored.len == 0 || advice == advice_of(channel, file))
        return SW_OK;
    struct vusim_buffer list = {.capacity = stored.len + ADVICE_SIZE_MAX};
    if (!(list.data = malloc(list.capacity)))
        return SW_MEMORY_PROBLEM;
    rfm_advice_put(&list, file, advice);
    buffer_put(&list, stored);
    vusim_sw sw = vusim_object_write(channel, OBJECT_OTA_ADVICE, buffer_bytes(&list));
    free(list.data);
    return sw;
}

vusim_sw recreation_restore(vusim_channel *channel, vusim_file *file)
{
    struct file_identity identity;
    if (!usual_identity(channel, file, &identity))
        return SW_MEMORY_PROBLEM;
    uint8_t storage[RFM_PATH_SIZE_MAX];
    bytes_t place = rfm_place(file, storage);
    recall(channel, place, &identity);
    if (name_is_taken(channel, vusim_file_parent(file), identity.name))
        file_hex_name(vusim_file_info(file), identity.name);

    vusim_sw sw = vusim_file_label(channel, file, identity.name, identity.is_secret);
    if (sw == SW_OK)
        sw = replace_item(channel, place, NULL);
    return sw == SW_OK ? store_advice(channel, file, identity.advice) : sw;
}
