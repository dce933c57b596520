#include "apdu/cap.h"

#include "apdu/error.h"
#include "apdu/gp_registry.h"
#include "apdu/tlv.h"

enum tag {
    HEADER = 1,
    DIRECTORY,
    APPLET,
    IMPORT,
    CONSTANT_POOL,
    CLASS,
    METHOD,
    STATIC_FIELD,
    REFERENCE_LOCATION,
    EXPORT,
    DESCRIPTOR,
    DEBUG,
    STATIC_RESOURCES,
    FIRST_CUSTOM = 0x80,
};

enum {
    FORMAT_MAJOR = 2,
    FORMAT_MINOR_MAX = 3,
    FLAG_APPLET = 0x04,
    FLAG_EXTENDED = 0x08,
    STATIC_FIELD_INFO_SIZE = 6,
    METHOD_OFFSET_SIZE = 2,
};

/* The ranks give the order of loading. */
static const struct {
    const char *name;
    uint8_t rank;
    bool is_required;
} kinds[CAP_TAG_LIMIT] = {
    [HEADER] = {"Header", 1, true},
    [DIRECTORY] = {"Directory", 2, true},
    [IMPORT] = {"Import", 3, true},
    [APPLET] = {"Applet", 4, false},
    [CLASS] = {"Class", 5, true},
    [METHOD] = {"Method", 6, true},
    [STATIC_FIELD] = {"StaticField", 7, true},
    [EXPORT] = {"Export", 8, false},
    [CONSTANT_POOL] = {"ConstantPool", 9, true},
    [REFERENCE_LOCATION] = {"RefLocation", 10, true},
    [STATIC_RESOURCES] = {"StaticResources", 11, false},
    [DESCRIPTOR] = {"Descriptor", 12, false},
    [DEBUG] = {"Debug", 13, false},
};

static const char *name_of(unsigned tag)
{
    return tag > 0 && tag < CAP_TAG_LIMIT ? kinds[tag].name : "custom";
}

static size_t size_of_size(unsigned tag)
{
    return tag == STATIC_RESOURCES ? sizeof(uint32_t) : sizeof(uint16_t);
}

static bytes_t body_of(const struct cap_reader *reader, enum tag tag)
{
    return bytes_slice(BYTES_OF(reader->kept), reader->components[tag].offset,
                       reader->components[tag].size);
}

bool cap_next_import(bytes_t *imports, struct cap_package *package)
{
    bytes_t version;
    if (!bytes_take(imports, 2, &version) || !lv_next(imports, &package->aid))
        return false;
    package->minor = version.data[0];
    package->major = version.data[1];
    return is_aid(package->aid);
}

static bool take_applet(bytes_t *applets, bytes_t *aid, bytes_t *offset)
{
    return lv_next(applets, aid) && is_aid(*aid) && bytes_take(applets, METHOD_OFFSET_SIZE, offset);
}

bool cap_next_applet(bytes_t *applets, bytes_t *aid)
{
    return take_applet(applets, aid, &(bytes_t){0});
}

struct header {
    uint8_t format_minor, flags;
    struct cap_package package;
};

static bool read_header(const struct cap_reader *reader, struct header *header,
                        struct vusim_error *error)
{
    bytes_t rest = body_of(reader, HEADER), magic, format;
    if (!bytes_take(&rest, 4, &magic) || !bytes_equal(magic, BYTES(0xDE, 0xCA, 0xFF, 0xED)))
        return FAIL(error, "the Header component does not start with the magic number DECAFFED");
    if (!bytes_take(&rest, 3, &format) || !cap_next_import(&rest, &header->package))
        return FAIL(error, "the Header component has no whole package AID of 5 to 16 bytes");
    header->format_minor = format.data[0];
    header->flags = format.data[2];
    if (format.data[1] != FORMAT_MAJOR || header->format_minor < 1 ||
        header->format_minor > FORMAT_MINOR_MAX)
        return FAIL(error,
                    "the Header component gives the CAP format %u.%u, but the card takes "
                    "2.1 to 2.3",
                    format.data[1], header->format_minor);
    return !(header->flags & FLAG_EXTENDED) ||
           FAIL(error, "the Header component gives the extended CAP format, but the card takes "
                       "only the compact one");
}

