/* Preloaded in the guest: QEMU's FTDI chip refuses this one request, which a real FT232B knows. */
struct ftdi_context;

int ftdi_set_bitmode(struct ftdi_context *context, unsigned char pins, unsigned char mode)
{
    (void)context;
    return pins == 0 && mode == 0 ? 0 : -1;
}
