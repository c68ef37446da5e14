/* Any bytes as DPV1 data units, and as a slave's replies to both classes. */
#include <stdlib.h>

#include "dpv1/class1.h"
#include "dpv1/class2.h"
#include "dpv1/im0.h"
#include "dpv1/parameter.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void decode(const uint8_t *data, size_t size, bool request)
{
    struct dpv1_pdu pdu;
    struct dpv1_pdu again;
    uint8_t bytes[DPV1_MAX_PDU];
    if (dpv1_decode(data, size, request, &pdu) &&
        (!dpv1_decode(bytes, dpv1_encode(&pdu, request, bytes), request, &again) ||
         again.function != pdu.function || again.length != pdu.length)) {
        abort();
    }
}

static void decode_parameters(const uint8_t *data, size_t size, bool request)
{
    struct dpv1_parameters first;
    struct dpv1_parameters again;
    uint8_t bytes[DPV1_MAX_DATA];
    if (!dpv1_parameters_decode(data, size, request, &first)) {
        return;
    }
    if (!dpv1_parameters_decode(bytes, dpv1_parameters_encode(&first, request, bytes), request,
                                &again) ||
        again.count != first.count || again.failed != first.failed) {
        abort();
    }
    for (size_t i = 0; i < first.count; i++) {
        const struct dpv1_values *values = &first.values[i];
        if (again.addresses[i].number != first.addresses[i].number ||
            !bytes_equal(values->data, values->length, again.values[i].data, values->length)) {
            abort();
        }
    }
}

/* Each reply is a byte of control and time, a byte of length, and the data. */
static void converse(const uint8_t *data, size_t size, bool class2)
{
    static struct dp_slave slave;
    static struct dpv1_class1 channel;
    static struct dpv1_class2 connection;
    static struct dpv1_job job;
    dp_slave_init(&slave, &(struct dp_slave_config){.address = 8});
    dpv1_class1_init(&channel, &slave, 0, 0);
    dpv1_class2_init(&connection, 8, 0);
    job.outcome = DPV1_DONE;
    time_ns now = 0;
    for (size_t at = 0; at + 2 <= size && data[at + 1] <= size - at - 2; at += 2U + data[at + 1]) {
        now += (data[at] >> 5) * 300 * TIME_MS + 25 * TIME_MS;
        slave.state = DP_SLAVE_EXCHANGE;
        if (job.outcome != DPV1_PENDING) {
            job = (struct dpv1_job){.function = (data[at] & 0x10) ? DPV1_READ : DPV1_WRITE,
                                    .length = 8};
            if (job.function == DPV1_WRITE && (data[at] & 0x20)) {
                job.call = (struct dpv1_call){
                    .answer_length = 8, .patience = TIME_SECOND, .echo = DPV1_PARAMETER_ECHO};
            }
            class2 ? dpv1_class2_submit(&connection, &job) : dpv1_class1_submit(&channel, &job);
        }
        struct fdl_request request;
        time_ns wake = TIME_NEVER;
        struct fdl_frame frame = {
            .control = data[at] & 0x0F, .data = data + at + 2, .length = data[at + 1]};
        const struct fdl_frame *reply = frame.control == 0x0F ? NULL : &frame;
        if (class2 && dpv1_class2_next(&connection, now, &request, &wake)) {
            dpv1_class2_reply(&connection, reply, now);
        } else if (!class2 && dpv1_class1_next(&channel, now, &request, &wake)) {
            dpv1_class1_reply(&channel, reply, now);
        }
        if (job.length > 8) {
            abort();
        }
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct dpv1_im0 im0;
    dpv1_im0_decode(data, size, &im0);
    decode(data, size, true);
    decode(data, size, false);
    decode_parameters(data, size, true);
    decode_parameters(data, size, false);
    converse(data, size, false);
    converse(data, size, true);
    return 0;
}
