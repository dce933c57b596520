#include "terminal/modem/selection.h"

enum {
    P1_BY_ID = 0x00, /* TS 102 221 §11.1.1.2 */
    P1_BY_PATH = 0x08,
    APPLICATION = ID_CURRENT_ADF,
};

/* By the first hex digit of an id (TS 102 221 §8.6). DF.GSM is not searched on a USIM, where an
 * EF.Phase would make a client take the card for a SIM. */
static const struct {
    unsigned digit;
    struct path df;
} places[] = {
    {0x2, {0}},
    {0x7, {0}},
    {0x5, {1, {APPLICATION}}},
    {0x5, {1, {ID_DF_TELECOM}}},
    {0x6, {1, {APPLICATION}}},
    {0x6, {1, {ID_DF_TELECOM}}},
    {0x4, {2, {ID_DF_TELECOM, ID_DF_PHONEBOOK}}},
    {0x4, {2, {APPLICATION, ID_DF_PHONEBOOK}}},
    {0x4, {2, {ID_DF_TELECOM, 0x5F50}}}, /* DF.GRAPHICS */
    {0x4, {2, {APPLICATION, 0x5FC0}}},   /* DF.5GS */
    {0x4, {2, {APPLICATION, 0x5F3B}}},   /* DF.GSM-ACCESS */
};

uint16_t file_application(const struct sim *sim)
{
    return sim_is_2g(sim) ? ID_DF_GSM : ID_CURRENT_ADF;
}

struct path path_child(struct path path, uint16_t id)
{
    path.ids[path.depth++] = id;
    return path;
}

bool path_equals(const struct path *a, const struct path *b)
{
    return a->depth == b->depth && memcmp(a->ids, b->ids, a->depth * sizeof *a->ids) == 0;
}

static vusim_sw select_ids(struct sim *sim, unsigned channel, uint8_t p1, const uint16_t *ids,
                           size_t count)
{
    uint8_t storage[PATH_DEPTH_MAX * ID_SIZE];
    struct vusim_buffer data = BUFFER_OF(storage);
    for (size_t i = 0; i < count; i++)
        buffer_put_number(&data, ids[i], ID_SIZE);
    return sim_send(sim, (struct sim_command){channel, INS_SELECT, p1, sim_is_2g(sim) ? 0 : P2_FCP,
                                              .data = buffer_bytes(&data)});
}

static bool is_missing(vusim_sw sw)
{
    return sw == SW_FILE_NOT_FOUND || sw == SW_GSM_NOT_FOUND;
}

bool sw_is_selected(vusim_sw sw)
{
    return sw_is_success(sw) || sw == SW_FILE_DEACTIVATED || sw == SW_FILE_TERMINATED;
}

vusim_sw file_select(struct sim *sim, unsigned channel, const struct path *path)
{
    bool by_path = !sim_is_2g(sim) && path->depth > 0;
    vusim_sw sw = by_path ? select_ids(sim, channel, P1_BY_PATH, path->ids, path->depth)
                          : select_ids(sim, channel, P1_BY_ID, &(uint16_t){ID_MF}, 1);
    for (size_t i = 0; !by_path && sw_is_success(sw) && i < path->depth; i++)
        sw = select_ids(sim, channel, P1_BY_ID, &path->ids[i], 1);
    if (sw_is_selected(sw)) {
        sim->session.selected = *path;
        sim->session.selected_channel = channel;
    }
    return sw;
}

vusim_sw file_search(struct sim *sim, unsigned channel, uint16_t id)
{
    if (id == ID_MF)
        return file_select(sim, channel, &(struct path){0});
    unsigned digit = id >> 12;
    if (digit == 0x3 || digit < 0x2 || digit > 0x7) /* a vendor's own */
        digit = 0x6;
    vusim_sw sw = SW_FILE_NOT_FOUND;
    for (size_t i = 0; is_missing(sw) && i < COUNT_OF(places); i++) {
        struct path df = places[i].df;
        if (places[i].digit != digit || (channel != 0 && df.ids[0] == ID_DF_TELECOM))
            continue;
        if (df.ids[0] == APPLICATION)
            df.ids[0] = file_application(sim);
        struct path path = path_child(df, id);
        sw = file_select(sim, channel, &path);
    }
    return sw;
}
