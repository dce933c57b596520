#include "output.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>

#include "apdu/error.h"
#include "document/terminal_text.h"
#include "document/yaml_text.h"

bool flush_output(struct vusim_error *error)
{
    /* The C library may drop the bytes of a write that failed, and only the flag then tells. */
    if (fflush(stdout) != 0)
        return FAIL(error, "cannot write to standard output: %s", strerror(errno));
    return !ferror(stdout) || FAIL(error, "cannot write to standard output");
}

static bool print_json(const json_t *value, size_t flags)
{
    char *text = json_dumps(value, flags | JSON_ENCODE_ANY);
    if (!text)
        return false;
    write_for_terminal(bytes_of_text(text), stdout); /* flush_output sees a failure */
    free(text);
    return true;
}

bool print_value(const json_t *value)
{
    return print_json(value, 0);
}

int print_result(const struct arguments *arguments, json_t *result, printer *print_text)
{
    struct vusim_error error = error_no_memory();
    bool printed = false;
    signal(SIGPIPE, SIG_DFL); /* a reader such as head may have had enough */
    if (result && (arguments->given & OPTION_JSON)) {
        printed = print_json(result, JSON_INDENT(2));
        putchar('\n');
    } else if (result) {
        printed = print_text ? print_text(arguments, result) : yaml_write(result, stdout, &error);
    }
    json_decref(result);
    return flush_output(&error) && printed ? STATUS_OK : report_failure(&error);
}
