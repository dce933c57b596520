/*
 * This file compares the files in which DF.GSM and the USIM both describe the subscription. They
 * are usually one file under two paths. Files that a terminal writes, such as EF.LOCI, may differ
 * and are not listed.
 */
#include "inspect/check/checker.h"

enum {
    MNC_LENGTH_OFFSET = 3, /* TS 31.102 §4.2.18 */
};

static bytes_t without_padding(bytes_t content)
{
    while (content.len > 0 && content.data[content.len - 1] == UNUSED_BYTE)
        content.len--;
    return content;
}

/* The other bytes of EF.AD have other meanings in the SIM. */
static bytes_t mnc_length(bytes_t content)
{
    return without_padding(bytes_slice(content, MNC_LENGTH_OFFSET, 1));
}

static const struct twin {
    const char *name, *meaning;
    bytes_t (*part)(bytes_t content);  /* what must agree; no bytes if it is unused */
    unsigned ust_service, sst_service; /* 0 for a file that is always in use */
} twins[] = {
    {"EF.IMSI", "IMSI", without_padding, 0, 0},
    {"EF.AD", "MNC length", mnc_length, 0, 0},
    {"EF.ACC", "access class", without_padding, 0, 0},
    {"EF.HPPLMN", "search period", without_padding, 0, 0},
    {"EF.GID1", "group identifier", without_padding, 17, 15},
    {"EF.GID2", "group identifier", without_padding, 18, 16},
    {"EF.SPN", "provider name or display condition", without_padding, 19, 17},
};

static const struct entry *file_in_use(const struct checker *checker,
                                       const struct instance *instance, const char *name,
                                       unsigned service)
{
    return !service || is_on(instance, service) ? sound_file(checker, instance, NULL, name) : NULL;
}

void check_twins(struct checker *checker, const struct instance *gsm, const struct instance *usim)
{
    static const struct fault disagreement = {
        "twin", "give both the same content, or make one a link to the other", NULL, true};
    for (const struct twin *twin = twins; twin < twins + COUNT_OF(twins); twin++) {
        const struct entry *ours = file_in_use(checker, gsm, twin->name, twin->sst_service);
        const struct entry *theirs = file_in_use(checker, usim, twin->name, twin->ust_service);
        bytes_t in_gsm = twin->part(usable_content(ours));
        bytes_t in_usim = twin->part(usable_content(theirs));
        char path[PATH_SIZE];
        if (in_gsm.len > 0 && in_usim.len > 0 && !bytes_equal(in_gsm, in_usim))
            report(checker, ours, 0, &disagreement,
                   "its %s differs from that in %s, so 2G and later terminals see different cards",
                   twin->meaning, entry_path(theirs, path));
    }
}
