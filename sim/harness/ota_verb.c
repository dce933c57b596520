#include "harness/ota_verb.h"

#include <stdio.h>
#include <stdlib.h>

#include "apdu/error.h"
#include "apdu/hex.h"
#include "applets/builtin.h"
#include "document/tree.h"
#include "document/value.h"
#include "harness/get_set.h"
#include "harness/ota_members.h"
#include "network/ota_changes.h"
#include "network/ota_delivery.h"
#include "network/ota_tars.h"
#include "runtime/card_memory.h"

struct job {
    const struct request *request;
    const vusim_card *card;
    struct ota_options options;
    struct ota_security security; /* Its counter is that of the next packet to be made. */
    struct ota_script script;
    json_t *packets;
    uint8_t data[OTA_PACKET_SIZE_MAX], packet[OTA_PACKET_SIZE_MAX];
};

/* Chooses the TAR for commands or data, given the first command if there is one. */
static void aim(struct job *job, bytes_t first)
{
    struct ota_override given = job->options.tar;
    struct target target;
    job->script.tar = given.is_given ? (uint32_t)given.value : ota_usual_tar(job->card, first);
    (void)ota_target_of(job->card, job->script.tar, &target);
    job->script.kind = target.kind;
}

static bool read_apdus(struct job *job, const json_t *apdus, struct vusim_error *error)
{
    size_t count = json_array_size(apdus);
    for (size_t i = 0; i < count; i++) {
        uint8_t storage[OTA_COMMAND_SIZE_MAX];
        struct vusim_buffer apdu = BUFFER_OF(storage);
        bool is_hex =
            parse_hex(json_string_value(json_array_get(apdus, i)), HEADER_SIZE, &apdu, error);
        if (is_hex && i == 0)
            aim(job, buffer_bytes(&apdu));
        if (!is_hex ||
            !ota_script_add_apdu(&job->script, buffer_bytes(&apdu), i + 1 == count, error))
            return FAIL_IN(error, "apdus: command %zu", i + 1);
    }
    if (job->script.kind == TARGET_APPLETS)
        ota_script_split(&job->script);
    return count > 0 || FAIL(error, "apdus: expected at least one command");
}

/* Returns a copy of the card with the changes made, for the caller to close; or NULL. */
static vusim_card *changed_copy(const vusim_card *card, const char *const *assignments,
                                json_t *remarks, struct vusim_error *error)
{
    vusim_card *copy = card_clone(card, builtin_applets, error);
    if (copy && card_set(copy, &(struct recipe){.assignments = assignments}, remarks, error))
        return copy;
    card_close(copy);
    return NULL;
}

static bool leaves_files(const struct ota_script *script)
{
    return script->unreached.count + script->forbidden.count > 0;
}

/* A change may leave some of its files behind, as `imsi` does EF.LOCI, but not all. */
static bool can_go_alone(const struct job *job, const char *assignment, struct vusim_error *error)
{
    vusim_card *wanted = changed_copy(job->card, (const char *[]){assignment, NULL}, NULL, error);
    if (!wanted) /* It builds on another change. */
        return !error_is_no_memory(error);
    struct ota_script script = {.may_leave_files = true};
    bool can_go = ota_plan_changes(job->card, &wanted->fs, job->options.tar, &script, error);
    if (can_go && script.count == 0 && leaves_files(&script)) {
        ota_script_clear(&script);
        script.may_leave_files = false; /* The plan then fails, and says why. */
        can_go = ota_plan_changes(job->card, &wanted->fs, job->options.tar, &script, error);
    }
    ota_script_clear(&script);
    card_close(wanted);
    return can_go || FAIL_IN(error, "%.*s", (int)strcspn(assignment, "="), assignment);
}

/* Leaves `error` as it is, unless one of the changes fails. */
static bool check_each_alone(const struct job *job, const char *const *assignments,
                             struct vusim_error *error)
{
    for (struct vusim_error alone; *assignments; assignments++)
        if (!can_go_alone(job, *assignments, &alone)) {
            *error = alone;
            return false;
        }
    return true;
}

/* Appends a line, which it takes over, to the reply's "notes" or "warnings". */
static void add_remark(const struct job *job, const char *kind, json_t *line)
{
    json_t *lines = json_incref(json_object_get(*job->request->reply, kind));
    if (!lines)
        lines = json_array();
    tree_append(&lines, line);
    tree_put(job->request->reply, kind, lines);
}

