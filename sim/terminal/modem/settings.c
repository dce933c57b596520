/* The commands that store a number: V.250 §6.1 and §6.2, and TS 27.007 §7.2, §7.20 and §9.1. */
#include "terminal/modem/command.h"

static const struct {
    unsigned initial, max;
} ranges[AT_SETTING_COUNT] = {
    [AT_ECHO] = {1, 1},
    [AT_QUIET] = {0, 1},
    [AT_VERBOSE] = {1, 1},
    [AT_TERMINATOR] = {'\r', 127},
    [AT_LINE_FEED] = {'\n', 127},
    [AT_BACKSPACE] = {'\b', 127},
    [AT_ERROR_MODE] = {0, 2},
    [AT_OPERATOR_LIST] = {0, 2},
    [AT_RESULT_SET] = {4, 4},
    [AT_CARRIER_SIGNAL] = {1, 1},
    [AT_TERMINAL_SIGNAL] = {2, 2},
    [AT_RINGS] = {0, 255},
    [AT_CARRIER_WAIT] = {60, 255},
    [AT_CREG] = {0, 2},
    [AT_CGREG] = {0, 2},
    [AT_CEREG] = {0, 2},
    [AT_C5GREG] = {0, 2},
};

void at_settings_reset(unsigned settings[AT_SETTING_COUNT])
{
    for (size_t i = 0; i < AT_SETTING_COUNT; i++)
        settings[i] = ranges[i].initial;
}

static unsigned *setting_of(const struct request *request)
{
    return &request->modem->settings[request->command->variant];
}

static enum at_result store(struct request *request)
{
    unsigned value = take_number_or(request->in, ranges[request->command->variant].max, 0);
    if (!take_end(request->in))
        return AT_ERROR;
    *setting_of(request) = value;
    return AT_OK;
}

static enum at_result read_register(struct request *request)
{
    return say(request, "%03u", *setting_of(request));
}

static enum at_result read_setting(struct request *request)
{
    return say(request, "%s: %u", request->command->name, *setting_of(request));
}

/* Status 0 is "not registered, and not searching". */
static enum at_result read_registration(struct request *request)
{
    return say(request, "%s: %u,0", request->command->name, *setting_of(request));
}

static enum at_result list_values(struct request *request)
{
    return say(request, "%s: (0-%u)", request->command->name,
               ranges[request->command->variant].max);
}

/* The card session goes on, as in any modem. */
static enum at_result reset(struct request *request)
{
    take_number_or(request->in, 0, 0);
    if (!take_end(request->in))
        return AT_ERROR;
    at_settings_reset(request->modem->settings);
    return AT_OK;
}

const struct at_command setting_commands[] = {
    {"Z", .run = reset, .set = reset},
    {"&F", .run = reset, .set = reset},
    {"E", .run = store, .set = store, .variant = AT_ECHO},
    {"Q", .run = store, .set = store, .variant = AT_QUIET},
    {"V", .run = store, .set = store, .variant = AT_VERBOSE},
    {"X", .run = store, .set = store, .variant = AT_RESULT_SET},
    {"&C", .run = store, .set = store, .variant = AT_CARRIER_SIGNAL},
    {"&D", .run = store, .set = store, .variant = AT_TERMINAL_SIGNAL},
    {"S0", .set = store, .read = read_register, .variant = AT_RINGS},
    {"S3", .set = store, .read = read_register, .variant = AT_TERMINATOR},
    {"S4", .set = store, .read = read_register, .variant = AT_LINE_FEED},
    {"S5", .set = store, .read = read_register, .variant = AT_BACKSPACE},
    {"S7", .set = store, .read = read_register, .variant = AT_CARRIER_WAIT},
    {"+CMEE", .set = store, .read = read_setting, .test = list_values, .variant = AT_ERROR_MODE},
    {"+CPLS", .set = store, .read = read_setting, .test = list_values, .variant = AT_OPERATOR_LIST},
    {"+CREG", .set = store, .read = read_registration, .test = list_values, .variant = AT_CREG},
    {"+CGREG", .set = store, .read = read_registration, .test = list_values, .variant = AT_CGREG},
    {"+CEREG", .set = store, .read = read_registration, .test = list_values, .variant = AT_CEREG},
    {"+C5GREG", .set = store, .read = read_registration, .test = list_values, .variant = AT_C5GREG},
    {0},
};
