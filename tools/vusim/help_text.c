#include "help_text.h"

#include <stdio.h>
#include <string.h>

enum {
    WIDTH = 80,
    EXPLANATION_COLUMN = 26,
    GAP = 2, /* At least this many spaces part a term from its explanation. */
};

/* Prints the first line of `text`. The output is already at the column `indent`. */
static void print_wrapped(const char *text, int indent)
{
    int column = indent;
    while (*text && *text != '\n') {
        int len = (int)strcspn(text, " \n");
        if (column > indent && column + 1 + len > WIDTH) {
            printf("\n%*s", indent, "");
            column = indent;
        }
        column += printf("%s%.*s", column > indent ? " " : "", len, text);
        text += len + (text[len] == ' ');
    }
    putchar('\n');
}

static void print_item(const char *term, size_t term_len, const char *explanation)
{
    int column = printf("  %.*s", (int)term_len, term);
    if (column < 0 || column + GAP > EXPLANATION_COLUMN) {
        putchar('\n');
        column = 0;
    }
    printf("%*s", EXPLANATION_COLUMN - column, "");
    print_wrapped(explanation, EXPLANATION_COLUMN);
}

void print_help_item(const char *term, const char *explanation)
{
    print_item(term, strlen(term), explanation);
}

void print_help_text(const char *text)
{
    while (*text) {
        size_t len = strcspn(text, "\t\n");
        if (text[len] == '\t')
            print_item(text, len, text + len + 1);
        else
            print_wrapped(text, 0);
        text += strcspn(text, "\n");
        text += *text == '\n';
    }
}
