/* This file loads the subscription from the card's objects. */
#include "apdu/status.h"
#include "applets/aka/aka.h"

static bool read_exactly(const vusim_channel *channel, const char *name, void *out, size_t size)
{
    bytes_t value = vusim_object_read(channel, name);
    if (value.len == size)
        memcpy(out, value.data, size);
    return value.len == size;
}

static bool read_parameters(const vusim_channel *channel, struct aka_secret *secret)
{
    secret->parameters = secret->algorithm->defaults;
    return vusim_object_read(channel, OBJECT_PARAMETERS).len == 0 ||
           read_exactly(channel, OBJECT_PARAMETERS, &secret->parameters, sizeof secret->parameters);
}

vusim_sw subscription_load_secret(const vusim_channel *channel, struct aka_secret *secret)
{
    secret->algorithm = aka_algorithm_named(vusim_object_read(channel, OBJECT_ALGORITHM));
    secret->k = vusim_object_read(channel, OBJECT_K);
    secret->opc = vusim_object_read(channel, OBJECT_OPC);
    if (secret->k.len == 0)
        return SW_DATA_NOT_FOUND;
    bool usable = secret->algorithm && read_parameters(channel, secret) && aka_is_usable(secret);
    return usable ? SW_OK : SW_DATA_INVALIDATED;
}

vusim_sw subscription_load(const vusim_channel *channel, const struct aka_application *application,
                           struct aka_subscription *subscription)
{
    struct sqn_policy *policy = &subscription->policy;
    struct sqn_history *history = &subscription->history;
    vusim_sw sw = subscription_load_secret(channel, &subscription->secret);
    if (sw != SW_OK)
        return sw;
    bool whole = read_exactly(channel, OBJECT_SQN_POLICY, policy, sizeof *policy) &&
                 read_exactly(channel, application->sqn_object, history, sizeof *history);
    return whole ? SW_OK : SW_DATA_INVALIDATED;
}
