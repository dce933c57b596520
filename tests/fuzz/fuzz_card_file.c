/* A card file's bytes, or else its rows, which then get the checksums of
 * docs/reference/card-file.md. */
#include "fuzz.h"

#include <stdlib.h>
#include <unistd.h>

#include "fs/schema.h"
#include "internal.h"

#define FILE_NAME "card"

enum {
    CHANGE_RARITY = 8, /* it reads the catalogue */
};

/* Adler-32 (RFC 1950) */
static uint32_t checksum_of(const bytes_t *pieces, size_t count)
{
    const uint32_t modulus = 65521;
    uint32_t a = 1;
    uint32_t b = 0;
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < pieces[i].len; j++) {
            a = (a + pieces[i].data[j]) % modulus;
            b = (b + a) % modulus;
        }
    }
    return b << 16 | a;
}

/* A byte of length, and as many bytes or all that are left */
static bytes_t take_counted(bytes_t *row)
{
    uint8_t len = take_byte(row);
    bytes_t taken = bytes_slice(*row, 0, len);
    *row = bytes_from(*row, len);
    return taken;
}

static char *quoted(bytes_t bytes)
{
    sqlite3_str *text = sqlite3_str_new(NULL);
    sqlite3_str_appendall(text, "x'");
    for (size_t i = 0; i < bytes.len; i++)
        sqlite3_str_appendf(text, "%02x", bytes.data[i]);
    sqlite3_str_appendall(text, "'");
    return sqlite3_str_finish(text);
}

/* A file: its key, its parent's, its original's and `secret` in a byte each, its counted name and
 * FCP, and its content. An object: the key 0, its counted name, and its value. */
static char *insertion_of(bytes_t row)
{
    uint8_t id = take_byte(&row);
    if (id == 0) {
        bytes_t name = take_counted(&row);
        return sqlite3_mprintf("REPLACE INTO object VALUES (CAST(%z AS TEXT), %z, %u)",
                               quoted(name), quoted(row), checksum_of((bytes_t[]){name, row}, 2));
    }
    uint8_t parent = take_byte(&row);
    uint8_t original = take_byte(&row);
    uint8_t secret = take_byte(&row);
    bytes_t name = take_counted(&row);
    bytes_t fcp = take_counted(&row);
    const bytes_t pieces[] = {BYTES(0, 0, 0, parent, 0, 0, 0, original, secret), name, fcp, row};
    return sqlite3_mprintf("REPLACE INTO file VALUES (%d, nullif(%d, 0), nullif(%d, 0), "
                           "CAST(%z AS TEXT), %d, %z, %z, %u)",
                           id, parent, original, quoted(name), secret, quoted(fcp), quoted(row),
                           checksum_of(pieces, COUNT_OF(pieces)));
}

static struct file_name write_rows(bytes_t input)
{
    sqlite3 *db;
    EXPECT(sqlite3_open(":memory:", &db) == SQLITE_OK &&
           schema_create(db, &(struct fs){0}) == SQLITE_OK);
    for (struct blob row = {0}; take_part(&input, &row);) {
        char *sql = insertion_of(blob_bytes(row));
        EXPECT_OR_SAY(sqlite3_exec(db, sql, NULL, NULL, NULL) == SQLITE_OK, sqlite3_errmsg(db));
        sqlite3_free(sql);
    }
    sqlite3_int64 size;
    uint8_t *image = sqlite3_serialize(db, "main", &size, 0);
    struct file_name path = folder_write(FILE_NAME, (bytes_t){image, (size_t)size});
    sqlite3_free(image);
    sqlite3_close(db);
    return path;
}

static void change(vusim_card *card)
{
    struct vusim_error error = {""};
    const char *const assignments[] = {"pin1_tries=1", "imsi=001010000000017", NULL};
    if (!card_change(card, &(struct recipe){.assignments = assignments}, &error))
        expect_message(&error);
}

void fuzz(bytes_t input)
{
    bool is_image = bytes_start_with(input, bytes_of_text("SQLite"));
    struct file_name path = is_image ? folder_write(FILE_NAME, input) : write_rows(input);
    struct vusim_error error = {""};
    vusim_card *card = vusim_open(path.text, VUSIM_OPEN_SYNC_NORMAL, &error);
    if (card) {
        inspect_card(card);
        use_card(card);
        if (is_one_in(CHANGE_RARITY, input))
            change(card);
        vusim_close(card);
        card = card_read(path.text, &error);
        EXPECT_OR_SAY(card || is_image, error.message);
        vusim_close(card);
    } else {
        expect_message(&error);
    }
    unlink(folder_path(FILE_NAME "-wal").text);
    unlink(folder_path(FILE_NAME "-shm").text);
}
