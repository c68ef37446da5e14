#include "fdl/echo.h"

/* FNV-1a. */
static uint32_t digest(const uint8_t *bytes, size_t size)
{
    uint32_t hash = 2166136261U;
    for (size_t i = 0; i < size; i++) {
        hash = (hash ^ bytes[i]) * 16777619U;
    }
    return hash;
}

void fdl_echo_expect(struct fdl_echo *echo, const uint8_t *frame, size_t size)
{
    echo->digests[echo->next++ % FDL_ECHO_DEPTH] = digest(frame, size);
    echo->latest_heard = false;
}

bool fdl_echo_matches(struct fdl_echo *echo, const uint8_t *frame, size_t size)
{
    uint32_t heard = digest(frame, size);
    for (size_t age = 1; age <= FDL_ECHO_DEPTH && age <= echo->next; age++) {
        if (echo->digests[(echo->next - age) % FDL_ECHO_DEPTH] == heard) {
            echo->latest_heard |= age == 1;
            return true;
        }
    }
    return false;
}
