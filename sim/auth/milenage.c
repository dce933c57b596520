/* This file is the MILENAGE algorithm set (TS 35.206). */
#include <openssl/evp.h>

#include "auth/algorithm.h"

enum {
    BLOCK = 16, /* also the size of K, OP and OPc */
    MAC_SIZE = 8,
    RES_SIZE = 8,
};

enum output {
    OUT1,
    OUT2,
    OUT3,
    OUT4,
    OUT5,
};

/* AES-128 of `count` blocks, in place */
static bool encrypt(const uint8_t k[BLOCK], uint8_t *blocks, int count)
{
    int len;
    EVP_CIPHER_CTX *aes = EVP_CIPHER_CTX_new();
    bool done = aes && EVP_EncryptInit_ex(aes, EVP_aes_128_ecb(), NULL, k, NULL) &&
                EVP_EncryptUpdate(aes, blocks, &len, blocks, count * BLOCK) && len == count * BLOCK;
    EVP_CIPHER_CTX_free(aes);
    return done;
}

static bool derive_opc(const struct aka_secret *secret, const uint8_t *op, uint8_t *opc)
{
    memcpy(opc, op, BLOCK);
    bool done = encrypt(secret->k.data, opc, 1);
    xor_into(opc, op, BLOCK);
    return done;
}

/* TEMP = E(RAND xor OPc) */
static bool make_temp(const struct aka_secret *secret, const uint8_t rand[RAND_SIZE],
                      uint8_t temp[BLOCK])
{
    memcpy(temp, rand, BLOCK);
    xor_into(temp, secret->opc.data, BLOCK);
    return encrypt(secret->k.data, temp, 1);
}

/* rot(input xor OPc, r) xor c */
static void mix(const struct aka_secret *secret, enum output n, const uint8_t input[BLOCK],
                uint8_t out[BLOCK])
{
    size_t r = secret->parameters.r[n];
    uint8_t x[BLOCK];
    memcpy(x, input, BLOCK);
    xor_into(x, secret->opc.data, BLOCK);
    for (size_t i = 0; i < BLOCK; i++) {
        size_t from = i + r / 8;
        out[i] = (uint8_t)(x[from % BLOCK] << r % 8 | x[(from + 1) % BLOCK] >> (8 - r % 8));
    }
    xor_into(out, secret->parameters.c[n], BLOCK);
}

static bool macs(const struct aka_secret *secret, const uint8_t rand[RAND_SIZE],
                 const uint8_t sqn[SQN_SIZE], const uint8_t amf[AMF_SIZE], struct aka_macs *macs)
{
    uint8_t temp[BLOCK];
    uint8_t in1[BLOCK];
    uint8_t out1[BLOCK];
    if (!make_temp(secret, rand, temp))
        return false;
    for (size_t half = 0; half < BLOCK; half += BLOCK / 2) {
        memcpy(in1 + half, sqn, SQN_SIZE);
        memcpy(in1 + half + SQN_SIZE, amf, AMF_SIZE);
    }
    mix(secret, OUT1, in1, out1);
    xor_into(out1, temp, BLOCK);
    if (!encrypt(secret->k.data, out1, 1))
        return false;
    xor_into(out1, secret->opc.data, BLOCK);

    memcpy(macs->mac_a, out1, MAC_SIZE);
    memcpy(macs->mac_s, out1 + MAC_SIZE, MAC_SIZE);
    return true;
}

static bool keys(const struct aka_secret *secret, const uint8_t rand[RAND_SIZE],
                 struct aka_keys *keys)
{
    uint8_t temp[BLOCK];
    uint8_t out[MILENAGE_OUTPUTS][BLOCK];
    if (!make_temp(secret, rand, temp))
        return false;
    for (enum output n = OUT2; n <= OUT5; n++)
        mix(secret, n, temp, out[n]);
    if (!encrypt(secret->k.data, (uint8_t *)out + BLOCK, MILENAGE_OUTPUTS - OUT2))
        return false;
    for (enum output n = OUT2; n <= OUT5; n++)
        xor_into(out[n], secret->opc.data, BLOCK);

    memcpy(keys->ak, out[OUT2], SQN_SIZE);
    memcpy(keys->res, out[OUT2] + BLOCK - RES_SIZE, RES_SIZE);
    memcpy(keys->ck, out[OUT3], BLOCK);
    memcpy(keys->ik, out[OUT4], BLOCK);
    memcpy(keys->ak_resync, out[OUT5], SQN_SIZE);
    return true;
}

static bool accepts(const struct aka_parameters *parameters)
{
    return parameters->mac_size == MAC_SIZE && parameters->res_size == RES_SIZE &&
           parameters->ck_size == BLOCK && parameters->ik_size == BLOCK;
}

const struct aka_algorithm aka_milenage = {
    .name = "milenage",
    .k_size_max = BLOCK,
    .opc_size = BLOCK,
    .defaults =
        {
            .mac_size = MAC_SIZE,
            .res_size = RES_SIZE,
            .ck_size = BLOCK,
            .ik_size = BLOCK,
            .r = {64, 0, 32, 64, 96}, /* §4.1 */
            .c = {{0}, {[BLOCK - 1] = 1}, {[BLOCK - 1] = 2}, {[BLOCK - 1] = 4}, {[BLOCK - 1] = 8}},
        },
    .accepts = accepts,
    .derive_opc = derive_opc,
    .macs = macs,
    .keys = keys,
};
