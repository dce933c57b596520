#include "harness/fault_picking.h"

#include "harness/interference.h"

static bool matches_header(const struct fault *fault, bytes_t apdu)
{
    struct class_byte cla;
    return (fault->ins == FAULT_ANY || (apdu.len > 1 && apdu.data[1] == fault->ins)) &&
           (fault->channel == FAULT_ANY ||
            (apdu.len > 0 && class_decode(apdu.data[0], &cla) && cla.channel == fault->channel));
}

static bool matches_effect(const struct fault *fault, const vusim_file *file, bool writes)
{
    char path[FILE_PATH_SIZE];
    bool loses_power = fault->action >= FAULT_POWER_LOSS_BEFORE_COMMIT;
    if (!writes && (fault->action == FAULT_FAIL_COMMIT || (loses_power && fault->ins == FAULT_ANY)))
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
        if (matches_effect(fault, session->command.exchange.file, writes) &&
            ++fault->matched >= fault->nth && !due)
            due = fault;
    }
    if (due)
        due->fired++;
    return due;
}
