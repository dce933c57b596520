#include "harness/terminal_verbs.h"

#include <stdlib.h>

#include "apdu/error.h"
#include "apdu/hex.h"
#include "document/tree.h"
#include "inspect/view.h"
#include "perso/profile/entry.h"
#include "perso/profile/lookup.h"
#include "trace/shown.h"

/* The command has a session of its own, so it cannot take a reader's pending response or move its
 * selection. Waiting here would hold up every card, so the client is told of a delay instead. */
static void transmit(struct harness *harness, bytes_t command, json_t **result)
{
    struct reply reply = harness_transmit(harness, TERMINAL_CONTROL, command);
    tree_put(result, "response", reply.response.len > 0 ? tree_hex(reply.response) : json_null());
    if (reply.delay_ms > 0)
        tree_put(result, "delay_ms", json_integer(reply.delay_ms));
    harness_move(harness, reply.contact);
    harness_alert_modem(harness);
}

bool do_transmit(const struct request *request, struct vusim_error *error)
{
    const char *text = json_string_value(request_member(request, "apdu"));
    size_t size = strlen(text) / 2 + 1;
    struct vusim_buffer command = {.data = malloc(size), .capacity = size};
    bool is_ready = command.data && harness_connect(request->harness, TERMINAL_CONTROL)
                        ? hex_decode(bytes_of_text(text), &command) ||
                              FAIL(error, "apdu: expected whole bytes in hex")
                        : FAIL_NO_MEMORY(error);
    if (is_ready)
        transmit(request->harness, buffer_bytes(&command), request->reply);
    if (command.data)
        explicit_bzero(command.data, size);
    free(command.data);
    return is_ready;
}

static void put_paths(const vusim_file *file, json_t **result)
{
    char path[SHOWN_PATH_SIZE];
    tree_put(result, "file", json_string(shown_path(file, path)));
    if (file_is_link(file))
        tree_put(result, "original", json_string(shown_path(file->original, path)));
    tree_put(result, "df", json_boolean(file_is_df(file)));
}

bool do_find(const struct request *request, struct vusim_error *error)
{
    const char *name = json_string_value(request_member(request, "file"));
    struct view view = {0};
    const struct entry *entry =
        view_open(&view, request->card, error) ? profile_lookup(&view.profile, name, error) : NULL;
    if (entry)
        put_paths(entry->source_file, request->reply);
    view_close(&view);
    return entry || FAIL_IN(error, "%.100s", name);
}
