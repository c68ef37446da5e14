#include "stack/canopen/port/inventory.h"

#include <libsocketcan.h>
#include <net/if_arp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/bytes.h"

#define NET "/sys/class/net/%s/"

static void describe_controller(struct can_listed_interface *interface, bool up)
{
    static const char *const states[] = {"up", "up, with errors", "error-passive", "bus-off"};
    struct can_bittiming timing = {0};
    struct can_ctrlmode mode = {0};
    int state = 0;
    if (can_get_bittiming(interface->name, &timing) == 0 && timing.bitrate != UINT32_MAX) {
        interface->baud = timing.bitrate;
    }
    if (up && can_get_state(interface->name, &state) == 0 && (size_t)state < COUNT_OF(states)) {
        interface->state = states[state];
    }
    if (up && can_get_ctrlmode(interface->name, &mode) == 0 &&
        (mode.flags & CAN_CTRLMODE_LISTENONLY) != 0) {
        interface->state = "listen-only";
    }
}

size_t can_list_interfaces(struct can_listed_interface *interfaces, size_t capacity)
{
    struct if_nameindex *all = if_nameindex();
    size_t count = 0;
    for (const struct if_nameindex *one = all;
         one != NULL && one->if_name != NULL && count < capacity; one++) {
        if (strtol(kernel_line(NET "type", one->if_name).text, NULL, 10) != ARPHRD_CAN) {
            continue;
        }
        bool up = (strtoul(kernel_line(NET "flags", one->if_name).text, NULL, 16) & IFF_UP) != 0;
        struct can_listed_interface *interface = &interfaces[count++];
        *interface = (struct can_listed_interface){
            .driver = kernel_link(NET "device/driver", one->if_name), .state = up ? "up" : "down"};
        snprintf(interface->name, sizeof interface->name, "%s", one->if_name);
        /* libsocketcan would print a failure for a virtual link. */
        if (interface->driver.text[0] != '\0') {
            describe_controller(interface, up);
        }
    }
    if (all != NULL) {
        if_freenameindex(all);
    }
    return count;
}

const char *slcan_candidate(const struct adapter *adapter)
{
    static const struct {
        uint16_t vendor_id;
        uint16_t product_id;
        const char *name;
    } known[] = {{0xAD50, 0x60C4, "CANable or CANtact"},
                 {0x16D0, 0x117E, "CANable 2"},
                 {0x04D8, 0x000A, "USBtin, or another device with Microchip's sample id"},
                 {0x0403, 0xFFA8, "Lawicel CANUSB"}};
    for (size_t i = 0; adapter->usb && i < COUNT_OF(known); i++) {
        if (adapter->vendor_id == known[i].vendor_id &&
            adapter->product_id == known[i].product_id) {
            return known[i].name;
        }
    }
    const char *word = strstr(adapter->product.text, "CAN");
    bool in_scan = word != NULL && strncmp(word, "CANN", 4) == 0;
    return word != NULL && !in_scan ? "a CAN adapter, by its name" : NULL;
}
