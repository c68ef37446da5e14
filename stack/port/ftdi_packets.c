#include "stack/port/ftdi_packets.h"

/* In the second status byte. */
enum {
    OVERRUN = 0x02,
    PARITY_ERROR = 0x04,
    FRAMING_ERROR = 0x08,
    BREAK = 0x10,
    LINE_ERRORS = OVERRUN | PARITY_ERROR | FRAMING_ERROR | BREAK
};

/*
 * The status doesn't say which byte was hit, so all of its packet's are marked. In a packet with
 * no data it only repeats an earlier error, and must not spoil the reply to the retry.
 */
bool ftdi_packets_decode(const uint8_t *bytes, size_t length, size_t packet_size,
                         struct port_input *input)
{
    if (input->length + length > PORT_CHUNK) {
        return false;
    }
    for (size_t start = 0; start < length; start += packet_size) {
        for (size_t i = start + FTDI_STATUS_BYTES; i < start + packet_size && i < length; i++) {
            input->damaged[input->length] = (bytes[start + 1] & LINE_ERRORS) != 0;
            input->bytes[input->length++] = bytes[i];
        }
    }
    return true;
}