static void note_differences(const struct job *job)
{
    const struct ota_script *script = &job->script;
    char path[FILE_PATH_SIZE];
    char reason[sizeof "none of the card's TARs reaches it"] = "none of the card's TARs reaches it";
    if (job->options.tar.is_given)
        snprintf(reason, sizeof reason, "the TAR %06X does not reach it",
                 (uint32_t)job->options.tar.value);
    for (size_t i = 0; i < script->unreached.count; i++)
        add_remark(job, "notes",
                   json_sprintf("%s is left out, as %s",
                                file_path(script->unreached.items[i], path), reason));
    for (size_t i = 0; i < script->forbidden.count; i++)
        add_remark(job, "notes",
                   json_sprintf("%s is left out, as the card lets no packet write it",
                                file_path(script->forbidden.items[i], path)));
    for (size_t i = 0; i < script->side_effects.count; i++)
        add_remark(job, "notes",
                   json_sprintf("the card itself will also change %s",
                                file_path(script->side_effects.items[i], path)));
}

static bool read_changes(struct job *job, struct vusim_error *error)
{
    if (json_array_size(request_member(job->request, "changes")) == 0)
        return FAIL(error, "changes: expected a list of \"KEY=VALUE\"");
    const char **assignments = request_list_changes(job->request, error);
    vusim_card *wanted =
        assignments ? changed_copy(job->card, assignments, *job->request->reply, error) : NULL;
    bool is_planned =
        wanted && ota_plan_changes(job->card, &wanted->fs, job->options.tar, &job->script, error);
    if (is_planned && leaves_files(&job->script))
        is_planned = check_each_alone(job, assignments, error);
    else if (wanted && !is_planned && !error_is_no_memory(error))
        (void)check_each_alone(job, assignments, error); /* for a message that names the change */
    note_differences(job);
    card_close(wanted);
    free(assignments);
    return is_planned &&
           (job->script.count > 0 ||
            FAIL(error, "changes: the card already has these values, so there is nothing to send"));
}

/* A record is written whole, so its command may show secrets that the request did not give. */
static json_t *show_command(const struct job *job, const struct ota_command *command)
{
    bool is_masked = command->file && command->file->original->secret &&
                     command->bytes[1] != INS_SELECT &&
                     !json_is_true(request_member(job->request, "show_secrets"));
    char text[2 * OTA_COMMAND_SIZE_MAX + 1];
    hex_encode(ota_command_bytes(command), text);
    const size_t shown = 2 * (size_t)(HEADER_SIZE + 1);
    if (is_masked)
        memset(text + shown, '*', 2 * command->len - shown);
    return json_string(text);
}

/* This function takes over `apdus`, which are the commands in `data`. */
static bool add_packet(struct job *job, uint32_t tar, bytes_t data, json_t *apdus,
                       struct vusim_error *error)
{
    struct vusim_buffer made = BUFFER_OF(job->packet);
    if (!ota_make_packet(&job->security, tar, data, &made, error)) {
        json_decref(apdus);
        return false;
    }
    bytes_t packet = buffer_bytes(&made);
    uint64_t counter = job->security.header.counter;
    json_t *tpdus = json_array();
    json_t *envelopes = json_array();
    for (size_t number = 1; number <= sms_segment_count(packet); number++) {
        uint8_t tpdu_storage[OTA_ENVELOPE_SIZE_MAX], envelope_storage[OTA_ENVELOPE_SIZE_MAX];
        struct vusim_buffer tpdu = BUFFER_OF(tpdu_storage), envelope = BUFFER_OF(envelope_storage);
        ota_put_tpdu(&tpdu, packet, (uint8_t)(counter ? counter : json_array_size(job->packets)),
                     number);
        ota_put_envelope(&envelope, buffer_bytes(&tpdu), job->card->is_gsm_only);
        tree_append(&tpdus, tree_hex(buffer_bytes(&tpdu)));
        tree_append(&envelopes, tree_hex(buffer_bytes(&envelope)));
    }
    if (sms_segment_count(packet) > SEGMENT_COUNT_MAX)
        add_remark(job, "warnings",
                   json_sprintf("the packet has %zu segments, and the card refuses more than %d",
                                sms_segment_count(packet), SEGMENT_COUNT_MAX));
    tree_append(&job->packets,
                json_pack("{so sI so so so so}", "tar", tree_hex_number(tar, OTA_TAR_SIZE),
                          "counter", (json_int_t)counter, "apdus", apdus, "packet",
                          tree_hex(packet), "tpdus", tpdus, "envelopes", envelopes));
    job->security.header.counter += (job->security.header.security & SPI_COUNTER) != 0;
    return job->packets || FAIL_NO_MEMORY(error);
}

/* Changes are planned for TARs that the card has, but go to the one that was asked for. */
static uint32_t tar_of(const struct job *job, size_t command)
{
    return job->options.tar.is_given ? (uint32_t)job->options.tar.value
                                     : job->script.commands[command].tar;
}

