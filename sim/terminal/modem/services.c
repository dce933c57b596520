#include "terminal/modem/services.h"

#include "terminal/modem/files.h"

enum {
    ID_SERVICE_TABLE = 0x6F38, /* EF.UST and EF.SST */
};

enum at_result service_require(struct sim *sim, struct card_service service)
{
    unsigned number = sim_is_2g(sim) ? service.in_sim : service.in_usim;
    if (number == 0)
        return AT_OK;
    unsigned bit_count = sim_is_2g(sim) ? 2 : 1;
    unsigned first_bit = (number - 1) * bit_count;
    unsigned mask = ((1U << bit_count) - 1) << first_bit % 8;

    struct file table;
    TRY(file_open(sim, PATH(file_application(sim), ID_SERVICE_TABLE), &table));
    if (first_bit / 8 >= table.size)
        return CME_NOT_FOUND;
    TRY(file_read(sim, &table, first_bit / 8, 1));
    return (sim->data.data[0] & mask) == mask ? AT_OK : CME_NOT_FOUND;
}
