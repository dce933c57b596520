#include "inspect/check/check.h"

#include <stdlib.h>

#include "inspect/check/checker.h"
#include "perso/profile/catalogue.h"
#include "runtime/card.h"
#include "runtime/isdp_store.h"
#include "runtime/missing_modules.h"

/* A file that several of them share is reported as the first one's. */
static const struct application *const applications[] = {&uicc_rules, &sim_rules, &usim_rules,
                                                         &isim_rules, &gsm_rules};

/* One that terminals cannot select does not count. */
static bool is_instance(const struct checker *checker, const struct entry *entry,
                        const struct application *application)
{
    const struct definition *definition = &entry->definition;
    if (!entry->parent)
        return application == (checker->view->fs->adfs.count > 0 ? &uicc_rules : &sim_rules);
    if (entry->parent->parent || definition->structure != VUSIM_DF || why_unusable(entry))
        return false;
    const struct entry *standard =
        catalogue_child(checker->catalogue->mf, NULL, definition->id, definition->aid);
    return standard && strcmp(standard->name, application->df) == 0;
}

static struct instance instance_of(const struct checker *checker, const struct entry *df,
                                   const struct application *application)
{
    const struct entry *standard = profile_find(checker->catalogue, application->df);
    const struct entry *table =
        application->table_name ? child_like(checker, df, standard, application->table_name) : NULL;
    return (struct instance){application, df, usable_content(table)};
}

static void check_instances(struct checker *checker, const struct application *application)
{
    const struct entry *mf = checker->view->profile.mf;
    bool has_isim = false;
    for (const struct entry *df = mf; df; df = df->next)
        has_isim |= is_instance(checker, df, &isim_rules);

    for (const struct entry *df = mf; df; df = df->next) {
        if (!is_instance(checker, df, application))
            continue;
        struct instance instance = instance_of(checker, df, application);
        if (file_is_adf(df->source_file))
            check_listing(checker, df);
        check_presence(checker, &instance);
        if (application == &usim_rules)
            check_usim(checker, &instance, has_isim);
    }
}

static void check_file(struct checker *checker, const struct subject *subject)
{
    check_rule_reference(checker, subject->entry);
    if (subject->entry->definition.structure == VUSIM_DF)
        check_sfis(checker, subject->entry);
    if (has_role(subject, "EF.DIR"))
        check_application_directory(checker, subject->entry);
    check_content(checker, subject);
    check_lengths(checker, subject);
    check_pointers(checker, subject);
}

/* The `df` of the result is NULL if the card lacks the application. */
static struct instance first_instance(const struct checker *checker,
                                      const struct application *application)
{
    const struct entry *df = checker->view->profile.mf;
    while (df && !is_instance(checker, df, application))
        df = df->next;
    return df ? instance_of(checker, df, application) : (struct instance){0};
}

/* A further USIM is another subscription, so DF.GSM is compared with the first. */
static void check_gsm_against_usim(struct checker *checker)
{
    struct instance gsm = first_instance(checker, &gsm_rules);
    struct instance usim = first_instance(checker, &usim_rules);
    if (gsm.df && usim.df)
        check_twins(checker, &gsm, &usim);
}

static void check_behaviour(struct checker *checker, const struct entry *df)
{
    const struct application *application =
        is_instance(checker, df, &usim_rules) ? &usim_rules : &isim_rules;
    if (!is_instance(checker, df, application))
        return;
    struct instance instance = instance_of(checker, df, application);
    if (application == &usim_rules)
        check_suci(checker, df);
    check_commands(checker, &instance);
    if (application == &usim_rules)
        check_authentication(checker, &instance);
}

static void check_modules(struct checker *checker)
{
    static const struct fault fault = {"missing_applet", .remedy = MISSING_MODULE_REMEDY};
    const vusim_card *card = checker->view->card;
    struct registry_entry entry;
    struct vusim_error need;
    for (bytes_t rest = vusim_registry(card); registry_next(&rest, &entry);)
        if (module_is_missing(card, &entry, &need))
            report_at(checker, "applets", NULL, &fault, need.message);
}

/* Each step needs the roles that the earlier ones give, or keeps quiet about what they report. */
static void check_all(struct checker *checker)
{
    const struct entry *mf = checker->view->profile.mf;
    for (const struct entry *entry = mf; entry; entry = entry->next)
        subject_of(checker, entry)->entry = entry;
    if (fs_is_euicc(checker->view->fs)) {
        check_atr(checker);
        return;
    }
    for (size_t i = 0; i < COUNT_OF(applications); i++)
        check_instances(checker, applications[i]);
    for (const struct entry *entry = mf; entry; entry = entry->next)
        if (has_role(subject_of(checker, entry), "EF.PBR"))
            check_phone_book(checker, subject_of(checker, entry));
    for (const struct entry *entry = mf; entry; entry = entry->next)
        check_file(checker, subject_of(checker, entry));
    for (const struct entry *entry = mf; entry; entry = entry->next)
        check_behaviour(checker, entry);
    check_gsm_against_usim(checker);
    if (is_instance(checker, mf, &uicc_rules) && !checker->view->card->is_gsm_only)
        check_atr(checker);
    check_modules(checker);
}

json_t *view_check_tree(const struct view *view)
{
    struct vusim_error unused; /* The view has the catalogue already. */
    struct checker checker = {
        .view = view,
        .catalogue = catalogue_get(&unused),
        .subjects = calloc(view->fs->files.count, sizeof *checker.subjects),
        .findings = json_array(),
        .seen = json_object(),
    };
    if (checker.subjects && checker.seen)
        check_all(&checker);
    else
        give_up(&checker);
    free(checker.subjects);
    json_decref(checker.seen);
    return checker.findings;
}
