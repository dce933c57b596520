/*
 * This header reads and changes the bit by which a class byte announces GlobalPlatform's secure
 * messaging (Card Specification 2.3.1 §11.1.4).
 */
#ifndef APDU_GP_CLASS_H
#define APDU_GP_CLASS_H

#include <stdbool.h>
#include <stdint.h>

enum {
    GP_CLASS_FURTHER = 0x40, /* The class is one of the logical channels 4 to 19. */
    GP_CLASS_MAC = 0x04,
    GP_CLASS_FURTHER_MAC = 0x20,
};

static inline bool gp_class_has_mac(uint8_t cla)
{
    return cla & GP_CLASS_FURTHER ? cla & GP_CLASS_FURTHER_MAC : (cla & 0x0C) == GP_CLASS_MAC;
}

static inline uint8_t gp_class_without_mac(uint8_t cla)
{
    if (!gp_class_has_mac(cla))
        return cla;
    return cla ^ (cla & GP_CLASS_FURTHER ? GP_CLASS_FURTHER_MAC : GP_CLASS_MAC);
}

/* Returns the class as a C-MAC covers it: on the basic channel, and with secure messaging. */
static inline uint8_t gp_class_for_mac(uint8_t cla)
{
    return (cla & (cla & GP_CLASS_FURTHER ? 0x90 : 0xF0)) | GP_CLASS_MAC;
}

#endif
