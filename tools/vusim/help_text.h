/* These functions lay out help on standard output, in lines of up to 80 columns. */
#ifndef VUSIM_HELP_TEXT_H
#define VUSIM_HELP_TEXT_H

/* Prints a term, such as an option, and its explanation in a column beside it. */
void print_help_item(const char *term, const char *explanation);

/* Each line of `text` is a paragraph. A line with a tab is an item: its term, the tab, and its
 * explanation. The completion and the man page rely on this layout. */
void print_help_text(const char *text);

#endif
