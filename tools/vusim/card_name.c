#include "card_name.h"

#include <ctype.h>
#include <fnmatch.h>
#include <limits.h>
#include <unistd.h>

#include "apdu/error.h"
#include "fs/store.h"
#include "perso/profile/builtin.h"
#include "perso/profile/settings.h"

#define AS_PROFILE "give it with --profile"
/* What editors, people and downloads put after a file's own extension, as in keys.csv.bak */
#define COPY_ENDINGS                                                                               \
    "*(~|.@(bak|backup|old|orig|new|tmp|save|copy|in|example|sample|part|+([0-9])|~+([0-9])))"

enum {
    HEADER_DIGITS = 8, /* CLA, INS, P1 and P2 */
    PATTERN_SIZE = 256,
};

struct kind {
    const char *pattern; /* for fnmatch, with FNM_EXTMATCH */
    const char *name;
    const char *advice; /* where the user's file, if there is one, belongs */
};

static const struct kind kinds[] = {
    {"*.@(apdu|apdus|scr|cmd|cmds|ldr|pcom|hex)", "an APDU script",
     "run it with 'vusim apdu [CARD] SCRIPT'"},
    {"*.@(yaml|yml|json|der|saip|asn|asn1|asn1v|upp|bpp|profile|xml|fsdump)", "a profile",
     AS_PROFILE},
    {"*.@(script|scripts|pysim|pysim-shell|export|txt|text|test|tests|batch)", "a script",
     "run it with 'vusim apdu', or give a pySim script with --profile"},
    {"*.@(csv|tsv|tab|out|inp|list|lst|keys|sql)", "a subscriber list",
     AS_PROFILE ", or serve it as a fleet"},
    {"*.@(xls|xlsx|xlsm|xlsb|ods|numbers)", "a spreadsheet", "save it as CSV, and " AS_PROFILE},
    {"*.@(conf|config|cfg|cnf|ini|toml|env|properties)", "a configuration",
     AS_PROFILE " if it describes a subscriber"},
    {"*.@(pcap|pcapng|jsonl|trace|log)", "a capture or a trace",
     "play it with 'vusim replay', or write one with --pcap or --trace=FILE"},
    {"*.cap", "a capture or a CAP file",
     "play a capture with 'vusim replay', or load a CAP file with a GlobalPlatform tool"},
    {"*.@(ijc|jar)", "a Java Card package", "load it with a GlobalPlatform tool under 'vusim run'"},
    {"*.so", "an applet", "give it with --applet"},
    {"*.@(sh|bash|py|pl|rb|js|lua|tcl|exp|bat|ps1|c)", "a program",
     "run it with 'vusim run [CARD] -- COMMAND'"},
    {"*.@(sock|socket)", "a socket", "give it with --control"},
    {"*.@(zip|gz|tgz|xz|bz2|zst|tar|7z|rar)", "an archive", "unpack it first"},
    {"*.@(pgp|gpg|asc)", "an encrypted file", "decrypt it first"},
    {"*.@(md|pdf|doc|docx|htm|html)", "a document", "save its subscribers as CSV, and " AS_PROFILE},
    {"*.card-@(wal|shm|journal)", "the log of a card file", "name the card file itself"},
};

static bool matches(const char *pattern, const char *text)
{
    return fnmatch(pattern, text, FNM_EXTMATCH | FNM_CASEFOLD) == 0;
}

static bool check_extension(const char *path, struct vusim_error *error)
{
    for (const struct kind *kind = kinds; kind < kinds + COUNT_OF(kinds); kind++) {
        char pattern[PATTERN_SIZE];
        snprintf(pattern, sizeof pattern, "%s%s", kind->pattern, COPY_ENDINGS);
        if (!matches(pattern, path))
            continue;
        if (access(path, F_OK) == 0)
            return FAIL(error, "it is named like %s, so it does not become a card; %s", kind->name,
                        kind->advice);
        return FAIL(error,
                    "no such file, and it is named like %s, so no card is made; check the path "
                    "and %s; a new card's name may end in .card",
                    kind->name, kind->advice);
    }
    return true;
}

static bool is_assignment(const char *word)
{
    char key[NAME_MAX];
    snprintf(key, sizeof key, "%.*s", (int)strcspn(word, "="), word);
    return strchr(word, '=') && !matches("*.card", word) &&
           (setting_exists(key) || matches("@(service|EF|DF|ADF).*", key));
}

/* Of class 00, 80 or A0. An IMSI has an odd number of digits, and an ICCID starts with 89. */
static bool is_command(const char *word)
{
    size_t digits = 0;
    for (const char *c = word; isxdigit((unsigned char)*c) || *c == ' '; c++)
        digits += *c != ' ';
    return matches("[08A]0*", word) && !matches("*[![:xdigit:] ]*", word) && digits % 2 == 0 &&
           digits >= HEADER_DIGITS;
}

/* What a word that is no path probably means; NULL if it may well be a card's name */
static const char *meaning_of_word(const struct arguments *arguments, const char *word)
{
    if (strcmp(word, "-") == 0)
        return "a card file cannot be standard input or output";
    /* 'vusim create usim' makes the card that it names, whichever way that was meant. */
    bool is_apt = arguments->subcommand == &create_subcommand && matches(DEFAULT_PROFILE, word);
    if (!arguments->profile && !is_apt && builtin_named(word))
        return "it is a built-in profile, which goes after --profile";
    if (is_assignment(word))
        return "it is a setting, which goes after --set";
    if (arguments->subcommand == &apdu_subcommand && is_command(word))
        return "it is a command, which goes into a script or to standard input";
    return NULL;
}

bool card_name_check(const struct arguments *arguments, const char *path, struct vusim_error *error)
{
    if (store_is_database(path))
        return true;
    const char *meaning = meaning_of_word(arguments, path);
    bool suits =
        meaning ? FAIL(error, "no card is made, as %s; a new card's name may end in .card", meaning)
                : check_extension(path, error);
    /* A setting's value may be a key. */
    return suits ||
           FAIL_IN(error, "%.*s",
                   (int)(is_assignment(path) ? strcspn(path, "=") + 1 : strlen(path)), path);
}
