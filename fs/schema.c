#include "fs/schema.h"

#include "apdu/error.h"
#include "apdu/isdp.h"

#define TEXT_OF(macro) TEXT_OF_TOKEN(macro)
#define TEXT_OF_TOKEN(token) #token

/* clang-format off */
#define TABLES \
    "PRAGMA application_id = " TEXT_OF(SCHEMA_APPLICATION_ID) ";\n" \
    "PRAGMA user_version = " TEXT_OF(SCHEMA_VERSION) ";\n" \
    "CREATE TABLE file (\n" \
    "    id INTEGER PRIMARY KEY,\n" \
    "    parent INTEGER REFERENCES file,\n" \
    "    original INTEGER REFERENCES file,\n" \
    "    name TEXT NOT NULL,\n" \
    "    secret INTEGER NOT NULL,\n" \
    "    fcp BLOB NOT NULL,\n" \
    "    content BLOB NOT NULL,\n" \
    "    checksum INTEGER NOT NULL\n" \
    ");\n" \
    "CREATE TABLE object (\n" \
    "    name TEXT PRIMARY KEY,\n" \
    "    value BLOB NOT NULL,\n" \
    "    checksum INTEGER NOT NULL\n" \
    ")"
/* clang-format on */

#define FILE_COLUMNS "id, parent, original, name, secret, fcp, content, checksum"
enum {
    FILE_ID,
    FILE_PARENT,
    FILE_ORIGINAL,
    FILE_NAME,
    FILE_SECRET,
    FILE_FCP,
    FILE_CONTENT,
    FILE_CHECKSUM,
};

#define OBJECT_COLUMNS "name, value, checksum"
enum {
    OBJECT_NAME,
    OBJECT_VALUE,
    OBJECT_CHECKSUM,
};

/* Adler-32 (RFC 1950). SQLite notices damage to its own structures, but not to the data. */
static uint32_t checksum_add(uint32_t checksum, bytes_t bytes)
{
    const uint64_t modulus = 65521;
    uint64_t a = checksum & 0xFFFF;
    uint64_t b = checksum >> 16;
    for (size_t i = 0; i < bytes.len; i++) {
        a += bytes.data[i];
        b += a;
    }
    return (uint32_t)(b % modulus << 16 | a % modulus);
}

static uint32_t file_checksum(const vusim_file *file)
{
    uint8_t place[9];
    number_to_bytes(file->parent ? (uint64_t)file->parent->row : 0, place, 4);
    number_to_bytes(file_is_link(file) ? (uint64_t)file->original->row : 0, place + 4, 4);
    place[8] = file->secret;
    uint32_t checksum = checksum_add(1, BYTES_OF(place));
    checksum = checksum_add(checksum, bytes_of_text(file->name));
    checksum = checksum_add(checksum, file_encoded_fcp(file));
    return checksum_add(checksum, file_own_content(file));
}

static uint32_t object_checksum(const struct object *object)
{
    return checksum_add(checksum_add(1, bytes_of_text(object->name)), blob_bytes(object->value));
}

bool schema_is_card_header(const uint8_t header[HEADER_LENGTH])
{
    return memcmp(header, HEADER_MAGIC, sizeof HEADER_MAGIC) == 0 &&
           bytes_to_number((bytes_t){header + HEADER_APPLICATION_ID, 4}) == SCHEMA_APPLICATION_ID;
}

/* To find a name in a table without row ids, SQLite reads each row that it passes whole. That is
 * the faster way only while all rows are small, which an eUICC's images are not. */
int schema_create(sqlite3 *db, const struct fs *fs)
{
    const char *schema = fs_object_value(fs, OBJECT_EID).len > 0 ? TABLES : TABLES " WITHOUT ROWID";
    return sqlite3_exec(db, schema, NULL, NULL, NULL);
}

int statement_run(sqlite3_stmt *statement)
{
    int result = sqlite3_step(statement);
    sqlite3_reset(statement);
    return result == SQLITE_DONE ? SQLITE_OK : result;
}

int row_writer_open(struct row_writer *writer, sqlite3 *db)
{
    /* An upsert rewrites only the pages that differ; INSERT OR REPLACE would rewrite them all. */
    int result =
        sqlite3_prepare_v2(db,
                           "INSERT INTO file (" FILE_COLUMNS ") VALUES (?, ?, ?, ?, ?, ?, ?, ?)"
                           " ON CONFLICT (id) DO UPDATE SET secret = excluded.secret,"
                           " fcp = excluded.fcp,"
                           " content = excluded.content, checksum = excluded.checksum",
                           -1, &writer->file, NULL);
    if (result == SQLITE_OK)
        result =
            sqlite3_prepare_v2(db, "DELETE FROM file WHERE id = ?", -1, &writer->removal, NULL);
    if (result != SQLITE_OK)
        return result;
    return sqlite3_prepare_v2(db,
                              "INSERT INTO object (" OBJECT_COLUMNS ") VALUES (?, ?, ?)"
                              " ON CONFLICT (name) DO UPDATE SET value = excluded.value,"
                              " checksum = excluded.checksum",
                              -1, &writer->object, NULL);
}

void row_writer_close(struct row_writer *writer)
{
    sqlite3_finalize(writer->file);
    sqlite3_finalize(writer->removal);
    sqlite3_finalize(writer->object);
    *writer = (struct row_writer){0};
}

/* If binding fails, the NULL that is left breaks a constraint, and so fails the statement. */
static void bind_blob(sqlite3_stmt *statement, int column, bytes_t blob)
{
    const void *data = blob.len ? (const void *)blob.data : "";
    sqlite3_bind_blob64(statement, column + 1, data, blob.len, SQLITE_STATIC);
}

