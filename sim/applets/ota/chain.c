/*
 * This file handles the Script Chaining TLV (TS 102 226 §5.2.1.4 and §7.0). The runtime keeps a
 * chain's context.
 */
#include "apdu/status.h"
#include "applets/ota/script.h"
#include "applets/rfm/paths.h"
#include "privileged/remote.h"

static enum chain_result resume(struct script *script)
{
    vusim_sw sw = vusim_chain_resume(script->remote, &script->chain_outlasts_reset);
    if (sw == SW_OK)
        return CHAIN_OK;
    return sw == SW_DATA_NOT_FOUND ? CHAIN_NO_PREVIOUS : CHAIN_IMPOSSIBLE;
}

enum chain_result chain_enter(struct script *script, enum chaining chaining)
{
    enum chain_result result = CHAIN_IMPOSSIBLE;
    script->chain_outlasts_reset = chaining == CHAIN_FIRST_LASTING;
    if (chaining == CHAIN_FIRST || chaining == CHAIN_FIRST_LASTING)
        result = vusim_chain_has_room(script->remote) ? CHAIN_OK : CHAIN_IMPOSSIBLE;
    else if (chaining == CHAIN_NEXT || chaining == CHAIN_LAST)
        result = resume(script);
    script->chain_goes_on = result == CHAIN_OK && chaining != CHAIN_LAST;
    return result;
}

vusim_sw chain_leave(const struct script *script)
{
    if (!script->chain_goes_on)
        return vusim_chain_end(script->remote);
    const struct vusim_selection *selection = vusim_selection(script->remote);
    uint8_t bytes[RFM_PATH_SIZE_MAX];
    struct vusim_buffer path = BUFFER_OF(bytes);
    rfm_put_path(&path, selection->ef ? selection->ef : selection->df);
    return vusim_chain_keep(script->remote, buffer_bytes(&path), script->chain_outlasts_reset);
}
