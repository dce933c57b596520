#include "terminal/modem/book.h"

#include "terminal/modem/book_links.h"

enum {
    ID_EF_PBR = 0x4F30,
    BCD_SIZE = DIALLING_DIGITS_MAX / 2,
    EXTENSION_SIZE = 13, /* §4.4.2.4 */
    ADDITIONAL_DATA = 0x02,
    CONTROL_SIZE = 2, /* §4.4.2.5 */
};

static enum at_result add_volume(struct book *book, uint16_t numbers, uint16_t extensions,
                                 uint16_t control)
{
    struct volume *volume = &book->volumes[book->volume_count];
    TRY(file_open(book->sim, path_child(book->df, numbers), &volume->numbers));
    if (volume->numbers.record_length < DIALLING_NUMBER_SIZE)
        return CME_SIM_FAILURE;
    if (extensions)
        TRY(file_open_optional(book->sim, path_child(book->df, extensions), &volume->extensions));
    if (control)
        TRY(file_open_optional(book->sim, path_child(book->df, control), &volume->control));
    if (volume->extensions.record_length != EXTENSION_SIZE)
        volume->extensions.record_count = 0;
    if (volume->control.record_length < CONTROL_SIZE)
        volume->control.record_count = 0;
    book->size += volume->numbers.record_count;
    book->volume_count++;
    return AT_OK;
}

enum at_result book_open_file(struct book *book, struct sim *sim, uint16_t df, uint16_t numbers,
                              uint16_t extensions)
{
    *book = (struct book){.sim = sim, .df = PATH(df)};
    return add_volume(book, numbers, extensions, 0);
}

enum at_result book_open_directory(struct book *book, struct sim *sim, struct path df)
{
    struct file pbr;
    *book = (struct book){.sim = sim, .df = df, .has_references = true};
    TRY(file_open(sim, path_child(df, ID_EF_PBR), &pbr));
    for (unsigned i = 1; i <= pbr.record_count && book->volume_count < VOLUME_COUNT_MAX; i++) {
        struct volume *volume = &book->volumes[book->volume_count];
        TRY(file_read_record(sim, &pbr, i));
        memset(volume->references, 0, sizeof volume->references);
        buffer_put(&BUFFER_OF(volume->references), sim->data);
        uint16_t numbers = volume_file_id(volume, PBR_TYPE_1, PBR_ADN);
        if (numbers)
            TRY(add_volume(book, numbers, volume_file_id(volume, PBR_TYPE_3, PBR_EXT1),
                           volume_file_id(volume, PBR_TYPE_1, PBR_PBC)));
    }
    return book->size > 0 ? AT_OK : CME_NOT_FOUND;
}

static unsigned name_size(const struct volume *volume)
{
    return volume->numbers.record_length - DIALLING_NUMBER_SIZE;
}

unsigned book_name_size(const struct book *book)
{
    unsigned size = UINT8_MAX;
    for (size_t i = 0; i < book->volume_count; i++)
        if (name_size(&book->volumes[i]) < size)
            size = name_size(&book->volumes[i]);
    return size;
}

unsigned book_digit_count(const struct book *book)
{
    for (size_t i = 0; i < book->volume_count; i++)
        if (book->volumes[i].extensions.record_count == 0)
            return DIALLING_DIGITS_MAX;
    return WRITTEN_DIGITS_MAX;
}

struct spot {
    struct sim *sim;
    const struct volume *volume;
    unsigned record;
};

static struct spot spot_of(const struct book *book, unsigned index)
{
    const struct volume *volume = book->volumes;
    for (; index > volume->numbers.record_count; volume++)
        index -= volume->numbers.record_count;
    return (struct spot){book->sim, volume, index};
}

/* The last byte of a number's record, and of an extension's, names the next extension; else 0. */
static unsigned next_extension(struct spot spot)
{
    unsigned next = spot.sim->data.data[spot.sim->data.len - 1];
    return next <= spot.volume->extensions.record_count ? next : 0;
}

/* What is damaged, or beyond the limit, is left out. */
static void add_digits(struct book_entry *entry, bytes_t bcd)
{
    char digits[BCD_DIGITS_MAX + 1];
    size_t count = strlen(entry->digits);
    if (bcd_read(bytes_slice(bcd, 0, BCD_SIZE), 0, BCD_DIGITS, digits, &(struct vusim_error){0}) &&
        count + strlen(digits) <= READ_DIGITS_MAX)
        memcpy(entry->digits + count, digits, strlen(digits) + 1);
}

static enum at_result read_extensions(struct spot spot, unsigned next, struct book_entry *entry)
{
    bool is_seen[UINT8_MAX + 1] = {[0] = true};
    for (; !is_seen[next]; next = next_extension(spot)) {
        is_seen[next] = true;
        TRY(file_read_record(spot.sim, &spot.volume->extensions, next));
        bytes_t record = spot.sim->data;
        if (record.data[0] == ADDITIONAL_DATA)
            add_digits(entry, bytes_slice(record, 2, record.data[1]));
    }
    return AT_OK;
}

static enum at_result read_entry(struct spot spot, struct book_entry *entry, unsigned *extension)
{
    *entry = (struct book_entry){.type = NUMBER_UNKNOWN_ISDN};
    TRY(file_read_record(spot.sim, &spot.volume->numbers, spot.record));
    bytes_t name = bytes_slice(spot.sim->data, 0, name_size(spot.volume));
    bytes_t number = bytes_from(spot.sim->data, name.len);
    if (number.len < 2)
        return CME_SIM_FAILURE;
    if (number.data[0] > 0 && number.data[0] != UNUSED_BYTE)
        add_digits(entry, bytes_slice(number, 2, number.data[0] - 1U));
    if (*entry->digits && number.data[1] != UNUSED_BYTE)
        entry->type = number.data[1];
    /* A name that is damaged shows as far as it goes. */
    (void)alpha_read(name, &entry->name, &(struct alpha_form){0}, &(struct vusim_error){0});
    entry->is_used = *entry->digits || !bytes_are_erased(bytes_slice(name, 0, 1));
    *extension = entry->is_used ? next_extension(spot) : 0;
    TRY(read_extensions(spot, *extension, entry));

