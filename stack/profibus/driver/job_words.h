/* Why a DPV1 job failed, for the engine and in words. */
#ifndef STACK_PROFIBUS_DRIVER_JOB_WORDS_H
#define STACK_PROFIBUS_DRIVER_JOB_WORDS_H

#include "devices/object.h"
#include "dpv1/job.h"

enum object_refusal job_refusal(const struct dpv1_job *job);
bool job_answer_is_overdue(const struct dpv1_job *job);

/* Whether the data of a job that is done ends at the channel's limit, and words for that. */
bool job_describe_cut(const struct dpv1_job *job, bool class2, struct error *message);

void describe_job_failure(const struct dpv1_job *job, bool class2, struct error *message);

#endif
