/* This file has STORE DATA (Card Specification 2.3.1 §11.11). */
#include "apdu/tlv.h"
#include "applets/gp/content.h"
#include "applets/gp/get_data.h"
#include "applets/gp/isd.h"

/* Table 11-89 and §11.11.2.3 */
enum {
    P1_ENCRYPTION = 0x60,
    P1_STRUCTURE = 0x18,
    P1_DGI = 0x08,
    P1_RESPONSE_EXPECTED = 0x01,

    DGI_SIZE = 2,
    DGI_OF_OBJECTS = 0x0070,
};

static vusim_sw forward(vusim_channel *channel, const struct vusim_command *cmd, bytes_t aid,
                        struct vusim_buffer *rsp)
{
    vusim_sw sw = vusim_forward(channel, aid, cmd, rsp);
    if (sw_is_error(sw))
        return REFUSE(channel, sw,
                      "the application %s refused the data, so its personalisation has ended",
                      AID_TEXT(aid));
    if (rsp->len > 0 && !(cmd->p1 & P1_RESPONSE_EXPECTED))
        return REFUSE(channel, SW_INCORRECT_P1_P2,
                      "the application %s has response data, but bit 1 of P1 expects none",
                      AID_TEXT(aid));
    return sw;
}

static vusim_sw rename_issuer_domain(vusim_channel *channel, bytes_t aid)
{
    if (!is_aid(aid))
        return REFUSE(channel, SW_INCORRECT_DATA,
                      "the ISD's new AID (4F) has %zu bytes, but an AID has 5 to 16", aid.len);
    if (bytes_equal(aid, vusim_instance_aid(channel)))
        return SW_OK;
    const char *owner = content_owner_of(channel, aid);
    if (owner)
        return REFUSE(channel, SW_INCORRECT_DATA, "the ISD's new AID (4F) is already that of %s",
                      owner);
    return vusim_object_write(channel, OBJECT_ISD_AID, aid);
}

static vusim_sw store_objects(vusim_channel *channel, bytes_t rest)
{
    bool is_issuers = bytes_equal(vusim_instance_aid(channel), isd.aid(vusim_card_of(channel)));
    vusim_sw sw = SW_OK;
    do {
        struct tlv object;
        if (!tlv_next(&rest, &object))
            return REFUSE(channel, SW_INCORRECT_DATA,
                          "the data is not whole BER-TLV objects; to write to an application, "
                          "send INSTALL [for personalization] first");
        sw = is_issuers && object.tag == TAG_REGISTRY_AID
                 ? rename_issuer_domain(channel, object.value)
                 : domain_store_data(channel, object.tag, object.value);
    } while (sw == SW_OK && rest.len > 0);
    return sw;
}

/* A group that fits one command has its length in one byte (§11.1.12). */
static vusim_sw store_groups(vusim_channel *channel, bytes_t rest)
{
    vusim_sw sw = SW_OK;
    do {
        bytes_t dgi, value;
        if (!bytes_take(&rest, DGI_SIZE, &dgi) || !lv_next(&rest, &value) ||
            bytes_to_number(dgi) != DGI_OF_OBJECTS)
            return REFUSE(channel, SW_INCORRECT_DATA,
                          "the security domain takes only whole groups with the DGI 0070");
        sw = store_objects(channel, value);
    } while (sw == SW_OK && rest.len > 0);
    return sw;
}

static vusim_sw take_block(vusim_channel *channel, const struct vusim_command *cmd,
                           struct task *task, struct vusim_buffer *rsp)
{
    if (task->kind != TASK_PERSONALISING && task->kind != TASK_STORING)
        *task = (struct task){.kind = TASK_STORING};
    if (cmd->p2 != task->next_block)
        return REFUSE(channel, SW_INCORRECT_P1_P2,
                      "the block number (P2) is %02X, but %02X is next, so the sequence has ended",
                      cmd->p2, task->next_block);
    task->next_block++;
    if (task->kind == TASK_PERSONALISING)
        return forward(channel, cmd, kept_aid(&task->aid), rsp);
    if (cmd->p1 & P1_ENCRYPTION)
        return REFUSE(channel, SW_INCORRECT_P1_P2,
                      "P1 announces encrypted data, but the security domain takes keys only by "
                      "PUT KEY");
    return (cmd->p1 & P1_STRUCTURE) == P1_DGI ? store_groups(channel, cmd->data)
                                              : store_objects(channel, cmd->data);
}

vusim_sw gp_store_data(vusim_channel *channel, const struct vusim_command *cmd,
                       struct vusim_buffer *rsp)
{
    struct content_state *state;
    vusim_sw sw = content_begin(channel, true, &state);
    if (sw != SW_OK)
        return sw;
    sw = take_block(channel, cmd, &state->task, rsp);
    if (sw_is_error(sw) || cmd->p1 & P1_FINAL_BLOCK)
        state->task.kind = NO_TASK;
    return sw;
}
