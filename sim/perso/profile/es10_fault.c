#include "perso/profile/es10_fault.h"

#include <stdio.h>
#include <strings.h>

#include "apdu/error.h"
#include "document/tree.h"
#include "perso/profile/profile.h"

#define LAST "last"

bool fault_read_function(struct fault *fault, const char *text, struct vusim_error *error)
{
    struct suggestion suggestion = {.typed = text};
    for (const struct es10_definition *row = es10_definitions; row->name; row++) {
        if (strcasecmp(row->name, text) == 0) {
            fault->function = row;
            return true;
        }
        suggestion_consider(&suggestion, row->name);
    }
    if (suggestion.best)
        return FAIL(error, "unknown; did you mean %s?", suggestion.best);
    return FAIL(error, "expected the name of an ES10 function, such as EnableProfile");
}

bool fault_read_segment(struct fault *fault, const char *text, struct vusim_error *error)
{
    uint64_t number = 0;
    bool is_last = strcasecmp(text, LAST) == 0;
    if (!is_last && !parse_number(text, 1, INT32_MAX, &number, error))
        return FAIL(error, "expected a number from 1, or " LAST);
    fault->segment = is_last ? FAULT_LAST_SEGMENT : (int)number;
    return true;
}

static bool read_result(struct fault *fault, const char *text, struct vusim_error *error)
{
    const struct es10_definition *function = fault->function;
    uint64_t number;
    bool is_number = parse_number(text, 0, UINT8_MAX, &number, &(struct vusim_error){0});
    char list[sizeof error->message] = "";
    for (const struct es10_error *row = function->errors; row->name; row++) {
        if (is_number ? number == row->code : strcasecmp(row->name, text) == 0) {
            fault->result = row->code;
            return true;
        }
        size_t used = strlen(list);
        snprintf(list + used, sizeof list - used, "%s%s (%u)", used ? ", " : "", row->name,
                 row->code);
    }
    if (!*list)
        return FAIL(error, "%s has no errors; give it a status instead", function->name);
    return FAIL(error, "%s has only %s", function->name, list);
}

bool fault_finish_function(struct fault *fault, const char *result, struct vusim_error *error)
{
    if (fault->segment && !fault->function)
        fault->function = es10_find(ES10_LOAD_PACKAGE);
    if (!fault->function)
        return (!result && fault->action != FAULT_FULL_MEMORY) ||
               FAIL(error, "%s needs a function or a segment", result ? "error" : "full_memory");
    if (fault->segment && fault->function->tag != ES10_LOAD_PACKAGE)
        return FAIL(error, "only LoadBoundProfilePackage has segments");
    if (fault->file[0] || (fault->ins != FAULT_ANY && fault->ins != ES10_INS))
        return FAIL(error, "a function has no file, and no command but STORE DATA");
    if (fault->action == FAULT_FULL_MEMORY)
        fault->result = ES10_FULL_MEMORY;
    return !result || read_result(fault, result, error) || FAIL_IN(error, "error");
}

void fault_describe_function(const struct fault *fault, json_t **map)
{
    if (fault->function)
        tree_put(map, "function", json_string(fault->function->name));
    if (fault->segment)
        tree_put(map, "segment",
                 fault->segment == FAULT_LAST_SEGMENT ? json_string(LAST)
                                                      : json_integer(fault->segment));
    if (fault->action == FAULT_ERROR)
        tree_put(map, "error", json_string(es10_error_name(fault->function, fault->result)));
}
