#include "harness/harnesses.h"

#include <stdlib.h>

#include "apdu/error.h"
#include "document/document.h"
#include "document/tree.h"

bool harnesses_make(struct harnesses *set, size_t count, struct vusim_error *error)
{
    set->items = calloc(count, sizeof *set->items);
    if (!set->items)
        return FAIL_NO_MEMORY(error);
    set->count = count;
    for (size_t i = 0; i < count; i++)
        set->items[i] = (struct harness){.name = "card", .number = i};
    return true;
}

static bool index_names(struct harnesses *set, struct vusim_error *error)
{
    if (set->numbers)
        return true;
    set->numbers = json_object();
    for (size_t i = 0; i < set->count; i++)
        tree_put(&set->numbers, set->items[i].name, json_integer((json_int_t)i));
    return set->numbers || FAIL_NO_MEMORY(error);
}

/* A name goes before a number, as an IMSI is both. */
static bool find_number(struct harnesses *set, const json_t *card, uint64_t *number,
                        struct vusim_error *error)
{
    char storage[SCALAR_TEXT_SIZE];
    const char *text;
    if (!scalar_text(card, storage, &text, error) || !index_names(set, error))
        return false;
    const json_t *named = json_is_string(card) ? json_object_get(set->numbers, text) : NULL;
    *number = (uint64_t)json_integer_value(named);
    return named || parse_number(text, 0, set->count - 1, number, error) ||
           FAIL(error, "expected a name that status lists, or a number from 0 to %zu",
                set->count - 1);
}

struct harness *harnesses_find(struct harnesses *set, const json_t *card, struct vusim_error *error)
{
    uint64_t number;
    return find_number(set, card, &number, error) ? &set->items[number] : NULL;
}

void harnesses_close(struct harnesses *set)
{
    for (size_t i = 0; i < set->count; i++)
        harness_close(&set->items[i]);
    free(set->items);
    json_decref(set->numbers);
    *set = (struct harnesses){0};
}
