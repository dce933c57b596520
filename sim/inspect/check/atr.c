/* What TS 102 221 demands of a UICC's answer to reset, beyond the structure without which no card
 * starts. */
#include "apdu/atr.h"

#include "inspect/check/checker.h"

enum {
    GLOBAL_PROTOCOL = 15,
    CLASS_BITS = 0x1F,    /* table 6.1 */
    RESERVED_FI = 0xC180, /* a bit for each value: ISO/IEC 7816-3 tables 7 and 8 */
    RESERVED_DI = 0xFC01,
    COMPACT_TLV = 0x80, /* §6.3.1 */
    TAG_DATA_SERVICE = 0x31,
    TAG_CAPABILITIES = 0x73,
    HISTORICAL_SIZE_MIN = 7,
};

/* The first TA from TA3 on that belongs to the protocol; ATR_ABSENT if there is none */
static int first_ta_for(const struct atr *atr, unsigned protocol)
{
    for (size_t i = 2; i < atr->group_count; i++)
        if (atr->groups[i].protocol == protocol && atr->groups[i].ta != ATR_ABSENT)
            return atr->groups[i].ta;
    return ATR_ABSENT;
}

static unsigned classes_of(const struct atr *atr)
{
    int ta = first_ta_for(atr, GLOBAL_PROTOCOL);
    return ta == ATR_ABSENT ? 0 : (unsigned)ta & CLASS_BITS;
}

static bool lacks_class(const struct atr *atr)
{
    return classes_of(atr) == 0;
}

static bool has_one_class(const struct atr *atr)
{
    return __builtin_popcount(classes_of(atr)) == 1;
}

/* Adding the lowest bit clears a run of bits, and leaves those after a gap. */
static bool skips_class(const struct atr *atr)
{
    unsigned classes = classes_of(atr);
    return (classes + (classes & -classes)) & classes;
}

static bool has_reserved_speed(const struct atr *atr)
{
    int ta = atr->groups[0].ta;
    return ta != ATR_ABSENT && (RESERVED_FI >> (ta >> 4) & 1 || RESERVED_DI >> (ta & 0x0F) & 1);
}

static bool has_specific_mode(const struct atr *atr)
{
    return atr->group_count > 1 && atr->groups[1].ta != ATR_ABSENT;
}

static bool has_reserved_ifsc(const struct atr *atr)
{
    int ta = first_ta_for(atr, 1);
    return ta == 0x00 || ta == 0xFF;
}

static bool has_other_history(const struct atr *atr)
{
    return atr->historical.len < HISTORICAL_SIZE_MIN ||
           !bytes_start_with(atr->historical, BYTES(COMPACT_TLV, TAG_DATA_SERVICE)) ||
           !bytes_start_with(bytes_from(atr->historical, 3), BYTES(TAG_CAPABILITIES));
}

static const struct flaw {
    bool (*is_in)(const struct atr *atr);
    const char *what, *clause, *remedy;
} flaws[] = {
    {lacks_class, "it names no voltage class, so a terminal may refuse the card",
     "TS 102 221 §6.2.1", "add T=15 and a TA after it, such as 1F C7"},
    {has_one_class, "it names one voltage class, but must name at least two", "TS 31.101 §6A.2",
     "add the next class to the TA after T=15"},
    {skips_class, "its voltage classes are not consecutive", "TS 102 221 §6.2.1",
     "add the class between them to the TA after T=15"},
    {has_reserved_speed, "TA1 has a reserved value of Fi or Di", "ISO/IEC 7816-3 §8.3",
     "use a speed such as 96"},
    {has_specific_mode, "TA2 selects the specific mode, which a cold reset must not",
     "TS 102 221 §6.5.1", "leave TA2 out"},
    {has_reserved_ifsc, "the IFSC for T=1 has a reserved value", "ISO/IEC 7816-3 §11.4.2",
     "use one from 01 to FE"},
    {has_other_history,
     "its historical bytes do not start with the card data service and the card capabilities",
     "TS 102 221 §6.3.1", "start them as in 80 31E0 73FE211F"},
};

void check_atr(struct checker *checker)
{
    struct atr atr;
    if (!atr_split(vusim_atr(checker->view->card), &atr, &(struct vusim_error){0}))
        return;
    for (const struct flaw *flaw = flaws; flaw < flaws + COUNT_OF(flaws); flaw++)
        if (flaw->is_in(&atr))
            report_at(checker, "ATR", NULL,
                      &(struct fault){.kind = "atr", flaw->remedy, flaw->clause}, flaw->what);
}
