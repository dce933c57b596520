/* Writes the tables of sim/perso/prebuilt.h to standard output. */
#include <stdio.h>
#include <stdlib.h>

#include "perso/personalise.h"
#include "perso/profile/catalogue.h"

static void print_bytes(bytes_t bytes)
{
    if (bytes.len == 0) {
        fputs("{NULL, 0}", stdout);
        return;
    }
    fputs("{(const uint8_t[]){", stdout);
    for (size_t i = 0; i < bytes.len; i++)
        printf("%u,", bytes.data[i]);
    printf("}, %zu}", bytes.len);
}

static void print_text(const char *text)
{
    if (!text) {
        fputs("NULL", stdout);
        return;
    }
    putchar('"');
    for (; *text; text++)
        printf("\\%03o", (unsigned char)*text);
    putchar('"');
}

static void print_reference(const struct profile *catalogue, const char *before,
                            const struct entry *entry)
{
    size_t index = 0;
    for (const struct entry *each = catalogue->mf; entry && each != entry; each = each->next)
        index++;
    printf(entry ? "%s(struct entry *)&entries[%zu]," : "%sNULL,", before, index);
}

static void print_definition(const struct definition *definition)
{
    printf(
        ".structure = %d, .id = %u, .size = %zu, .record_length = %zu, .records = %zu, "
        ".sfi = %u, .life_cycle = %d, .secret = %d, .advice = %d, .fills_with_zeros = %d, .aid = ",
        definition->structure, definition->id, definition->size, definition->record_length,
        definition->records, definition->sfi, definition->life_cycle, definition->secret,
        definition->advice, definition->fills_with_zeros);
    print_bytes(definition->aid);
    const char *const texts[][2] = {{"label", definition->label},
                                    {"content", definition->content},
                                    {"layout", definition->layout},
                                    {"description", definition->description}};
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        printf(", .%s = ", texts[i][0]);
        print_text(texts[i][1]);
    }
    for (size_t i = 0; i < OPERATION_COUNT; i++)
        printf(", .rule.given[%zu] = %d, .rule.conditions[%zu] = %u", i, definition->rule.given[i],
               i, definition->rule.conditions[i]);
    if (definition->pattern)
        printf(", .pattern = &(const struct edit){.length = %zu, .records = %zu}",
               definition->pattern->length, definition->pattern->records);
    if (definition->services) {
        fputs(", .services = (const uint16_t[]){", stdout);
        for (const uint16_t *service = definition->services; *service; service++)
            printf("%u,", *service);
        fputs("0}", stdout);
    }
}

static void print_catalogue(const struct profile *catalogue)
{
    printf("static const struct entry entries[%zu] = {\n", catalogue->entry_count);
    for (const struct entry *entry = catalogue->mf; entry; entry = entry->next) {
        printf("{.name = \"%s\", .path_hash = %luU,", entry->name, (unsigned long)entry->path_hash);
        print_reference(catalogue, ".parent = ", entry->parent);
        print_reference(catalogue, ".first_child = ", entry->first_child);
        print_reference(catalogue, ".next_sibling = ", entry->next_sibling);
        print_reference(catalogue, ".next_in_bucket = ", entry->next_in_bucket);
        print_reference(catalogue, ".next = ", entry->next);
        print_reference(catalogue, ".definition = {.original = ", entry->definition.original);
        print_definition(&entry->definition);
        puts("}},");
    }
    fputs("};\nstatic const struct profile catalogue = {", stdout);
    print_reference(catalogue, ".mf = ", catalogue->mf);
    fputs(".by_name = {", stdout);
    for (size_t i = 0; i < COUNT_OF(catalogue->by_name); i++)
        print_reference(catalogue, "", catalogue->by_name[i]);
    puts("}};\nconst struct profile *catalogue_get(struct vusim_error *error){return &catalogue;}");
}

static size_t row_of(const struct fs *fs, const vusim_file *file)
{
    return file ? fs_index_of(fs, file) + 1 : 0;
}

/* Names have only letters, digits and . _ - */
static void print_tables(const struct fs *fs)
{
    puts("const struct prebuilt_file prebuilt_files[] = {");
    for (size_t i = 0; i < fs->files.count; i++) {
        const vusim_file *file = fs->files.items[i];
        printf("{\"%s\", %zu, %zu, %d, ", file->name, row_of(fs, file->parent),
               row_of(fs, file_is_link(file) ? file->original : NULL), file->secret);
        print_bytes(file_encoded_fcp(file));
        putchar(',');
        print_bytes(file_own_content(file));
        puts("},");
    }
    puts("{0}};\nconst struct prebuilt_object prebuilt_objects[] = {");
    for (const struct object *object = fs->objects; object; object = object->next) {
        printf("{\"%s\", ", object->name);
        print_bytes(blob_bytes(object->value));
        puts("},");
    }
    puts("{0}};");
}

int main(void)
{
    struct fs fs = {0};
    struct vusim_error error;
    const struct profile *catalogue = catalogue_get(&error);
    bool built = catalogue && personalise(&fs, &(struct recipe){0}, &error);
    if (built) {
        puts("#include \"perso/prebuilt.h\"\n#include \"perso/profile/catalogue.h\"");
        print_catalogue(catalogue);
        print_tables(&fs);
    } else {
        fprintf(stderr, "prebuild: %s\n", error.message);
    }
    fs_clear(&fs);
    return built && fflush(stdout) == 0 && !ferror(stdout) ? EXIT_SUCCESS : EXIT_FAILURE;
}