static void bind_text(sqlite3_stmt *statement, int column, const char *text)
{
    sqlite3_bind_text(statement, column + 1, text, -1, SQLITE_STATIC);
}

static void bind_number(sqlite3_stmt *statement, int column, int64_t number)
{
    sqlite3_bind_int64(statement, column + 1, number);
}

int row_write_file(const struct row_writer *writer, const vusim_file *file)
{
    if (file->detached) {
        bind_number(writer->removal, FILE_ID, file->row);
        return statement_run(writer->removal);
    }
    sqlite3_clear_bindings(writer->file);
    bind_number(writer->file, FILE_ID, file->row);
    if (file->parent)
        bind_number(writer->file, FILE_PARENT, file->parent->row);
    if (file_is_link(file))
        bind_number(writer->file, FILE_ORIGINAL, file->original->row);
    bind_text(writer->file, FILE_NAME, file->name);
    bind_number(writer->file, FILE_SECRET, file->secret);
    bind_blob(writer->file, FILE_FCP, file_encoded_fcp(file));
    bind_blob(writer->file, FILE_CONTENT, file_own_content(file));
    bind_number(writer->file, FILE_CHECKSUM, file_checksum(file));
    return statement_run(writer->file);
}

int row_write_object(const struct row_writer *writer, const struct object *object)
{
    bind_text(writer->object, OBJECT_NAME, object->name);
    bind_blob(writer->object, OBJECT_VALUE, blob_bytes(object->value));
    bind_number(writer->object, OBJECT_CHECKSUM, object_checksum(object));
    return statement_run(writer->object);
}

static bytes_t column_bytes(sqlite3_stmt *row, int column)
{
    const uint8_t *data = sqlite3_column_blob(row, column);
    return data ? (bytes_t){data, (size_t)sqlite3_column_bytes(row, column)} : NO_BYTES;
}

static const char *column_text(sqlite3_stmt *row, int column)
{
    const unsigned char *text = sqlite3_column_text(row, column);
    return text ? (const char *)text : "";
}

static bool load_file(sqlite3_stmt *row, struct fs *fs, struct vusim_error *error)
{
    struct file_definition definition = {
        .row = sqlite3_column_int64(row, FILE_ID),
        .name = column_text(row, FILE_NAME),
        .secret = sqlite3_column_int(row, FILE_SECRET),
        .fcp = column_bytes(row, FILE_FCP),
        .content = column_bytes(row, FILE_CONTENT),
        .original = fs_file_at_row(fs, sqlite3_column_int64(row, FILE_ORIGINAL)),
    };
    if (definition.row < 1 || definition.row > UINT32_MAX)
        return FAIL(error, "a file's key is out of range");
    vusim_file *parent = fs_file_at_row(fs, sqlite3_column_int64(row, FILE_PARENT));
    const vusim_file *file = fs_add_file(fs, parent, &definition, error);
    if (!file)
        return FAIL_IN(error, "%.40s", definition.name);
    if (file == fs->mf && file->row != 1)
        return FAIL(error, "the MF's key is not 1");
    return file_checksum(file) == sqlite3_column_int64(row, FILE_CHECKSUM) ||
           FAIL(error, "%.40s: wrong checksum", file->name);
}

static bool load_object(sqlite3_stmt *row, struct fs *fs, struct vusim_error *error)
{
    struct object *object = fs_make_object(fs, column_text(row, OBJECT_NAME));
    if (object)
        blob_free(&object->value);
    if (!object || !blob_copy(column_bytes(row, OBJECT_VALUE), &object->value))
        return FAIL_NO_MEMORY(error);
    return object_checksum(object) == sqlite3_column_int64(row, OBJECT_CHECKSUM) ||
           FAIL(error, "%.40s: wrong checksum", object->name);
}

static bool check_integrity(sqlite3_stmt *row, struct fs *fs, struct vusim_error *error)
{
    (void)fs;
    return strcmp(column_text(row, 0), "ok") == 0 || FAIL(error, "SQLite's integrity check fails");
}

static const struct query {
    const char *sql;
    bool (*take_row)(sqlite3_stmt *row, struct fs *fs, struct vusim_error *error);
} queries[] = {
    {"PRAGMA quick_check(1)", check_integrity},
    {"SELECT " FILE_COLUMNS " FROM file ORDER BY id", load_file},
    {"SELECT " OBJECT_COLUMNS " FROM object ORDER BY name", load_object},
};

static int run_query(sqlite3 *db, const struct query *query, struct fs *fs,
                     struct vusim_error *error)
{
    sqlite3_stmt *statement;
    int result = sqlite3_prepare_v2(db, query->sql, -1, &statement, NULL);
    while (result == SQLITE_OK || result == SQLITE_ROW) {
        result = sqlite3_step(statement);
        if (result == SQLITE_ROW && !query->take_row(statement, fs, error)) {
            /* A column that SQLite had no memory for has read as empty. */
            result = sqlite3_errcode(db) == SQLITE_NOMEM ? SQLITE_NOMEM : SQLITE_CORRUPT;
            sqlite3_finalize(statement);
            return result;
        }
    }
    if (result != SQLITE_DONE)
        error_set(error, "%s", sqlite3_errmsg(db));
    sqlite3_finalize(statement);
    if (result == SQLITE_ERROR) /* a table or a column is missing */
        return SQLITE_CORRUPT;
    return result == SQLITE_DONE ? SQLITE_OK : result;
}

int schema_load(sqlite3 *db, struct fs *fs, struct vusim_error *error)
{
    int result = SQLITE_OK;
    for (size_t i = 0; result == SQLITE_OK && i < COUNT_OF(queries); i++)
        result = run_query(db, &queries[i], fs, error);
    if (result == SQLITE_OK && !fs->mf) {
        error_set(error, "it has no files");
        return SQLITE_CORRUPT;
    }
    return result;
}
