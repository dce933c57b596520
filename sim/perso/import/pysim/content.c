/* This file works out a file's size and content from what a dump writes to it. */
#include <stdio.h>
#include <stdlib.h>

#include "apdu/error.h"
#include "apdu/tlv.h"
#include "codec/pattern.h"
#include "document/input.h"
#include "perso/import/pysim/decoded.h"
#include "perso/import/pysim/dump.h"
#include "perso/profile/catalogue.h"

enum {
    TEMPLATE_OVERHEAD = 4,
    OBJECT_HEADER_MAX = TAG_SIZE_MAX + 3,
};

static const struct {
    unsigned structures;
    const char *content;
} kinds[] = {
    [WRITE_BINARY] = {VUSIM_TRANSPARENT, "bytes"},
    [WRITE_RECORD] = {WITH_RECORDS, "records"},
    [WRITE_OBJECT] = {VUSIM_BER_TLV, "data objects"},
    [DELETE_OBJECT] = {VUSIM_BER_TLV, "data objects"},
    [DELETE_ALL_OBJECTS] = {VUSIM_BER_TLV, "data objects"},
};

static size_t larger(size_t a, size_t b)
{
    return a > b ? a : b;
}

static void shape_as_standard(const struct entry *standard, struct fcp *fcp)
{
    const struct definition *body = &entry_body(standard)->definition;
    fcp->info.structure = body->structure;
    fcp->info.record_length = (uint8_t)body->record_length;
    fcp->info.record_count = (uint8_t)body->records;
    fcp->size = definition_size(body);
}

/* Where several records in hex have one length, it is the file's, unless the default card has more
 * in that file than they replace. Any other short record is to be padded. */
static void fit_records(const struct dump_file *file, struct fcp *fcp)
{
    struct vusim_file_info *info = &fcp->info;
    size_t length = 0;
    bool uniform = file->write_count > 1 && file->write_count >= info->record_count;
    for (size_t i = 0; i < file->write_count; i++) {
        const struct dump_write *write = &file->writes[i];
        uniform &= !write->form && write->bytes.len == file->writes[0].bytes.len;
        length = larger(length, write->bytes.len);
        if (write->place <= UINT8_MAX)
            info->record_count = (uint8_t)larger(info->record_count, write->place);
    }
    length = larger(length, uniform ? 1 : info->record_length);
    info->record_length = (uint8_t)(length < UINT8_MAX ? length : UINT8_MAX);
    fcp->size = (size_t)info->record_length * info->record_count;
}

static void fit_bytes(const struct dump_file *file, struct fcp *fcp)
{
    size_t size = 0;
    for (size_t i = 0; i < file->write_count; i++) {
        const struct dump_write *write = &file->writes[i];
        size = write->kind == WRITE_BINARY ? larger(size, write->place + write->bytes.len)
                                           : size + OBJECT_HEADER_MAX + write->bytes.len;
    }
    fcp->size = larger(fcp->size, size < FILE_SIZE_MAX ? size : FILE_SIZE_MAX);
}

bool dump_infer_shape(const struct dump_file *file, struct fcp *fcp)
{
    struct vusim_file_info *info = &fcp->info;
    if (file->has_files || !file->parent || info->aid.len > 0) {
        info->structure = VUSIM_DF;
        return true;
    }
    if (!file->base && file->standard)
        shape_as_standard(file->standard, fcp);
    if (file->write_count == 0)
        return info->structure != 0;

    unsigned possible = kinds[file->writes[0].kind].structures;
    if (!file->base && info->structure != VUSIM_DF) {
        unsigned known = file->structure & possible ? file->structure : info->structure & possible;
        info->structure = known ? known : possible & ~(unsigned)VUSIM_CYCLIC;
        info->record_length = info->record_count = 0;
        fcp->size = info->structure == VUSIM_BER_TLV ? fcp->size : 0;
    }
    if (info->structure & possible & WITH_RECORDS)
        fit_records(file, fcp);
    else if (info->structure & possible)
        fit_bytes(file, fcp);
    return true;
}

bool dump_allocate(struct dump *dump, struct dump_file *file, size_t size,
                   struct vusim_error *error)
{
    dump->content_size += size;
    if (dump->content_size > INPUT_SIZE_MAX)
        return FAIL(error, "the files of a clone hold at most %d MiB", INPUT_SIZE_MAX >> 20);
    blob_free(&file->content);
    file->content = (struct blob){malloc(size + 1), size};
    if (!file->content.data)
        return FAIL_NO_MEMORY(error);
    memset(file->content.data, 0xFF, size);
    return true;
}

