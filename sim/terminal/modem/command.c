#include "terminal/modem/command.h"

enum at_result say(const struct request *request, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    enum at_result result = output_text(&request->modem->output, format, values);
    va_end(values);
    return result;
}
