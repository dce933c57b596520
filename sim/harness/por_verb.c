#include "harness/por_verb.h"

#include <inttypes.h>

#include "apdu/error.h"
#include "apdu/expanded_format.h"
#include "apdu/status.h"
#include "apdu/tlv.h"
#include "document/tree.h"
#include "document/value.h"
#include "harness/ota_members.h"
#include "network/ota_tars.h"
#include "network/por.h"

/* A card answers with the packet's TAR, which it need not have if it refuses the packet. */
static bool check_tar(const vusim_card *card, struct ota_override tar,
                      const struct ota_response *response, struct vusim_error *error)
{
    if (tar.is_given)
        return response->tar == tar.value ||
               FAIL(error, "the TAR is %06X, and not %06" PRIX64, response->tar, tar.value);
    /* An instance's TAR counts even if its module was added only to the card that answered. */
    struct target target = {0};
    return response->status != OTA_OK || ota_target_of(card, response->tar, &target) ||
           target.kind == TARGET_INSTANCE ||
           FAIL(error, "the TAR is %06X, which the card does not have", response->tar);
}

/* A card that refuses a stranger's packet answers with a counter of 0 (TS 102 225 §4.1). */
static bool check_counter(struct ota_override counter, const struct ota_response *response,
                          struct vusim_error *error)
{
    bool is_withheld = response->status != OTA_OK && !response->is_authentic && !response->counter;
    return !counter.is_given || is_withheld || response->counter == counter.value ||
           FAIL(error, "the counter is %" PRIu64 ", and not %" PRIu64, response->counter,
                counter.value);
}

static bool check_format(const json_t *expanded, const struct por_result *result,
                         struct vusim_error *error)
{
    return !expanded || result->response.data.len == 0 ||
           json_is_true(expanded) == result->is_expanded ||
           FAIL(error, "the data is in the %s format",
                result->is_expanded ? "expanded" : "compact");
}

static json_t *list_responses(bytes_t objects)
{
    json_t *responses = json_array();
    for (struct tlv object; tlv_next(&objects, &object);)
        if (object.tag == TAG_R_APDU)
            tree_append(&responses, tree_hex(object.value));
    return responses;
}

static void put_reply(json_t **reply, const struct por_result *result)
{
    const struct ota_response *response = &result->response;
    tree_put(reply, "status", json_string(por_status_name(response->status)));
    tree_put(reply, "status_code", json_integer(response->status));
    tree_put(reply, "authentic", json_boolean(response->is_authentic));
    tree_put(reply, "tar", tree_hex_number(response->tar, OTA_TAR_SIZE));
    tree_put(reply, "counter", json_integer((json_int_t)response->counter));
    tree_put(reply, "commands", json_integer(result->command_count));
    tree_put(reply, "sw", result->sw ? tree_hex_number(result->sw, SW_SIZE) : json_null());
    tree_put(reply, "data", tree_hex(result->data));
    if (result->is_expanded)
        tree_put(reply, "responses", list_responses(result->objects));
    if (result->script_fault)
        tree_put(reply, "script_error", json_string(result->script_fault));
}

bool do_por(const struct request *request, struct vusim_error *error)
{
    struct ota_options options;
    struct ota_security security;
    struct por_result result;
    uint8_t storage[2 * POR_PACKET_SIZE_MAX];
    struct vusim_buffer carrier = BUFFER_OF(storage);
    struct ota_demand demand = {0};
    const vusim_card *card = request->card;
    if (!ota_read_members(request, &options, error))
        return false;
    ota_demand_for(card, options.tar, &demand);
    if (!ota_choose_security(&card->fs, &options, demand, &security, error))
        return false;
    if (!parse_hex(json_string_value(request_member(request, "response")), 0, &carrier, error) ||
        !por_open(&security, buffer_bytes(&carrier), &result, error) ||
        !check_tar(card, options.tar, &result.response, error) ||
        !check_counter(options.counter, &result.response, error) ||
        !check_format(request_member(request, "expanded"), &result, error))
        return FAIL_IN(error, "response");
    put_reply(request->reply, &result);
    return true;
}
