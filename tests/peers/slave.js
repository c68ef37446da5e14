// A device of npm's canopen as node 5, behind an SLCAN adapter on standard input and output.
// Only the adapter and the choice of objects are ours; each CANopen frame is the library's.
"use strict";

const {AccessType, DataType, Device} = require("canopen");

const NODE = 5;
const device = new Device({id: NODE});
const eds = device.eds;

function add(index, dataType, defaultValue, more = {}) {
  return eds.addEntry(index, {
    parameterName: `Object ${index}`, accessType: AccessType.READ_WRITE, dataType, defaultValue, ...more,
  });
}

const readOnly = {accessType: AccessType.READ_ONLY};
const spare = add(0x2000, DataType.UNSIGNED32, 0x12345678);
const echo = add(0x2001, DataType.INTEGER16, 0, readOnly);
const setpoint = add(0x2002, DataType.INTEGER16, 0, {highLimit: 1000});
add(0x2003, DataType.UNSIGNED8, 0xA5);
add(0x2004, DataType.OCTET_STRING).raw = Buffer.from("A text of several segments");
add(0x2005, DataType.OCTET_STRING).raw = Buffer.from(Array.from({length: 1000}, (_, at) => at % 251));
add(0x6004, DataType.UNSIGNED32, 305419, readOnly);

eds.addSdoServerParameter(0, 0x580 + NODE, 0x600 + NODE);
eds.setSyncCobId(0x80);
// The library would make 1017 a 32-bit object; CiA 301 gives it 16 bits.
add(0x1017, DataType.UNSIGNED16, 0);
eds.addHeartbeatConsumer(0x7E, 0);
// Both carry something else than a run wants, so that it must map them anew.
eds.addTransmitPdo({cobId: 0x180 + NODE, transmissionType: 5, dataObjects: [spare, spare]});
eds.addReceivePdo({cobId: 0x200 + NODE, transmissionType: 254, dataObjects: [spare]});
// The library makes a mapping's count read-only, as any record's; CiA 301 has it written.
for (const index of [0x1600, 0x1A00]) {
  eds.getSubEntry(index, 0).accessType = AccessType.READ_WRITE;
}

function hex(number, digits) {
  return number.toString(16).toUpperCase().padStart(digits, "0");
}

device.on("message", ({id, data}) => {
  const bytes = data || Buffer.alloc(0);
  process.stdout.write(`t${hex(id, 3)}${bytes.length}${bytes.toString("hex").toUpperCase()}\r`);
});

function take(line) {
  const frame = /^t([0-9A-F]{3})[0-8]([0-9A-F]*)$/.exec(line);
  process.stdout.write(/^[tr]/.test(line) ? "z\r" : {V: "V1013\r", F: "F00\r"}[line] || "\r");
  if (frame) {
    device.receive({id: parseInt(frame[1], 16), data: Buffer.from(frame[2], "hex")});
    echo.value = -setpoint.value;
  }
}

let rest = "";
process.stdin.on("data", (chunk) => {
  const lines = (rest + chunk).split("\r");
  rest = lines.pop();
  lines.forEach(take);
});
process.stdin.on("end", () => process.exit());
device.start();
process.stderr.write("ready\n");
