/* Pieces of CANopen bench files. */
#ifndef TESTS_CANOPEN_BENCHES_H
#define TESTS_CANOPEN_BENCHES_H

#define BUS(more) "[bus]\nprotocol = canopen\nport = sim\n" more
#define CYCLIC BUS("cycle = 10ms\n")
#define T12(more) "[station shaft]\naddress = 110\ndevice = t12\n" more
#define MP55(more) "[station force]\naddress = 3\ndevice = mp55\n" more
#define TWK(more) "[station angle]\naddress = 1\ndevice = twk\n" more
#define PLAIN(more) "[station other]\naddress = 5\n" more
#define LEVEL "input.level = int16 object=2001.0\n"
#define SETPOINT "output.setpoint = int16 object=2002.0\n"

#endif
