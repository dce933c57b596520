#include "perso/import/subscriber.h"

#include <stdio.h>

#include "apdu/error.h"

enum {
    ICCID_DIGITS = 19,
};

void name_list_add(struct name_list *list, const char *name)
{
    size_t len = strlen(list->text);
    if (list->is_full)
        return;
    list->is_full = len + strlen(name) + sizeof ", " > NAME_LIST_SIZE;
    snprintf(list->text + len, sizeof list->text - len, "%s%s", len && !list->is_full ? ", " : "",
             list->is_full ? " and more" : name);
}

/* Takes over `value`, which is NULL if memory was short. */
static bool put(const struct import *import, const char *section, const char *key, json_t *value,
                size_t line, struct vusim_error *error)
{
    json_t *root = import->document->root;
    if (!json_object_get(root, section))
        (void)json_object_set_new(root, section, json_object()); /* a failure shows below */
    return (json_object_set_new(json_object_get(root, section), key, value) == 0 &&
            document_mark(import->document, value, line)) ||
           FAIL_NO_MEMORY(error);
}

bool subscriber_setting_is_valid(const char *key, const char *text, struct vusim_error *error)
{
    struct settings scratch = {0};
    return settings_set(&scratch, key, text, 1, error);
}

bool subscriber_set(const struct import *import, const char *key, const char *text, size_t line,
                    struct vusim_error *error)
{
    if (!subscriber_setting_is_valid(key, text, error))
        return import_is_replaced(import, key);
    return put(import, "settings", key, json_string(text), line, error);
}

const char *subscriber_setting(const struct import *import, const char *key)
{
    return json_string_value(
        json_object_get(json_object_get(import->document->root, "settings"), key));
}

bool subscriber_set_file(const struct import *import, const char *name, json_t *content,
                         size_t line, struct vusim_error *error)
{
    json_t *file = json_object();
    if (json_object_set_new(file, "content", content) != 0) {
        json_decref(file);
        return FAIL_NO_MEMORY(error);
    }
    return put(import, "files", name, file, line, error) &&
           (document_mark(import->document, content, line) || FAIL_NO_MEMORY(error));
}

/* So that no two subscribers share one: 89 (ITU-T E.118), the IMSI, zeros and a check digit */
bool subscriber_derive_iccid(const struct import *import, size_t line, struct vusim_error *error)
{
    const char *imsi = subscriber_setting(import, "imsi");
    if (!imsi || subscriber_setting(import, "iccid") || import->changes_card)
        return true;
    char iccid[ICCID_DIGITS + 1] = "890000000000000000";
    bytes_t digits = bytes_of_text(imsi); /* checked as a setting */
    memcpy(iccid + strlen("89"), digits.data, digits.len);
    iccid[ICCID_DIGITS - 1] = code_check_digit(iccid, ICCID_DIGITS - 1);
    return subscriber_set(import, "iccid", iccid, line, error);
}

void subscriber_note_lack(const struct import *import, const char *holder, const char *key,
                          const char *what)
{
    if (!subscriber_setting(import, key) && !import_is_replaced(import, key))
        import_note(import, "the %s has no %s, so the card keeps the one it has", holder, what);
}