/* A record of another length keeps its fields, which may count from its end. */
static void keep_base_records(struct dump_file *file)
{
    const struct layout *layout = file->standard ? entry_layout(file->standard) : NULL;
    size_t length = file->fcp.info.record_length;
    for (unsigned i = 0; i < file->base->fcp->info.record_count; i++) {
        struct vusim_error ignored;
        bytes_t old = file_record(file->base, i + 1);
        uint8_t *record = file->content.data + i * length;
        json_t *fields = layout ? layout_decode(layout, old, &ignored) : NULL;
        memset(record, 0xFF, length);
        if (!fields ||
            !layout_encode(layout, fields, record, length, &(const json_t *){NULL}, &ignored))
            memcpy(record, old.data, old.len < length ? old.len : length);
        json_decref(fields);
    }
}

static bool has_bits_switched(const struct dump_file *file)
{
    for (size_t i = 0; i < file->write_count; i++)
        if (file->writes[i].kept_bits)
            return true;
    return false;
}

/* A default that does not suit the file's size leaves it FF, as is the PLMN in one that does. */
static void fill_with_defaults(struct dump_file *file)
{
    const struct vusim_file_info *info = &file->fcp.info;
    struct blob content = file->content;
    size_t length = info->record_length ? info->record_length : content.len;
    const char *pattern = file->standard ? entry_body(file->standard)->definition.content : NULL;
    struct vusim_error ignored;
    if (pattern && content.len > 0 &&
        pattern_expand(pattern, (const uint8_t[]){0xFF, 0xFF, 0xFF}, 0xFF, content.data, length,
                       &ignored))
        for (size_t offset = length; offset < content.len; offset += length)
            memcpy(content.data + offset, content.data, length);
    if (has_bits_switched(file)) /* FF would turn on every service by which the table grows */
        memset(content.data, 0, content.len);
    if (file->base && file->base->fcp->info.record_length == info->record_length)
        buffer_put(&(struct vusim_buffer){.data = content.data, .capacity = content.len},
                   file_content(file->base));
    else if (file->base)
        keep_base_records(file);
}

static bool check_kind(const struct dump_file *file, const struct dump_write *write,
                       struct vusim_error *error)
{
    if (kinds[write->kind].structures & file->fcp.info.structure)
        return true;
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        if (kinds[i].structures & file->fcp.info.structure)
            return FAIL(error, "content: expected %s, not %s", kinds[i].content,
                        kinds[write->kind].content);
    return FAIL(error, "content: a DF has none; select an EF");
}

/* pySim pads a short record with FF. */
static void put_bytes(const struct dump_write *write, struct blob unit)
{
    size_t head = write->bytes.len - write->tail;
    uint8_t kept = unit.len > 0 ? unit.data[0] & write->kept_bits : 0;
    if (write->kind == WRITE_RECORD)
        memset(unit.data, 0xFF, unit.len);
    if (write->bytes.len == 0)
        return;
    memcpy(unit.data, write->bytes.data, head);
    memcpy(unit.data + unit.len - write->tail, write->bytes.data + head, write->tail);
    unit.data[0] = (unit.data[0] & (uint8_t)~write->kept_bits) | kept;
}

/* Counts what it writes in `written`. */
static bool apply(struct dump *dump, struct dump_file *file, const struct dump_write *write,
                  size_t *written, struct vusim_error *error)
{
    const struct vusim_file_info *info = &file->fcp.info;
    size_t offset = write->place;
    size_t room = offset < file->content.len ? file->content.len - offset : 0;
    if (write->kind == WRITE_RECORD) {
        if (write->place > info->record_count)
            return FAIL(error, "content: expected %u records, not one numbered %u",
                        info->record_count, write->place);
        room = info->record_length;
        offset = (write->place - 1) * room;
    }
    struct blob unit = {room > 0 ? file->content.data + offset : file->content.data, room};
    if (write->json_path.len > 0)
        return decoded_change(write->form, write->json_path, write->json, unit, error);
    if (write->bytes.len > room)
        return FAIL(error, "content: expected at most %zu bytes, not %zu", room, write->bytes.len);
    if (write->bytes.len < room && dump->cut_line && write->line == dump->cut_line)
        return FAIL(error, "content: expected %zu bytes, but the dump breaks off after %zu", room,
                    write->bytes.len);
    put_bytes(write, unit);
    if (write->form && write->kind == WRITE_BINARY &&
        !dump_is_padding(bytes_from(blob_bytes(unit), write->bytes.len)))
        dump_remark_at(dump, REMARK_OLD_END, file->name, write->line);
    *written += write->kind == WRITE_RECORD ? room : write->bytes.len;
    return true;
}

