#include "harness/fault_picking.h"

#include "harness/interference.h"

static bool matches_header(const struct fault *fault, bytes_t apdu)
{
    struct class_byte cla;
    return (fault->ins == FAULT_ANY || (apdu.len > 1 && apdu.data[1] == fault->ins)) &&
           (!fault->function || (apdu.len > 1 && apdu.data[1] == ES10_INS)) &&
           (fault->channel == FAULT_ANY ||
            (apdu.len > 0 && class_decode(apdu.data[0], &cla) && cla.channel == fault->channel));
}

/* Only the last block of a request matches, so the size of the blocks makes no difference. */
static bool matches_call(const struct fault *fault, const struct es10_call *call)
{
    if (!fault->function)
        return true;
    if (!call->is_whole || call->tag != fault->function->tag ||
        (call->tag == ES10_LOAD_PACKAGE && call->segment == 0))
        return false;
    if (fault->segment == FAULT_LAST_SEGMENT)
        return call->ends_package;
    return fault->segment == 0 || (uint32_t)fault->segment == call->segment;
}

static bool matches_effect(const struct fault *fault, const vusim_file *file, bool writes)
{
    char path[FILE_PATH_SIZE];
    bool loses_power = fault->action >= FAULT_POWER_LOSS_BEFORE_COMMIT;
    bool names_command = fault->ins != FAULT_ANY || fault->function;
    if (!writes && (fault->action == FAULT_FAIL_COMMIT || (loses_power && !names_command)))
        return false;
    return !fault->file[0] || (file && strcmp(file_path(file->original, path), fault->file) == 0);
}

const struct fault *faults_pick(struct faults *faults, struct session *session, bytes_t apdu)
{
    struct fault *due = NULL;
    bool was_tried = false;
    bool writes = false;
    for (size_t i = 0; i < faults->count; i++) {
        struct fault *fault = &faults->items[i];
        if (fault_is_spent(fault) || !matches_header(fault, apdu))
            continue;
        if (!was_tried && !session_dry_run(session, apdu, &writes))
            return NULL;
        was_tried = true;
        if (matches_call(fault, &session->command.exchange.es10) &&
            matches_effect(fault, session->command.exchange.file, writes) &&
            ++fault->matched >= fault->nth && !due)
            due = fault;
    }
    if (due)
        due->fired++;
    return due;
}
