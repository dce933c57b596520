/* Each verb makes an item of the section `esim_profiles`. The item's keys are the options of
 * `install`, so that `policy_rules` is --policy-rules. */
#include "euicc_profiles.h"

#include "apdu/error.h"
#include "document/tree.h"
#include "perso/euicc/metadata.h"
#include "request_words.h"

#define ENABLE "enable"

static void replace(char *text, char old, char new)
{
    while ((text = strchr(text, old)))
        *text = new;
}

size_t list_install_options(struct own_option list[OWN_OPTIONS_MAX])
{
    size_t count = 0;
    for (const char *key; (key = metadata_key(count)); count++) {
        list[count] = (struct own_option){.takes_value = true};
        snprintf(list[count].name, sizeof list[count].name, "%s", key);
        replace(list[count].name, '_', '-');
    }
    list[count++] = (struct own_option){ENABLE, .takes_value = false};
    return count;
}

static int take_option(json_t **entry, struct own_option option)
{
    char key[OWN_OPTION_NAME_SIZE];
    memcpy(key, option.name, sizeof key);
    replace(key, '-', '_');
    if (strcmp(key, ENABLE) == 0)
        tree_put(entry, "enabled", json_true());
    else if (strcmp(key, "notifications") == 0 || strcmp(key, "policy_rules") == 0)
        add_to_list(entry, key, option.value);
    else if (json_object_get(*entry, key))
        return report_usage(&euicc_subcommand, "give --%s only once", option.name);
    else
        tree_put(entry, key, json_string(option.value));
    return *entry ? STATUS_OK : report_usage(&euicc_subcommand, "expected UTF-8 text");
}

/* Takes over `entry`, which is NULL if memory was short. */
static int apply(const struct arguments *arguments, json_t *entry)
{
    struct vusim_error error = error_no_memory();
    struct recipe recipe = {.assignments = arguments->settings, .esim_entry = entry};
    int status =
        entry ? change_card_file(arguments->operands[1], &recipe, "euicc") : report_failure(&error);
    json_decref(entry);
    return status;
}

static int flag_profile(const struct arguments *arguments, const char *flag)
{
    return apply(arguments, json_pack("{so sb}", "esim",
                                      json_string_nocheck(arguments->operands[2]), flag, true));
}

int euicc_enable_named(const struct arguments *arguments)
{
    return flag_profile(arguments, "enabled");
}

int euicc_disable(const struct arguments *arguments)
{
    return apply(arguments, json_pack("{sb}", "enabled", false));
}

int euicc_delete(const struct arguments *arguments)
{
    return flag_profile(arguments, "remove");
}

int euicc_install(const struct arguments *arguments)
{
    json_t *entry = json_object();
    tree_put(&entry, "profile", json_string_nocheck(arguments->operands[2]));
    int status = STATUS_OK;
    for (size_t i = 0; entry && status == STATUS_OK && i < arguments->own_option_count; i++)
        status = take_option(&entry, arguments->own_options[i]);
    if (status == STATUS_OK)
        return apply(arguments, entry);
    json_decref(entry);
    return status;
}
