/* This table has the assignments under ITU-T E.212, as Android's MccTable,
 * mobile-broadband-provider-info and python-stdnum list them. An MCC on which those disagree is
 * open. */
#include "perso/profile/mnc.h"

#include "apdu/coding.h"

/* The first range that holds the start of the IMSI counts. */
static const struct range {
    const char *first, *last;
    struct mnc_plan plan;
} ranges[] = {
    /* Test networks and private networks choose freely, but these two are customary. */
    {"00101", "00101", {2, MNC_CERTAIN}},
    {"001001", "001001", {3, MNC_OPEN}},
    {"001", "001", {2, MNC_OPEN}},
    {"99970", "99970", {2, MNC_CERTAIN}},
    {"999", "999", {2, MNC_OPEN}},

    /* North America and the Caribbean */
    {"302", "302", {3, MNC_CERTAIN}},
    {"310", "316", {3, MNC_CERTAIN}},
    {"330", "330", {3, MNC_OPEN}},
    {"334", "334", {3, MNC_CERTAIN}},
    {"338", "338", {3, MNC_OPEN}},
    {"342", "348", {3, MNC_CERTAIN}},
    {"350", "350", {2, MNC_OPEN}},
    {"352", "360", {3, MNC_OPEN}},
    {"364", "364", {2, MNC_OPEN}},
    {"365", "365", {3, MNC_CERTAIN}},
    {"366", "366", {3, MNC_OPEN}},
    {"374130", "374130", {3, MNC_OPEN}},
    {"374140", "374140", {3, MNC_OPEN}},
    {"374", "374", {2, MNC_OPEN}},
    {"376", "376", {3, MNC_OPEN}},

    /* Central and South America */
    {"708", "708", {3, MNC_OPEN}},
    {"710300", "710300", {3, MNC_OPEN}},
    {"714020", "714020", {3, MNC_OPEN}},
    {"722", "722", {3, MNC_OPEN}},
    {"732", "732", {3, MNC_OPEN}},
    {"738", "738", {2, MNC_OPEN}},
    {"750", "750", {3, MNC_OPEN}},

    /* India */
    {"405024", "405048", {3, MNC_OPEN}},
    {"405750", "405999", {3, MNC_OPEN}},
    {"405", "405", {2, MNC_OPEN}},

    /* Blocks of three digits in countries that otherwise have two */
    {"208500", "208500", {3, MNC_OPEN}},
    {"208670", "208719", {3, MNC_OPEN}},
    {"21470", "21470", {3, MNC_OPEN}},
    {"25570", "25570", {3, MNC_OPEN}},
    {"44120", "44121", {3, MNC_OPEN}},
    {"45438", "45439", {3, MNC_OPEN}},
    {"50215", "50215", {3, MNC_OPEN}},
    {"52520", "52520", {3, MNC_OPEN}},
};

struct mnc_plan mnc_plan_of(const char *imsi)
{
    for (const struct range *range = ranges; range < ranges + COUNT_OF(ranges); range++) {
        size_t len = strlen(range->first);
        if (strncmp(imsi, range->first, len) >= 0 && strncmp(imsi, range->last, len) <= 0)
            return range->plan;
    }
    return (struct mnc_plan){2, MNC_USUAL};
}

void mnc_describe_doubt(const char *imsi, unsigned length, struct vusim_error *line)
{
    int other = length == 2 ? 3 : 2;
    error_set(line,
              "the IMSI does not tell the length of its MNC, so the home network is taken to be "
              "%.3s-%.*s; if it is %.3s-%.*s, set mnc_length=%d",
              imsi, (int)length, imsi + MCC_LENGTH, imsi, other, imsi + MCC_LENGTH, other);
}
