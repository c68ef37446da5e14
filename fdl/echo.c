#include "fdl/echo.h"

void fdl_echo_expect(struct fdl_echo *echo, const uint8_t *frame, size_t size)
{
    echo->digests[echo->next++ % FDL_ECHO_DEPTH] = bytes_digest(frame, size);
    echo->latest_heard = false;
}

bool fdl_echo_matches(struct fdl_echo *echo, const uint8_t *frame, size_t size)
{
    uint32_t heard = bytes_digest(frame, size);
    for (size_t age = 1; age <= FDL_ECHO_DEPTH && age <= echo->next; age++) {
        if (echo->digests[(echo->next - age) % FDL_ECHO_DEPTH] == heard) {
            echo->latest_heard |= age == 1;
            return true;
        }
    }
    return false;
}
