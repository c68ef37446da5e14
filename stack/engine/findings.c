#include "stack/engine/findings.h"

#include <string.h>

#include "dp/status_block.h"
#include "gsd/diag_text.h"

static uint32_t first_bits(const struct dp_diag_block *block)
{
    uint32_t bits = 0;
    for (size_t bit = 0; bit < 32; bit++) {
        bits |= (uint32_t)dp_diag_block_bit(block, bit) << bit;
    }
    return bits;
}

static void describe(const struct findings *findings, struct dp_diag diag, char *text)
{
    /* Another device's blocks don't mean what our GSD file says. */
    bool ours = diag.ident == dp_slave_ident(findings->slave);
    gsd_diag_text(ours ? findings->station->config : NULL, ours && findings->station->dpv1_slave,
                  diag, text, EVENT_TEXT);
}

static bool is_alarm(const struct findings *findings, const struct dp_diag_block *block)
{
    struct dp_status_block status;
    return findings->station->dpv1_enabled && dp_status_block_decode(block, &status) &&
           status.is_alarm && dp_status_type_text(status.type) != NULL;
}

void findings_update(struct findings *findings)
{
    struct dp_diag diag = {0};
    bool present = dp_slave_diag(findings->slave, &diag);
    uint8_t blocks[DP_MAX_DIAG];
    struct dp_diag rest = {diag.flags, diag.master, diag.ident, blocks, 0};
    struct dp_diag_block block;
    bool has_bits = false;
    findings->device_bits = 0;
    for (const uint8_t *start = diag.blocks; dp_diag_next_block(&diag, &block);
         start = diag.blocks) {
        if (is_alarm(findings, &block)) {
            continue;
        }
        memcpy(blocks + rest.blocks_length, start, (size_t)(diag.blocks - start));
        rest.blocks_length += (size_t)(diag.blocks - start);
        if (block.kind == DP_BLOCK_DEVICE && !has_bits) {
            has_bits = true;
            findings->device_bits = first_bits(&block);
        }
    }
    char text[EVENT_TEXT];
    describe(findings, rest, text);
    if (present && strcmp(text, findings->text) != 0) {
        events_add(findings->events, EVENT_DIAGNOSIS, text[0] != '\0' ? EVENT_WARNING : EVENT_INFO,
                   findings->station, "diagnosis: %s", text[0] != '\0' ? text : "all clear");
    }
    memcpy(findings->text, text, sizeof text);
}

void findings_report_alarm(void *findings, struct dp_diag diag)
{
    struct findings *self = findings;
    char text[EVENT_TEXT];
    describe(self, diag, text);
    struct event *event =
        events_add(self->events, EVENT_ALARM, EVENT_WARNING, self->station, "%s", text);
    event->alarm_length = diag.blocks_length;
    memcpy(event->alarm, diag.blocks, diag.blocks_length);
}
