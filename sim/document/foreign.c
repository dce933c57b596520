#include "document/foreign.h"

#include <regex.h>
#include <stdio.h>

#include "apdu/error.h"

#define ZIP "PK\3\4"
#define SPREADSHEET "a spreadsheet (save it as CSV)"
#define CAPTURE "a packet capture (give it to 'vusim replay')"
#define ARCHIVE "a compressed archive (unpack it)"
#define BYTE "[0-9a-f]{2}"

enum {
    LINES_JUDGED = 200,
    LINE_SIZE = 256,
};

bool foreign_refuse(const char *what, struct vusim_error *error)
{
    return FAIL(error,
                "it looks like %s, which vusim does not read as a profile. The formats that it "
                "reads are: its own profiles in YAML or JSON, card files, pySim's scripts and "
                "dumps (export and fsdump), SAIP packages, subscriber lists in CSV, vendors' .out "
                "files, and the UE configurations of UERANSIM, srsUE and OAI",
                what);
}

static bool holds(bytes_t bytes, const char *text)
{
    return bytes.len > 0 && memmem(bytes.data, bytes.len, text, strlen(text));
}

/* A CAP file is a ZIP file with a member for each component. A load file has the components alone,
 * perhaps in GlobalPlatform's tag C4, and the first is the header with its magic number. */
static bool is_cap(bytes_t bytes)
{
    if (bytes_start_with(bytes, bytes_of_text(ZIP)))
        return holds(bytes, "Header.cap") || holds(bytes, "/javacard/");
    return (bytes_start_with(bytes, BYTES(0x01)) || bytes_start_with(bytes, BYTES(0xC4))) &&
           holds(bytes_slice(bytes, 0, 12), "\xDE\xCA\xFF\xED");
}

bool check_not_cap(bytes_t bytes, struct vusim_error *error)
{
    return !is_cap(bytes) ||
           FAIL(error, "it is a CAP file, and vusim runs no Java Card bytecode; write the applet "
                       "in C against <vusim/applet.h>, and give --applet its shared object. If "
                       "that has the AID of the CAP file's applet, a GlobalPlatform tool can load "
                       "the CAP file and install from it");
}

bool check_not_foreign(bytes_t bytes, struct vusim_error *error)
{
    static const struct signature {
        const char *start, *within, *what;
    } signatures[] = {
        {ZIP, "xl/workbook", SPREADSHEET},
        {ZIP, "opendocument.spreadsheet", SPREADSHEET},
        {ZIP, "word/document", "a Word document"},
        {ZIP, "", "a ZIP file (unpack it, or if it is a spreadsheet save it as CSV)"},
        {"\xD0\xCF\x11\xE0", "", "an Office document (if it is a spreadsheet, save it as CSV)"},
        {"%PDF-", "", "a PDF document"},
        {"{\\rtf", "", "an RTF document"},
        {"\xD4\xC3\xB2\xA1", "", CAPTURE},
        {"\xA1\xB2\xC3\xD4", "", CAPTURE},
        {"\x4D\x3C\xB2\xA1", "", CAPTURE},
        {"\xA1\xB2\x3C\x4D", "", CAPTURE},
        {"\n\r\r\n", "\x4D\x3C\x2B\x1A", CAPTURE},
        {"\n\r\r\n", "\x1A\x2B\x3C\x4D", CAPTURE},
        {"\x1F\x8B", "", ARCHIVE},
        {"\3757zXZ", "", ARCHIVE},
        {"7z\xBC\xAF", "", ARCHIVE},
        {"\x28\xB5\x2F\xFD", "", ARCHIVE},
        {"BZh", "1AY&SY", ARCHIVE},
        {"Rar!\x1A", "", ARCHIVE},
        {"\177ELF", "", "a program or a shared object (an applet is given with --applet)"},
        {"\xCA\xFE\xBA\xBE", "", "a Java class file"},
        {"\x89PNG", "", "an image"},
        {"\xFF\xD8\xFF", "", "an image"},
    };
    if (is_cap(bytes))
        return foreign_refuse("a CAP file (a Java Card applet, whose bytecode vusim cannot run)",
                              error);
    for (const struct signature *s = signatures; s < signatures + COUNT_OF(signatures); s++)
        if (bytes_start_with(bytes, bytes_of_text(s->start)) && holds(bytes, s->within))
            return foreign_refuse(s->what, error);
    return true;
}

