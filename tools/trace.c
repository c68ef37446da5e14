#include "tools/trace.h"

bool trace_open(const struct arguments *arguments, struct error *error)
{
    return option_text(arguments, "trace") == NULL || FAIL(error, "--trace is not available");
}

void trace_attach(struct pbdp_bus *bus)
{
    (void)bus;
}

bool trace_close(void)
{
    return true;
}