static bool check_order(const struct cap_reader *reader, uint8_t tag, struct vusim_error *error)
{
    if (reader->rank == 0 && tag != HEADER)
        return FAIL(error,
                    "the load file starts with %02X, and not with a Header component (01); "
                    "send a CAP file's components, and not its ZIP archive",
                    tag);
    if (tag >= FIRST_CUSTOM)
        return true;
    if (tag == 0 || tag >= CAP_TAG_LIMIT)
        return FAIL(error, "the %s component is followed by %02X, which is no component's tag",
                    name_of(reader->tag), tag);
    return kinds[tag].rank > reader->rank ||
           FAIL(error, "the %s component is out of order after the %s component", name_of(tag),
                name_of(reader->tag));
}

static bool begin_component(struct cap_reader *reader, struct vusim_error *error)
{
    uint8_t tag = reader->tag = reader->header[0];
    reader->left = (uint32_t)bytes_to_number((bytes_t){reader->header + 1, size_of_size(tag)});
    reader->header_length = 0;
    if (tag >= CAP_TAG_LIMIT)
        return true;
    reader->rank = kinds[tag].rank;
    reader->components[tag].is_there = true;
    reader->components[tag].size = reader->left;
    reader->components[tag].offset = reader->kept_length;
    return tag > IMPORT || reader->kept_length + reader->left <= CAP_KEPT_CAPACITY ||
           FAIL(error,
                "the components Header, Directory, Import and Applet have more than the "
                "card's limit of %d bytes together",
                CAP_KEPT_CAPACITY);
}

static bool read_header_byte(struct cap_reader *reader, uint8_t byte, struct vusim_error *error)
{
    if (reader->header_length == 0 && !check_order(reader, byte, error))
        return false;
    reader->header[reader->header_length++ % sizeof reader->header] = byte;
    return reader->header_length <= size_of_size(reader->header[0]) ||
           begin_component(reader, error);
}

/* The Header is checked at once, since the format that it gives decides how the rest is coded. */
static bool read_body(struct cap_reader *reader, bytes_t part, struct vusim_error *error)
{
    reader->left -= (uint32_t)part.len;
    if (reader->tag <= IMPORT && reader->kept_length + part.len <= CAP_KEPT_CAPACITY) {
        memcpy(reader->kept + reader->kept_length, part.data, part.len);
        reader->kept_length += (uint16_t)part.len;
    }
    return reader->left > 0 || reader->tag != HEADER ||
           read_header(reader, &(struct header){0}, error);
}

bool cap_read(struct cap_reader *reader, bytes_t piece, struct vusim_error *error)
{
    while (piece.len > 0) {
        bytes_t part = bytes_slice(piece, 0, reader->left > 0 ? reader->left : 1);
        if (!(reader->left > 0 ? read_body(reader, part, error)
                               : read_header_byte(reader, part.data[0], error)))
            return false;
        piece = bytes_from(piece, part.len);
    }
    return true;
}

/* A card needs neither Descriptor nor Debug, so a load file may leave them out. */
static bool check_size(const struct cap_reader *reader, unsigned tag, uint32_t listed,
                       struct vusim_error *error)
{
    if (!reader->components[tag].is_there)
        return listed == 0 || tag == DESCRIPTOR || tag == DEBUG ||
               FAIL(error, "the %s component is missing, though the Directory lists it",
                    name_of(tag));
    return reader->components[tag].size == listed ||
           FAIL(error, "the %s component has %u bytes, but the Directory says %u", name_of(tag),
                reader->components[tag].size, listed);
}

/* Each format after 2.1 has added the size of one more component. */
static bool check_directory(const struct cap_reader *reader, const struct header *header,
                            bytes_t *counts, struct vusim_error *error)
{
    bytes_t rest = body_of(reader, DIRECTORY), size;
    for (unsigned tag = HEADER; tag < (unsigned)DESCRIPTOR + header->format_minor; tag++)
        if (bytes_take(&rest, size_of_size(tag), &size) &&
            !check_size(reader, tag, (uint32_t)bytes_to_number(size), error))
            return false;
    return (bytes_take(&rest, STATIC_FIELD_INFO_SIZE, &size) && bytes_take(&rest, 3, counts)) ||
           FAIL(error, "the Directory component is too short for its CAP format");
}

