/*
 * This file enforces fixed dialling (TS 51.011 §10.3.7 and §11.5.1). The card invalidates EF.IMSI
 * and EF.LOCI once in each session, so that a terminal which does not know of fixed dialling cannot
 * make calls. A terminal that knows of it rehabilitates them.
 */
#include "applets/gsm/gsm.h"

#include "apdu/status.h"

enum {
    ID_EF_IMSI = 0x6F07,
    ID_EF_SST = 0x6F38,
    ID_EF_ADN = 0x6F3A,
    ID_EF_FDN = 0x6F3B,
    ID_EF_LOCI = 0x6F7E,
    SERVICE_ADN = 2,
    SERVICE_FDN = 3,
    ALLOCATED_AND_ACTIVATED = 0x03,
};

static vusim_file *file_at(const vusim_channel *channel, uint16_t df, uint16_t id)
{
    uint8_t path[sizeof df + sizeof id];
    vusim_file *file;
    number_to_bytes((uint32_t)df << 16 | id, path, sizeof path);
    return vusim_file_find(channel, VUSIM_PATH_FROM_MF, BYTES_OF(path), &file) == SW_OK ? file
                                                                                        : NULL;
}

static bool offers(const vusim_channel *channel, unsigned service)
{
    const vusim_file *sst = file_at(channel, ID_DF_GSM, ID_EF_SST);
    bytes_t byte = sst ? bytes_slice(vusim_file_content(sst), (service - 1) / 4, 1) : NO_BYTES;
    return (~bytes_to_number(byte) >> 2 * ((service - 1) % 4) & ALLOCATED_AND_ACTIVATED) == 0;
}

/* A SIM that was cloned with EF.ADN valid had EF.IMSI in the state that its dump shows, whatever
 * EF.SST says. */
static bool is_enabled(const vusim_channel *channel, const vusim_file *file)
{
    const vusim_file *adn = file_at(channel, ID_DF_TELECOM, ID_EF_ADN);
    if (!offers(channel, SERVICE_FDN) || !file_at(channel, ID_DF_TELECOM, ID_EF_FDN))
        return false;
    if (adn && vusim_file_life_cycle(adn) != VUSIM_ACTIVATED)
        return true;
    return (!adn || !offers(channel, SERVICE_ADN)) && !gsm_is_cloned(channel, file);
}

vusim_sw gsm_fdn_note_selection(vusim_channel *channel, const vusim_file *selected)
{
    struct gsm_session *session = vusim_transient(channel);
    if (session->fdn_applied || vusim_is_remote(channel))
        return SW_OK;
    vusim_file *files[] = {file_at(channel, ID_DF_GSM, ID_EF_IMSI),
                           file_at(channel, ID_DF_GSM, ID_EF_LOCI)};
    if (selected != files[0] && selected != files[1])
        return SW_OK;

    vusim_sw sw = SW_OK;
    for (size_t i = 0; sw == SW_OK && i < COUNT_OF(files); i++)
        if (files[i] && vusim_file_life_cycle(files[i]) == VUSIM_ACTIVATED &&
            is_enabled(channel, files[i]))
            sw = vusim_file_set_life_cycle(channel, files[i], VUSIM_DEACTIVATED);
    if (sw == SW_OK)
        sw = vusim_commit(channel);
    session->fdn_applied = sw == SW_OK;
    return sw;
}
