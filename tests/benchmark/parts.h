/* The parts of cycle_speed. Each prints its figures. */
#ifndef TESTS_BENCHMARK_PARTS_H
#define TESTS_BENCHMARK_PARTS_H

void measure_rates(void);
void measure_usb(void);
void measure_logging(void);
void measure_many_slaves(void);
void measure_streams(void);
void measure_lateness(void);

void measure_trips(void);
void measure_memory(void);
void measure_allocations(void);

void measure_t12(void);
void measure_t12_for(int seconds);
void measure_sdo(void);

#endif