/* Each pattern is matched against lines without their indentation, in any letter case. The first
 * style that fits counts. */
static const struct style {
    enum {
        FIRST_LINE,
        ANY_LINE,
        MOST_LINES
    } where;
    const char *pattern, *what;
} styles[] = {
    {ANY_LINE, "[\1-\10\16-\31\34-\37]", NOT_TEXT},
    {FIRST_LINE, "^<(!doctype +)?html", "an HTML page"},
    {FIRST_LINE, "^<[?!a-z]", "XML"},
    {FIRST_LINE, "^BEGIN:VCARD", "a vCard"},
    {FIRST_LINE, "^BEGIN:VCALENDAR", "a calendar"},
    {FIRST_LINE, "^(select|verify_adm|verify_chv) [^;]*; *[a-z]",
     "commands of pySim-shell that share a line (give each a line of its own)"},
    {FIRST_LINE, "^-----BEGIN PGP", "a PGP message (decrypt it)"},
    {FIRST_LINE, "^-----BEGIN ", "a key or a certificate in PEM"},
    {FIRST_LINE, "^(\\{|\\[ *($|[]{[\"]|[0-9]+ *,))",
     "JSON that is neither a profile nor an fsdump"},
    {ANY_LINE, "^(Reading \\.\\.\\.|Autodetected card type|Using PC/SC reader)",
     "the output of pySim-read (clone the card with pySim-shell's export instead)"},
    {ANY_LINE, "^(INSERT INTO|CREATE TABLE) ", "an SQL dump (export the subscribers as CSV)"},
    {ANY_LINE, "^(network|cred)=\\{", "a configuration of wpa_supplicant"},
    {MOST_LINES, "^(reset|[=<>]* *(0x)?[08a][0-9a-f](( *| 0x)" BYTE "){3,} *($|[#;(/]|[a-z-]* ))",
     "a script of APDUs (give it to 'vusim apdu' on standard input)"},
    {MOST_LINES, "^AT[+^$]", "a script of AT commands"},
    {MOST_LINES,
     "^[^,;]{0,24}[0-9]{2}:[0-9]{2}:[0-9]{2}|^\\[ *[0-9.]+\\]|(^|[[ "
     "])(debug|info|warn|warning|error)[]: ]",
     "a log"},
    {ANY_LINE, "^\\[[a-z][^]]*\\] *$", "a configuration in INI or TOML without srsUE's [usim]"},
    {MOST_LINES, "^[a-z_][a-z0-9_.-]* *=|^[]})]+[;,]? *$",
     "a configuration of 'name = value' lines without OAI's uicc0"},
    {MOST_LINES, "^(- |-?$|[\"']?[a-z0-9_./-]+[\"']? *:( |$))",
     "YAML or a listing without any section of a profile, such as 'settings:'"},
};

/* Blank lines and comments do not count. */
static bool next_line(bytes_t *text, char line[LINE_SIZE])
{
    while (text->len > 0) {
        const uint8_t *end = memchr(text->data, '\n', text->len);
        size_t len = end ? (size_t)(end - text->data) : text->len, indent = 0;
        while (indent < len && (text->data[indent] == ' ' || text->data[indent] == '\t'))
            indent++;
        snprintf(line, LINE_SIZE, "%.*s", (int)(len - indent), text->data + indent);
        *text = bytes_from(*text, len + 1);
        if (line[0] && line[0] != '#' && line[0] != ';' && strncmp(line, "//", 2) != 0)
            return true;
    }
    return false;
}

static bool has_style(bytes_t text, const struct style *style)
{
    regex_t pattern;
    if (regcomp(&pattern, style->pattern, REG_EXTENDED | REG_ICASE | REG_NOSUB) != 0)
        return false;
    size_t count = 0, matches = 0, limit = style->where == FIRST_LINE ? 1 : LINES_JUDGED;
    for (char line[LINE_SIZE]; count < limit && next_line(&text, line); count++)
        matches += regexec(&pattern, line, 0, NULL, 0) == 0;
    regfree(&pattern);
    return style->where == MOST_LINES ? 2 * matches > count : matches > 0;
}

const char *foreign_text_kind(bytes_t text)
{
    if (bytes_start_with(text, bytes_of_text("#!")))
        return "a script for a shell or another interpreter";
    for (const struct style *style = styles; style < styles + COUNT_OF(styles); style++)
        if (has_style(text, style))
            return style->what;
    return NULL;
}
