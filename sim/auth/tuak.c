/* This file is the TUAK algorithm set (TS 35.231 §6). */
#include "auth/algorithm.h"
#include "auth/keccak.h"

#define ALGONAME "TUAK1.0"

enum {
    TOP_SIZE = 32,
    RES_SIZE_MIN = 4,
    MAC_SIZE_MIN = 8,
};

/* Where each field starts in the Keccak state. It lies there with its bytes reversed. */
enum field {
    IN_TOP = 0,
    IN_INSTANCE = 32,
    IN_ALGONAME = 33,
    IN_RAND = 40,
    IN_AMF = 56,
    IN_SQN = 58,
    IN_K = 64,
    IN_PADDING_FIRST = 96,
    IN_PADDING_LAST = 135,
    OUT_FIRST = 0, /* TOPc, a MAC or RES */
    OUT_CK = 32,
    OUT_IK = 64,
    OUT_AK = 96,
};

/* The bits of INSTANCE. Three more hold the size of the MAC or RES. */
enum {
    INSTANCE_TOPC = 0x00,
    INSTANCE_F1 = 0x00,
    INSTANCE_F1_STAR = 0x80,
    INSTANCE_F2_TO_F5 = 0x40,
    INSTANCE_F5_STAR = 0xC0,
    INSTANCE_LONG_CK = 0x04,
    INSTANCE_LONG_IK = 0x02,
    INSTANCE_LONG_K = 0x01,
};

struct state {
    uint8_t bytes[KECCAK_STATE_SIZE];
};

static void put(struct state *state, enum field field, const uint8_t *value, size_t size)
{
    for (size_t i = 0; i < size; i++)
        state->bytes[field + i] = value[size - 1 - i];
}

static void get(const struct state *state, enum field field, uint8_t *value, size_t size)
{
    for (size_t i = 0; i < size; i++)
        value[size - 1 - i] = state->bytes[field + i];
}

/* 8, 16 and 32 bytes are coded as just those numbers, and 4 as 0. */
static unsigned size_bits(uint8_t size)
{
    return size == RES_SIZE_MIN ? 0 : size;
}

static unsigned if_long(size_t size, unsigned bit)
{
    return size == AKA_SIZE_MAX ? bit : 0;
}

/* Completes `state` with what all functions share, and permutes it. */
static struct state run(const struct aka_secret *secret, struct state state, unsigned instance)
{
    state.bytes[IN_INSTANCE] = (uint8_t)(instance | if_long(secret->k.len, INSTANCE_LONG_K));
    put(&state, IN_ALGONAME, (const uint8_t *)ALGONAME, strlen(ALGONAME));
    put(&state, IN_K, secret->k.data, secret->k.len);
    state.bytes[IN_PADDING_FIRST] = 0x1F;
    state.bytes[IN_PADDING_LAST] = 0x80;
    for (unsigned i = 0; i < secret->parameters.keccak_iterations; i++)
        keccak_permute(state.bytes);
    return state;
}

static struct state challenge(const struct aka_secret *secret, const uint8_t rand[RAND_SIZE])
{
    struct state in = {0};
    put(&in, IN_TOP, secret->opc.data, TOP_SIZE);
    put(&in, IN_RAND, rand, RAND_SIZE);
    return in;
}

static bool derive_topc(const struct aka_secret *secret, const uint8_t *top, uint8_t *topc)
{
    struct state in = {0};
    put(&in, IN_TOP, top, TOP_SIZE);
    struct state out = run(secret, in, INSTANCE_TOPC);
    get(&out, OUT_FIRST, topc, TOP_SIZE);
    return true;
}

static bool macs(const struct aka_secret *secret, const uint8_t rand[RAND_SIZE],
                 const uint8_t sqn[SQN_SIZE], const uint8_t amf[AMF_SIZE], struct aka_macs *macs)
{
    uint8_t size = secret->parameters.mac_size;
    struct state in = challenge(secret, rand);
    put(&in, IN_AMF, amf, AMF_SIZE);
    put(&in, IN_SQN, sqn, SQN_SIZE);

    struct state out = run(secret, in, INSTANCE_F1 | size_bits(size));
    get(&out, OUT_FIRST, macs->mac_a, size);
    out = run(secret, in, INSTANCE_F1_STAR | size_bits(size));
    get(&out, OUT_FIRST, macs->mac_s, size);
    return true;
}

static bool keys(const struct aka_secret *secret, const uint8_t rand[RAND_SIZE],
                 struct aka_keys *keys)
{
    const struct aka_parameters *parameters = &secret->parameters;
    unsigned sizes = size_bits(parameters->res_size) |
                     if_long(parameters->ck_size, INSTANCE_LONG_CK) |
                     if_long(parameters->ik_size, INSTANCE_LONG_IK);
    struct state in = challenge(secret, rand);

    struct state out = run(secret, in, INSTANCE_F2_TO_F5 | sizes);
    get(&out, OUT_FIRST, keys->res, parameters->res_size);
    get(&out, OUT_CK, keys->ck, parameters->ck_size);
    get(&out, OUT_IK, keys->ik, parameters->ik_size);
    get(&out, OUT_AK, keys->ak, SQN_SIZE);
    out = run(secret, in, INSTANCE_F5_STAR);
    get(&out, OUT_AK, keys->ak_resync, SQN_SIZE);
    return true;
}

static bool is_size(unsigned size, unsigned min)
{
    return size >= min && size <= AKA_SIZE_MAX && (size & (size - 1)) == 0;
}

static bool accepts(const struct aka_parameters *parameters)
{
    return is_size(parameters->mac_size, MAC_SIZE_MIN) &&
           is_size(parameters->res_size, RES_SIZE_MIN) && is_size(parameters->ck_size, AKA_SIZE) &&
           is_size(parameters->ik_size, AKA_SIZE) && parameters->keccak_iterations > 0;
}

const struct aka_algorithm aka_tuak = {
    .name = "tuak",
    .k_size_max = AKA_SIZE_MAX,
    .opc_size = TOP_SIZE,
    .defaults =
        {
            .mac_size = MAC_SIZE_MIN,
            .res_size = 8,
            .ck_size = AKA_SIZE,
            .ik_size = AKA_SIZE,
            .keccak_iterations = 1,
        },
    .accepts = accepts,
    .derive_opc = derive_topc,
    .macs = macs,
    .keys = keys,
};