/* Gives the items of a component that starts with their number. */
static bool take_items(const struct cap_reader *reader, enum tag tag, unsigned listed,
                       bytes_t *items, struct vusim_error *error)
{
    bytes_t body = body_of(reader, tag);
    unsigned count = body.len > 0 ? body.data[0] : 0;
    *items = bytes_from(body, 1);
    return count == listed ||
           FAIL(error, "the %s component has %u items, but the Directory says %u", name_of(tag),
                count, listed);
}

static bool check_imports(bytes_t rest, unsigned count, struct vusim_error *error)
{
    for (unsigned i = 1; i <= count; i++)
        if (!cap_next_import(&rest, &(struct cap_package){0}))
            return FAIL(error, "item %u of the Import component is no version and AID", i);
    return rest.len == 0 || FAIL(error, "the Import component has bytes after its last item");
}

static bool check_applets(bytes_t rest, unsigned count, uint32_t method_size,
                          struct vusim_error *error)
{
    for (unsigned i = 1; i <= count; i++) {
        bytes_t aid, offset, other;
        if (!take_applet(&rest, &aid, &offset))
            return FAIL(error, "item %u of the Applet component is no AID and offset", i);
        if (bytes_to_number(offset) >= method_size)
            return FAIL(error,
                        "the install method of the applet %s lies outside the Method "
                        "component",
                        AID_TEXT(aid));
        for (bytes_t later = rest; cap_next_applet(&later, &other);)
            if (bytes_equal(aid, other))
                return FAIL(error, "the Applet component has the AID %s twice", AID_TEXT(aid));
    }
    return rest.len == 0 || FAIL(error, "the Applet component has bytes after its last item");
}

bool cap_finish(const struct cap_reader *reader, struct cap *cap, struct vusim_error *error)
{
    if (reader->left > 0 || reader->header_length > 0)
        return FAIL(error, "the load file ends within its %s component",
                    name_of(reader->left > 0 ? reader->tag : reader->header[0]));
    for (unsigned tag = HEADER; tag < CAP_TAG_LIMIT; tag++)
        if (kinds[tag].is_required && !reader->components[tag].is_there)
            return FAIL(error, "the %s component is missing", name_of(tag));
    struct header header;
    bytes_t counts;
    if (!read_header(reader, &header, error) || !check_directory(reader, &header, &counts, error))
        return false;
    unsigned import_count = counts.data[0], applet_count = counts.data[1];
    cap->package = header.package;
    if ((applet_count > 0) != ((header.flags & FLAG_APPLET) != 0))
        return FAIL(error, "the Header component's flag for applets disagrees with the Directory");
    return take_items(reader, IMPORT, import_count, &cap->imports, error) &&
           take_items(reader, APPLET, applet_count, &cap->applets, error) &&
           check_imports(cap->imports, import_count, error) &&
           check_applets(cap->applets, applet_count, reader->components[METHOD].size, error);
}

struct registry_entry cap_entry(const struct cap *cap, uint32_t size, struct vusim_buffer *room)
{
    struct registry_entry entry = {REGISTRY_LOAD_FILE, .aid = cap->package.aid, .size = size};
    bytes_t applets = cap->applets, imports = cap->imports;
    buffer_put(room, BYTES(cap->package.major, cap->package.minor));
    entry.version = buffer_bytes(room);
    for (bytes_t aid; cap_next_applet(&applets, &aid);)
        lv_put(room, aid);
    entry.modules = bytes_from(buffer_bytes(room), entry.version.len);
    size_t used = room->len;
    for (struct cap_package package; cap_next_import(&imports, &package);)
        lv_put(room, package.aid);
    entry.imports = bytes_from(buffer_bytes(room), used);
    return entry;
}
