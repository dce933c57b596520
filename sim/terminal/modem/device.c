/* These AT commands identify and control the modem itself (V.250 §6.1; TS 27.007 §5, §8.1, §8.2 and
 * §8.4). */
#include <stdio.h>

#include "apdu/coding.h"
#include "terminal/modem/command.h"

enum {
    MINIMUM = 0,
    FULL = 1,
    RADIO_OFF = 4,
};

static const char *const answers[] = {
    "vusim",     "USIM simulator", VUSIM_VERSION, "+GCAP: +CGSM", "+CPAS: 0", /* ready */
    "+CBC: 2,0", /* there is no battery */
};

enum answer {
    MAKER,
    MODEL,
    REVISION,
    CAPABILITIES,
    ACTIVITY,
    BATTERY
};

static enum at_result answer(struct request *request)
{
    return say(request, "%s", answers[request->command->variant]);
}

static enum at_result identify(struct request *request)
{
    take_number_or(request->in, 0, 0);
    if (!take_end(request->in))
        return AT_ERROR;
    return say(request, "%s %s %s", answers[MAKER], answers[MODEL], answers[REVISION]);
}

/* TS 23.003 §6.2.1: a type allocation code that no device has, and the card's number. */
static enum at_result serial_number(struct request *request)
{
    char imei[sizeof "001010000000008"];
    take_number_or(request->in, 0, 0);
    if (!take_end(request->in))
        return AT_ERROR;
    snprintf(imei, sizeof imei, "00101000%06zu", request->sim->harness->number % 1000000);
    return say(request, "%s%c", imei, code_check_digit(imei, strlen(imei)));
}

static enum at_result set_functionality(struct request *request)
{
    unsigned level = take_number_or(request->in, RADIO_OFF, FULL);
    bool restarts = take_number_or(request->in, 1, 0);
    if (!take_end(request->in) || (level > FULL && level != RADIO_OFF))
        return AT_ERROR;
    request->modem->functionality = level;
    if (level != FULL)
        request->sim->session.registration = (struct registration){0};
    /* Android's flight mode is level 0, and it expects the PIN and its channels to outlast that. */
    request->sim->stays_off = level == MINIMUM && !sim_serves_android(request->sim);
    if (restarts || request->sim->stays_off)
        sim_power_off(request->sim);
    return AT_OK;
}

static enum at_result read_functionality(struct request *request)
{
    return say(request, "+CFUN: %u", request->modem->functionality);
}

static enum at_result read_card_state(struct request *request)
{
    request->modem->is_phonesim = true;
    return say(request, "+SIMSTATE: %d", modem_has_card_to_show(request->modem));
}

const struct at_command device_commands[] = {
    {"I", .run = identify, .set = identify},
    {"+CGMI", .run = answer, .variant = MAKER},
    {"+GMI", .run = answer, .variant = MAKER},
    {"+CGMM", .run = answer, .variant = MODEL},
    {"+GMM", .run = answer, .variant = MODEL},
    {"+CGMR", .run = answer, .variant = REVISION},
    {"+GMR", .run = answer, .variant = REVISION},
    {"+CGSN", .run = serial_number, .set = serial_number},
    {"+GSN", .run = serial_number},
    {"+GCAP", .run = answer, .variant = CAPABILITIES},
    {"+CPAS", .run = answer, .text = "+CPAS: (0)", .variant = ACTIVITY},
    {"+CBC", .run = answer, .text = "+CBC: (2),(0)", .variant = BATTERY},
    {"+CFUN", .set = set_functionality, .read = read_functionality, .text = "+CFUN: (0,1,4),(0,1)"},
    {"+SIMSTATE", .read = read_card_state},
    {0},
};
