#include "perso/import/own_format.h"

#include <strings.h>

#include "apdu/error.h"
#include "document/foreign.h"
#include "document/yaml_text.h"
#include "perso/import/key_lines.h"
#include "perso/import/subscriber_table.h"
#include "perso/profile/layer.h"

/* Other formats use these names too: Compose has a map for each of its services, and npm a list of
 * files. */
static bool is_section(const char *key, json_t *value)
{
    if (strcasecmp(key, "services") == 0)
        return json_is_object(value) &&
               !json_is_object(json_object_iter_value(json_object_iter(value)));
    return layer_has_section(key) && (strcasecmp(key, "files") != 0 || json_is_object(value));
}

/* It has a section, or only keys for which the profile's reader has a remedy. */
static bool is_profile(json_t *root)
{
    bool knows_all = json_is_object(root);
    for (void *pair = json_object_iter(root); pair; pair = json_object_iter_next(root, pair)) {
        const char *key = json_object_iter_key(pair);
        if (is_section(key, json_object_iter_value(pair)))
            return true;
        knows_all &= layer_has_section_near(key) || setting_exists(key);
    }
    return knows_all;
}

/* For a text that YAML refuses. One that is empty, or starts with anchors for sections to use, has
 * no other format either. */
static bool is_meant_as_profile(bytes_t text)
{
    struct key_line first;
    return !key_line_next(&(bytes_t){text.data, text.len}, &first) ||
           (first.separator == ':' && bytes_start_with(first.rest, bytes_of_text(" &"))) ||
           has_profile_section(text);
}

static bool refuse_text(const char *path, bytes_t text, struct vusim_error *error)
{
    const char *kind = foreign_text_kind(text);
    if (!kind && subscribers_look_like_table(text))
        return FAIL(error, NO_HEADER) || fail_at_line(path, 1, error);
    return foreign_refuse(kind ? kind : "plain text, without columns or lines of 'key: value'",
                          error) ||
           fail_at_line(path, 0, error);
}

bool own_format_read(struct document *document, bytes_t text, struct vusim_error *error)
{
    bool is_yaml = yaml_read(document, text, error);
    if (is_yaml && is_profile(document->root))
        return true;
    if (!is_yaml && (error_is_no_memory(error) || is_meant_as_profile(text)))
        return false;
    /* YAML takes "extends usim" for one long text. */
    if (json_is_string(document->root) && has_profile_section(text))
        return true;
    return refuse_text(document->source, text, error);
}
