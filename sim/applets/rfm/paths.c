#include "applets/rfm/paths.h"

#include "privileged/remote.h"

uint16_t rfm_id(const vusim_file *file)
{
    const struct vusim_file_info *info = vusim_file_info(file);
    return info->aid.len > 0 ? RFM_ADF : info->id;
}

/* NOLINTNEXTLINE(misc-no-recursion): the tree's depth is bounded */
void rfm_put_path(struct vusim_buffer *out, const vusim_file *file)
{
    if (!vusim_file_parent(file))
        return;
    rfm_put_path(out, vusim_file_parent(file));
    buffer_put_number(out, rfm_id(file), RFM_ID_SIZE);
}

bytes_t rfm_place(const vusim_file *file, uint8_t storage[RFM_PATH_SIZE_MAX])
{
    struct vusim_buffer place = {.capacity = RFM_PATH_SIZE_MAX};
    place.data = storage;
    buffer_put(&place, vusim_file_info(rfm_top(file))->aid);
    rfm_put_path(&place, file);
    return buffer_bytes(&place);
}

const vusim_file *rfm_top(const vusim_file *file)
{
    while (vusim_file_parent(file) && vusim_file_parent(vusim_file_parent(file)))
        file = vusim_file_parent(file);
    return file;
}

vusim_file *rfm_usim(const vusim_channel *channel)
{
    return vusim_remote_start(channel, &(struct tar_entry){.application = TAR_FOR_USIM});
}
