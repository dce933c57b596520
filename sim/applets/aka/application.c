/* This file finds the active application's files, and checks its services and its PIN. */
#include "apdu/status.h"
#include "applets/aka/aka.h"
#include "privileged.h"

vusim_file *application_file(const vusim_channel *channel, uint16_t df, uint16_t id,
                             enum vusim_structure structure)
{
    uint8_t storage[3 * sizeof id];
    struct vusim_buffer path = BUFFER_OF(storage);
    buffer_put_number(&path, ADF_ITSELF, sizeof id);
    if (df != ADF_ITSELF)
        buffer_put_number(&path, df, sizeof df);
    buffer_put_number(&path, id, sizeof id);

    vusim_file *file;
    if (vusim_file_find(channel, VUSIM_PATH_FROM_MF, buffer_bytes(&path), &file) != SW_OK)
        return NULL;
    return vusim_file_info(file)->structure == structure ? file : NULL;
}

bytes_t application_content(const vusim_channel *channel, uint16_t df, uint16_t id)
{
    const vusim_file *file = application_file(channel, df, id, VUSIM_TRANSPARENT);
    return file ? vusim_file_content(file) : NO_BYTES;
}

/* §4.2.8 */
bool application_offers(const vusim_channel *channel, const struct aka_application *application,
                        unsigned service)
{
    if (service == 0)
        return false;
    bytes_t table = application_content(channel, ADF_ITSELF, application->service_table);
    return bytes_to_number(bytes_slice(table, (service - 1) / 8, 1)) >> (service - 1) % 8 & 1;
}

vusim_sw application_check_conditions(const vusim_channel *channel)
{
    const struct vusim_selection *selection = vusim_selection(channel);
    const vusim_file *df = selection->df;
    while (df && df != selection->adf)
        df = vusim_file_parent(df);
    if (!df || vusim_file_life_cycle(df) != VUSIM_ACTIVATED)
        return SW_CONDITIONS_NOT_SATISFIED;
    struct vusim_pin_status pin;
    bool verified =
        vusim_pin_status(channel, vusim_application_pin(channel), &pin) == SW_OK && pin.satisfied;
    return verified ? SW_OK : SW_SECURITY_NOT_SATISFIED;
}
