/*
 * This file checks the references to EF.ARR, and those between EF.DIR and the ADFs. Clauses are
 * those of TS 102 221.
 */
#include "apdu/hex.h"
#include "apdu/tlv.h"
#include "fs/access.h"
#include "inspect/check/checker.h"
#include "perso/build/build.h"

enum {
    ENVIRONMENT_COUNT = 2, /* §9.3 */
    TAG_APPLICATION_TEMPLATE = 0x61,
    TAG_APPLICATION_ID = 0x4F,
};

/* §9.2.7, with the card's own leniency: the search goes on past an ADF, and ends in a DF itself. */
static const struct entry *find_arr(const struct checker *checker, const struct entry *entry,
                                    uint16_t id)
{
    const struct entry *arr = NULL;
    for (const struct entry *df = entry->parent; df && !arr; df = df->parent)
        arr = child_with_id(checker, df, id);
    return arr ? arr : child_with_id(checker, entry, id);
}

void check_rule_reference(struct checker *checker, const struct entry *entry)
{
    static const struct fault dangling = {
        "pointer", "fill that record, or give the file another rule", "TS 102 221 §9.2.7", false};
    const struct fcp *fcp = entry->source_file->fcp;
    if (fcp->security_format != TAG_SECURITY_REFERENCED)
        return;
    for (unsigned environment = 0; environment < ENVIRONMENT_COUNT; environment++) {
        struct rule_reference rule = access_reference(fcp->security, (uint8_t)environment);
        char name[PHRASE_SIZE] = "";
        char why[PHRASE_SIZE];
        phrase_add(name, ARR_NAME " %04X", rule.id);
        struct target target = {name, find_arr(checker, entry, rule.id), FREE_FROM_00_OR_FF};
        if (!target_has(&target, rule.record, why)) {
            report(checker, entry, 0, &dangling, "its access rule is %s", why);
            return;
        }
    }
}

/* No bytes if the record names none */
static bytes_t aid_in(const struct entry *dir, size_t record)
{
    bytes_t aid;
    bool has_aid = tlv_find_within(view_record(dir, record), TAG_APPLICATION_TEMPLATE,
                                   TAG_APPLICATION_ID, &aid);
    return has_aid && aid.len <= AID_SIZE_MAX ? aid : NO_BYTES;
}

/* §8.5.1.2: the start of an AID is enough for that. */
static bool selects(bytes_t listed, bytes_t aid)
{
    return listed.len > 0 && bytes_start_with(aid, listed);
}

void check_application_directory(struct checker *checker, const struct entry *dir)
{
    static const struct fault dangling = {"pointer", "correct the record, or erase it", NULL, true};
    for (size_t record = 1; record <= dir->definition.records; record++) {
        bytes_t aid = aid_in(dir, record);
        if (aid.len == 0 || aid_can_be_selected(checker->view->fs, aid))
            continue;
        char hex[2 * AID_SIZE_MAX + 1];
        hex_encode(aid, hex);
        report(checker, dir, record, &dangling, "no application has the AID %s", hex);
    }
}

void check_listing(struct checker *checker, const struct entry *adf)
{
    static const struct fault unlisted = {"unlisted_application", "add a record with its AID there",
                                          "TS 102 221 §8.1", false};
    const struct entry *dir = child_like(checker, adf->parent, checker->catalogue->mf, "EF.DIR");
    if (!dir || !has_role(subject_of(checker, dir), "EF.DIR"))
        return;
    for (size_t record = 1; record <= dir->definition.records; record++)
        if (selects(aid_in(dir, record), adf->definition.aid))
            return;
    report(checker, adf, 0, &unlisted, "EF.DIR does not list it, so terminals do not find it");
}