    if (entry->is_used && spot.record <= spot.volume->control.record_count) {
        TRY(file_read_record(spot.sim, &spot.volume->control, spot.record));
        entry->is_hidden = spot.sim->data.data[1] != 0 && spot.sim->data.data[1] != UNUSED_BYTE;
    }
    return AT_OK;
}

enum at_result book_read(const struct book *book, unsigned index, struct book_entry *entry)
{
    return read_entry(spot_of(book, index), entry, &(unsigned){0});
}

static enum at_result write_extension(struct spot spot, const char *digits, uint8_t *number)
{
    const struct file *file = &spot.volume->extensions;
    uint8_t record[EXTENSION_SIZE - 1] = {ADDITIONAL_DATA, (uint8_t)((strlen(digits) + 1) / 2)};
    code_bcd(digits, record + 2, BCD_SIZE);
    for (unsigned i = 1; i <= file->record_count; i++) {
        TRY(file_read_record(spot.sim, file, i));
        if (spot.sim->data.data[0] == 0 || spot.sim->data.data[0] == UNUSED_BYTE) {
            *number = (uint8_t)i;
            return file_update_record(spot.sim, file, i, BYTES_OF(record), UNUSED_BYTE);
        }
    }
    return CME_MEMORY_FULL;
}

/* Other files may refer to extensions too, so only the first of a chain is known to be spare, and
 * only once no entry of this book names it. The rest is left to a terminal that purges. */
static enum at_result free_extension(const struct book *book, struct spot spot, unsigned number)
{
    const struct file *file = &spot.volume->extensions;
    for (unsigned index = 1; index <= book->size; index++) {
        struct spot other = spot_of(book, index);
        TRY(file_read_record(spot.sim, &other.volume->numbers, other.record));
        if (next_extension(other) == number &&
            path_equals(&other.volume->extensions.path, &file->path))
            return AT_OK;
    }
    for (unsigned i = 1; i <= file->record_count; i++) {
        TRY(file_read_record(spot.sim, file, i));
        if (next_extension(spot) == number)
            return AT_OK;
    }
    return file_update_record(spot.sim, file, number, BYTES(0), UNUSED_BYTE);
}

/* All but the extension */
static enum at_result encode(const struct volume *volume, const struct book_entry *entry,
                             uint8_t record[UINT8_MAX])
{
    char digits[DIALLING_DIGITS_MAX + 1] = "";
    uint8_t *number = record + name_size(volume);
    size_t count = strlen(entry->digits);
    memset(record, UNUSED_BYTE, UINT8_MAX);
    if (count > (volume->extensions.record_count > 0 ? WRITTEN_DIGITS_MAX : DIALLING_DIGITS_MAX))
        return CME_DIAL_STRING_TOO_LONG;
    if (!alpha_put(&entry->name, (struct alpha_form){.coding = TEXT_ANY}, false,
                   &(struct vusim_buffer){.data = record, .capacity = name_size(volume)},
                   &(struct vusim_error){0}))
        return CME_TEXT_TOO_LONG;
    memcpy(digits, entry->digits, DIALLING_DIGITS_MAX);
    code_dialling_number(digits, false, number);
    if (count > 0)
        number[1] = entry->type;
    return AT_OK;
}

/* With its capabilities, and its chain of extensions, which may hold a subaddress */
static enum at_result keep_number(struct spot spot, uint8_t record[UINT8_MAX])
{
    unsigned start = name_size(spot.volume);
    TRY(file_read_record(spot.sim, &spot.volume->numbers, spot.record));
    memcpy(record + start, spot.sim->data.data + start, DIALLING_NUMBER_SIZE);
    return AT_OK;
}

/* §5.3.1.2: what an entry links to goes before the entry does. */
enum at_result book_write(const struct book *book, unsigned index, const struct book_entry *entry)
{
    struct spot spot = spot_of(book, index);
    const struct file *numbers = &spot.volume->numbers;
    struct book_entry old;
    unsigned old_extension;
    uint8_t record[UINT8_MAX];
    TRY(encode(spot.volume, entry, record));
    TRY(read_entry(spot, &old, &old_extension));
    if (old.is_hidden)
        return CME_NOT_ALLOWED;
    if (!old.is_used && !entry->is_used)
        return AT_OK;

    bool is_renamed =
        *old.digits && strcmp(old.digits, entry->digits) == 0 && old.type == entry->type;
    if (is_renamed)
        TRY(keep_number(spot, record));
    else if (strlen(entry->digits) > DIALLING_DIGITS_MAX)
        TRY(write_extension(spot, entry->digits + DIALLING_DIGITS_MAX,
                            &record[numbers->record_length - 1]));
    if (old.is_used != entry->is_used)
        TRY(links_erase(book, spot.volume, spot.record));
    TRY(file_update_record(spot.sim, numbers, spot.record, BYTES_OF(record), UNUSED_BYTE));
    if (old_extension && !is_renamed)
        TRY(free_extension(book, spot, old_extension));
    if (!old.is_used)
        TRY(links_identify(book, spot.volume, spot.record));
    return links_count_change(book);
}
