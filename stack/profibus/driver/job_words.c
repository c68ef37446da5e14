#include "stack/profibus/driver/job_words.h"

static const uint8_t refusal_codes[] = {
    [REFUSAL_NO_GROUP] = DPV1_INVALID_SLOT,      [REFUSAL_NO_ENTRY] = DPV1_INVALID_INDEX,
    [REFUSAL_READ_ONLY] = DPV1_ACCESS_DENIED,    [REFUSAL_WRONG_LENGTH] = DPV1_WRITE_LENGTH,
    [REFUSAL_OUT_OF_RANGE] = DPV1_INVALID_RANGE, [REFUSAL_BUSY] = DPV1_BUSY,
    [REFUSAL_NOT_READY] = DPV1_STATE_CONFLICT};

enum object_refusal job_refusal(const struct dpv1_job *job)
{
    if (job->outcome != DPV1_REFUSED) {
        return REFUSAL_NONE;
    }
    enum object_refusal refusal = REFUSAL_NO_GROUP;
    while (refusal < REFUSAL_OTHER && !dpv1_error_is(job->error, refusal_codes[refusal])) {
        refusal++;
    }
    return refusal;
}

static void describe_codes(const struct dpv1_job *job, const char *subject, struct error *message)
{
    const char *meaning = dpv1_error_text(job->error);
    error_set(message, NOWHERE, "%s: %s (error %s)", subject,
              meaning != NULL ? meaning : "a code of its own; see its manual",
              hex_spaced(job->error, sizeof job->error).text);
}

bool job_answer_is_overdue(const struct dpv1_job *job)
{
    enum object_refusal refusal = job_refusal(job);
    return job->call.written && (refusal == REFUSAL_NOT_READY || refusal == REFUSAL_BUSY);
}

static void describe_refusal(const struct dpv1_job *job, struct error *message)
{
    bool busy = dpv1_error_is(job->error, DPV1_BUSY);
    if (job_answer_is_overdue(job)) {
        struct error subject;
        error_set(&subject, NOWHERE, "still not ready after %s s",
                  number_text((double)job->call.patience / TIME_SECOND, -1).text);
        describe_codes(job, subject.text, message);
    } else {
        describe_codes(job, busy ? "still refused after 3 s" : "refused", message);
    }
}

static const char *lack_of_resources(uint8_t fdl_code)
{
    switch (fdl_code) {
    case FDL_UE:
        return "the device's interface failed to take the request (UE)";
    case FDL_RDL:
        return "the device had no room for the request (RDL)";
    case FDL_RDH:
        return "the device had no room for the request (RDH)";
    default:
        return "the device had no room for the request (RR)";
    }
}

/* Only record 47 has answers that repeat their request: a reference, a kind and an axis. */
static void describe_foreign_answer(const struct dpv1_job *job, struct error *message)
{
    const uint8_t *answer = job->call.foreign;
    error_set(message, NOWHERE, "for %s s the device gave no answer that belongs to it; ",
              number_text((double)job->call.patience / TIME_SECOND, -1).text);
    if (job->call.foreign_length == 0) {
        error_append(message, "an empty answer was passed over. Check the slot in its manual");
        return;
    }
    error_append(message, "\"%s\" was passed over, since it ",
                 hex_spaced(answer, job->call.foreign_length).text);
    if (job->call.foreign_length < sizeof job->call.echo) {
        error_append(message, "is too short. Check the slot in its manual");
    } else if (dpv1_call_was_echoed(job)) {
        error_append(message, "is the request itself. This record may be plain storage; check the "
                              "slot in its manual");
    } else if (answer[0] == job->data[0] && answer[2] != job->data[2]) {
        error_append(message, "is for axis %u, not %u. Check the axis in its manual", answer[2],
                     job->data[2]);
    } else {
        error_append(message, "has another %s. Check that no other master or tool uses this record",
                     answer[0] != job->data[0] ? "reference" : "kind");
    }
}

