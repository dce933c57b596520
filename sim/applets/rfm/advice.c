/*
 * This file reads and writes the list of advice on changes over the air. Each item is the advice, a
 * length, the AID of the file's ADF if it has one, and the file's path. So a file that is deleted
 * and created again keeps its advice.
 */
#include "apdu/tlv.h"
#include "applets/rfm/paths.h"
#include "applets/rfm/rfm.h"
#include "privileged.h"

void rfm_advice_put(struct vusim_buffer *list, const vusim_file *file, enum advice advice)
{
    uint8_t storage[RFM_PATH_SIZE_MAX];
    buffer_put_number(list, advice, 1);
    lv_put(list, rfm_place(vusim_file_original(file), storage));
}

enum advice rfm_advice_find(bytes_t list, const vusim_file *file)
{
    uint8_t storage[RFM_PATH_SIZE_MAX];
    bytes_t wanted = rfm_place(vusim_file_original(file), storage);
    for (bytes_t advice, place; bytes_take(&list, 1, &advice) && lv_next(&list, &place);)
        if (bytes_equal(place, wanted))
            return advice.data[0] < ADVICE_NO ? advice.data[0] : ADVICE_NO;
    return ADVICE_YES;
}
