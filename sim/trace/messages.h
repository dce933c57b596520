/* The library prints nothing. If a failure has no caller to return to, such as a write to a full
 * disk in the middle of a command, its message goes to the owner's function. */
#ifndef TRACE_MESSAGES_H
#define TRACE_MESSAGES_H

struct messages {
    /* `line` has no line end. Without this function, messages are dropped. */
    void (*take)(void *context, const char *line);
    void *context;
};

static inline void messages_give(struct messages messages, const char *line)
{
    if (messages.take)
        messages.take(messages.context, line);
}

#endif
