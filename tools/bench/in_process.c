/* `in_process PROFILE COUNT` selects and reads EF.IMSI through the library, so that callgrind can
 * count what `select_and_read` costs. */
#include <stdio.h>
#include <stdlib.h>
#include <vusim.h>

#include "apdu/status.h"

bool select_and_read(vusim_card *card);

__attribute__((noinline)) bool select_and_read(vusim_card *card)
{
    static const uint8_t select[] = {0x00, 0xA4, 0x00, 0x0C, 0x02, 0x6F, 0x07};
    static const uint8_t read[] = {0x00, 0xB0, 0x00, 0x00, 0x09};
    vusim_transmit(card, BYTES_OF(select));
    return vusim_transmit(card, BYTES_OF(read)).len == read[4] + (size_t)SW_SIZE;
}

int main(int argc, char **argv)
{
    struct vusim_error error = {"give a profile and a count"};
    vusim_card *card = argc == 3 ? vusim_new(argv[1], NULL, &error) : NULL;
    if (!card) {
        fprintf(stderr, "in_process: %s\n", error.message);
        return EXIT_FAILURE;
    }
    vusim_transmit(card, BYTES(0x00, 0xA4, 0x04, 0x0C, 0x07, 0xA0, 0, 0, 0, 0x87, 0x10, 0x02));
    bool has_read = true;
    for (long left = strtol(argv[2], NULL, 10); has_read && left > 0; left--)
        has_read = select_and_read(card);
    vusim_close(card);
    return has_read ? EXIT_SUCCESS : EXIT_FAILURE;
}