static bool add_script(struct job *job, struct vusim_error *error)
{
    for (size_t first = 0; first < job->script.count;) {
        struct vusim_buffer data = BUFFER_OF(job->data);
        size_t end = ota_script_encode(&job->script, first, &data);
        if (data.overflow)
            return FAIL(error, "the script is too long for one packet");
        uint32_t tar = tar_of(job, first);
        json_t *apdus = json_array();
        for (; first < end; first++)
            tree_append(&apdus, show_command(job, &job->script.commands[first]));
        if (!add_packet(job, tar, buffer_bytes(&data), apdus, error))
            return false;
    }
    return true;
}

static bool add_data(struct job *job, const char *text, struct vusim_error *error)
{
    struct vusim_buffer data = BUFFER_OF(job->data);
    if (job->script.is_expanded)
        return FAIL(error, "expanded: data is sent as it is; leave this out, or give apdus");
    return (parse_hex(text, 0, &data, error) || FAIL_IN(error, "data")) &&
           add_packet(job, job->script.tar, buffer_bytes(&data), json_array(), error);
}

/* All packets get the same security, so that the same options open each PoR. */
static bool choose_security(struct job *job, struct vusim_error *error)
{
    struct ota_demand demand = {0};
    if (job->script.count == 0)
        ota_demand_for(job->card, (struct ota_override){true, job->script.tar}, &demand);
    for (size_t i = 0; i < job->script.count; i++)
        if (job->script.commands[i].starts_packet)
            ota_demand_for(job->card, (struct ota_override){true, tar_of(job, i)}, &demand);
    return ota_choose_security(&job->card->fs, &job->options, demand, &job->security, error);
}

static void warn_of_tar(const struct job *job)
{
    struct target target;
    uint32_t tar = tar_of(job, 0);
    if (!ota_target_of(job->card, tar, &target))
        add_remark(job, "warnings",
                   json_sprintf("the card has no TAR %06X, and will refuse the changes", tar));
    else if (target.kind != TARGET_FILES)
        add_remark(
            job, "warnings",
            json_sprintf("the TAR %06X manages no files, and will not make the changes", tar));
}

static bool make_packets(struct job *job, struct vusim_error *error)
{
    const json_t *apdus = request_member(job->request, "apdus");
    const json_t *changes = request_member(job->request, "changes");
    const char *data = json_string_value(request_member(job->request, "data"));
    if ((apdus != NULL) + (changes != NULL) + (data != NULL) != 1)
        return FAIL(error, "give exactly one of these: KEY=VALUE changes, apdus, or data");
    if (!ota_read_members(job->request, &job->options, error))
        return false;
    if ((changes && !read_changes(job, error)) || (apdus && !read_apdus(job, apdus, error)))
        return false;
    if (data)
        aim(job, NO_BYTES);
    if (changes)
        warn_of_tar(job);
    if (!choose_security(job, error))
        return false;
    return data ? add_data(job, data, error) : add_script(job, error);
}

/* Returns one list with the items that all packets have under this name. */
static json_t *joined(const json_t *packets, const char *name)
{
    json_t *all = json_array();
    for (size_t i = 0; i < json_array_size(packets); i++) {
        const json_t *items = json_object_get(json_array_get(packets, i), name);
        for (size_t j = 0; j < json_array_size(items); j++)
            tree_append(&all, json_incref(json_array_get(items, j)));
    }
    return all;
}

static void put_reply(const struct job *job)
{
    static const char *const lists[] = {"apdus", "tpdus", "envelopes"};
    const struct ota_packet *header = &job->security.header;
    json_t **reply = job->request->reply;
    tree_put(reply, "tar", json_incref(json_object_get(json_array_get(job->packets, 0), "tar")));
    tree_put(reply, "spi", tree_hex(BYTES(header->security, header->por)));
    tree_put(reply, "kic", tree_hex(BYTES(header->kic)));
    tree_put(reply, "kid", tree_hex(BYTES(header->kid)));
    tree_put(reply, "counter",
             json_incref(json_object_get(json_array_get(job->packets, 0), "counter")));
    for (size_t i = 0; i < COUNT_OF(lists); i++)
        tree_put(reply, lists[i], joined(job->packets, lists[i]));
    tree_put(reply, "packets", json_incref(job->packets));
}

bool do_ota(const struct request *request, struct vusim_error *error)
{
    struct job *job = calloc(1, sizeof *job);
    if (!job)
        return FAIL_NO_MEMORY(error);
    job->request = request;
    job->card = request->card;
    job->script.is_expanded = json_is_true(request_member(request, "expanded"));
    job->script.may_leave_files = true;
    job->packets = json_array();
    bool done = make_packets(job, error);
    if (done)
        put_reply(job);
    json_decref(job->packets);
    ota_script_clear(&job->script);
    free(job);
    return done;
}