static bool fill_bytes(struct dump *dump, struct dump_file *file, struct vusim_error *error)
{
    size_t written = 0;
    if (!dump_allocate(dump, file, file->fcp.size, error))
        return dump_fail(dump, file, file->line, error);
    fill_with_defaults(file);
    for (size_t i = 0; i < file->write_count; i++)
        if (!apply(dump, file, &file->writes[i], &written, error))
            return dump_fail(dump, file, file->writes[i].line, error);
    if (written < file->content.len && !dump->is_overlay)
        dump_remark_on(dump, REMARK_UNREAD, file);
    return true;
}

/* Leaves, for each tag in the order of its first use, the index of the write with its value. */
static bool index_objects(const struct dump_file *file, json_t *latest, struct vusim_error *error)
{
    for (size_t i = 0; i < file->write_count; i++) {
        char tag[sizeof "FFFFFFFF"];
        snprintf(tag, sizeof tag, "%X", file->writes[i].place);
        if (file->writes[i].kind == DELETE_OBJECT)
            json_object_del(latest, tag);
        else if (file->writes[i].kind == DELETE_ALL_OBJECTS && json_object_size(latest) > 0)
            json_object_clear(latest);
        else if (file->writes[i].kind == WRITE_OBJECT &&
                 !put_member(latest, tag, json_integer((json_int_t)i), error))
            return false;
    }
    return true;
}

static bool put_objects(struct dump *dump, struct dump_file *file, json_t *latest,
                        struct vusim_error *error)
{
    uint8_t room[FILE_SIZE_MAX];
    struct vusim_buffer objects = {.data = room, .capacity = file->fcp.size};
    for (void *pair = json_object_iter(latest); pair; pair = json_object_iter_next(latest, pair)) {
        const struct dump_write *write =
            &file->writes[json_integer_value(json_object_iter_value(pair))];
        tlv_put(&objects, write->place, write->bytes);
    }
    if (objects.overflow)
        return FAIL(error, "content: expected at most %zu bytes of data objects", file->fcp.size);
    if (!dump_allocate(dump, file, objects.len, error))
        return false;
    memcpy(file->content.data, room, objects.len);
    return true;
}

static bool fill_objects(struct dump *dump, struct dump_file *file, struct vusim_error *error)
{
    json_t *latest = json_object();
    bool filled = (latest || FAIL_NO_MEMORY(error)) && index_objects(file, latest, error) &&
                  put_objects(dump, file, latest, error);
    json_decref(latest);
    if (file->failed)
        dump_remark_on(dump, REMARK_UNREAD, file);
    return filled || dump_fail(dump, file, file->line, error);
}

/* Terminals find the applications there. */
static void list_applications(const struct dump *dump, struct dump_file *dir)
{
    size_t length = dir->fcp.info.record_length;
    size_t offset = 0;
    for (size_t i = 0; i < dump->count && length > 0 && offset < dir->content.len; i++) {
        bytes_t aid = dump->files[i]->fcp.info.aid;
        if (!dump->files[i]->kept || aid.len == 0 || length < aid.len + TEMPLATE_OVERHEAD)
            continue;
        struct vusim_buffer record = {.data = dir->content.data + offset, .capacity = length};
        size_t template = tlv_begin(&record, TAG_APPLICATION_TEMPLATE);
        tlv_put(&record, TAG_APPLICATION_ID, aid);
        tlv_end(&record, template);
        offset += length;
    }
}

bool dump_fill_files(struct dump *dump, struct vusim_error *error)
{
    for (size_t i = 0; i < dump->count; i++) {
        struct dump_file *file = dump->files[i];
        if (!file->kept || (file->base && file->write_count == 0))
            continue;
        for (size_t j = 0; j < file->write_count; j++)
            if (!check_kind(file, &file->writes[j], error))
                return dump_fail(dump, file, file->writes[j].line, error);
        bool has_objects = file->fcp.info.structure == VUSIM_BER_TLV;
        if (!dump_file_is_df(file) && !(has_objects ? fill_objects : fill_bytes)(dump, file, error))
            return false;
    }
    struct dump_file *dir = dump_child_named(dump, dump->files[0], "EF.DIR");
    if (dir && dir->kept && dir->write_count == 0)
        list_applications(dump, dir);
    return true;
}