static void describe_time_out(const struct dpv1_job *job, bool class2, struct error *message)
{
    if (job->reply_limit == 0) {
        error_set(message, NOWHERE,
                  "the device began to open a connection, but that timed out; try again");
        return;
    }
    error_set(message, NOWHERE, "the device took the request, but its reply timed out after %s s",
              number_text((double)job->reply_limit / TIME_SECOND, -1).text);
    if (job->call.answer_length == 0) {
        error_append(message, " (C%d_Response_Timeout in the station's GSD file can allow more)",
                     class2 ? 2 : 1);
    }
}

static void append_limit(const struct dpv1_job *job, bool class2, struct error *message)
{
    error_append(message,
                 class2
                     ? "its class 2 connection carries %zu bytes at most. Class 1 may carry more; "
                       "it takes a bench file with `dpv1 = yes`, and a bus that is not in Stop"
                     : "its class 1 channel carries %zu bytes at most, by its GSD file. Class 2, "
                       "with --address, may carry more",
                 job->limit);
}

bool job_describe_cut(const struct dpv1_job *job, bool class2, struct error *message)
{
    if (job->limit == 0 || job->length < job->limit) {
        return false;
    }
    error_set(message, NOWHERE, "pbdp could not ask the device for the whole answer: ");
    append_limit(job, class2, message);
    return true;
}

void describe_job_failure(const struct dpv1_job *job, bool class2, struct error *message)
{
    static const char *const texts[] = {
        [DPV1_PENDING] = "not finished",
        [DPV1_DONE] = "done",
        [DPV1_BAD_REPLY] = "the device's reply is malformed, or doesn't fit the request",
        [DPV1_NO_ANSWER] = "no answer. Check the address, the power, the rate and the wiring",
        [DPV1_RESTARTED] = "the device restarted, or dropped the connection",
        [DPV1_NOT_EXCHANGING] = "the station is not in data exchange",
        [DPV1_CANCELLED] = "cancelled, since the bus was stopped",
    };
    const char *reason = dpv1_abort_text(job->error[0]);
    switch (job->outcome) {
    case DPV1_REFUSED:
        describe_refusal(job, message);
        break;
    case DPV1_NO_RESOURCE:
        error_set(message, NOWHERE, "%s; try again later", lack_of_resources(job->error[0]));
        break;
    case DPV1_SHORT_WRITE:
        error_set(message, NOWHERE,
                  "the device took %u of %zu bytes, so the write is not done. Check the record's "
                  "length, and read what it holds now",
                  job->taken, job->length);
        return;
    case DPV1_FOREIGN_ANSWER:
        describe_foreign_answer(job, message);
        break;
    case DPV1_TOO_LONG:
        error_set(message, NOWHERE, "the data is longer than this device takes: ");
        append_limit(job, class2, message);
        break;
    case DPV1_TIMED_OUT:
        describe_time_out(job, class2, message);
        break;
    case DPV1_NO_CONNECTION:
        describe_codes(job, "the connection was refused", message);
        break;
    case DPV1_ABORTED:
        error_set(message, NOWHERE, "the device aborted the connection: %s (reason %02X)",
                  reason != NULL ? reason : "a reason of its own", job->error[0]);
        break;
    case DPV1_NO_SERVICE:
        error_set(message, NOWHERE, "%s",
                  class2 ? "the device offers no DPV1 class 2 connection (RS). It has none, or all "
                           "are in use; one that was left open frees itself within seconds"
                         : "the device's DPV1 class 1 channel is closed (RS). It has none, or has "
                           "just restarted");
        break;
    default:
        error_set(message, NOWHERE, "%s", texts[job->outcome]);
    }
    if (job->call.written && !job->call.only_asks) {
        error_prepend(message, NOWHERE,
                      "the request was written, but its answer could not be read");
        error_append(message, "; the request may have been carried out, and is not written again");
    } else if (job->in_doubt) {
        error_append(message, "; it may have been carried out, and is not repeated");
    }
}
