/* What the readers of the formats share. */
#ifndef STACK_CAPTURE_SOURCE_H
#define STACK_CAPTURE_SOURCE_H

#include "stack/capture/reader.h"
#include "stack/capture/splitter.h"

struct capture_source {
    struct place place;
    struct capture_listener listener;
    struct capture_facts facts;
    struct splitter splitter;
};

static inline void capture_warn(const struct capture_source *source, const struct error *warning)
{
    source->listener.warn(source->listener.sink.context, warning->text);
}

#endif
