/* This file words the findings, and collects them. */
#include <stdarg.h>
#include <stdio.h>

#include "document/tree.h"
#include "inspect/check/checker.h"

__attribute__((format(printf, 2, 0))) static void add_formatted(char *phrase, const char *format,
                                                                va_list args)
{
    size_t len = strlen(phrase);
    vsnprintf(phrase + len, PHRASE_SIZE - len, format, args);
}

void phrase_add(char *phrase, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    add_formatted(phrase, format, args);
    va_end(args);
}

void phrase_add_service(char *phrase, enum service_table table, unsigned number)
{
    const char *name = service_name(table, number);
    phrase_add(phrase, "%u", number);
    if (name)
        phrase_add(phrase, " (%s)", name);
}

void give_up(struct checker *checker)
{
    json_decref(checker->findings);
    checker->findings = NULL;
}

static void remember(struct checker *checker, const char *key)
{
    if (json_object_set_new(checker->seen, key, json_null()) != 0)
        give_up(checker);
}

bool is_reported(const struct checker *checker, const char *path)
{
    return json_object_get(checker->seen, path) != NULL;
}

bool is_reported_within(const struct checker *checker, const struct entry *df)
{
    char storage[PATH_SIZE];
    const char *start = entry_path(df, storage);
    size_t len = strlen(start);
    for (size_t i = 0; i < json_array_size(checker->findings); i++) {
        const json_t *finding = json_array_get(checker->findings, i);
        const char *path = json_string_value(json_object_get(finding, "path"));
        if (strncmp(path, start, len) == 0 && path[len] == '/')
            return true;
    }
    return false;
}

bool is_first(struct checker *checker, const char *format, ...)
{
    char key[PHRASE_SIZE] = " "; /* unlike any path */
    va_list args;
    va_start(args, format);
    add_formatted(key, format, args);
    va_end(args);
    bool is_new = !json_object_get(checker->seen, key);
    remember(checker, key);
    return is_new;
}

void report_at(struct checker *checker, const char *path, const struct role *role,
               const struct fault *fault, const char *what)
{
    char source[PHRASE_SIZE] = "";
    if (fault->clause)
        phrase_add(source, " (%s)", fault->clause);
    else if (role && role->clause)
        phrase_add(source, " (%s §%s)", role->application->standard, role->clause->number);

    json_t *finding = json_object();
    tree_put(&finding, "path", json_string(path));
    tree_put(&finding, "kind", json_string(fault->kind));
    tree_put(&finding, "message", json_sprintf("%s%s; %s", what, source, fault->remedy));
    tree_append(&checker->findings, finding);
    remember(checker, path);
}

void report(struct checker *checker, const struct entry *entry, size_t record,
            const struct fault *fault, const char *format, ...)
{
    char path[PATH_SIZE];
    char what[PHRASE_SIZE] = "";
    if (record && (entry->definition.structure & WITH_RECORDS))
        phrase_add(what, "record %zu: ", record);

    if (fault->tells_content && view_masks(checker->view, entry)) {
        if (!is_first(checker, "secret %p %zu %s", (const void *)entry, record, fault->kind))
            return;
        phrase_add(what, "something is wrong with its secret content");
    } else {
        va_list args;
        va_start(args, format);
        add_formatted(what, format, args);
        va_end(args);
    }
    report_at(checker, entry_path(entry, path), &subject_of(checker, entry)->role, fault, what);
}
