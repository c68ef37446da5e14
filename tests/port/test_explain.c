/* The messages for a port that can't be had. The shim hides the machine's own ports. */
#include <fcntl.h>
#include <grp.h>
#include <limits.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "stack/port/explain.h"
#include "stack/port/holder.h"
#include "tests/port/ports.h"
#include "tests/port/shim.h"
#include "tests/support/program.h"

static struct error refusal(const char *name)
{
    return must_refuse((struct port_options){name, 19200, false});
}

static void wrong_options_are_refused(void **state)
{
    (void)state;
    assert_contains(refusal("").text, "no port is given");
    assert_contains(must_refuse((struct port_options){scratch_path("bus"), 115200, false}).text,
                    "115200 bit/s is not a PROFIBUS rate");
}

static void a_missing_port_names_those_present(void **state)
{
    (void)state;
    const char *name = scratch_path("ttyUSB7");
    assert_contains(refusal(name).text, "ttyUSB7: no such port. No serial adapter is present");
    setenv("PBDP_SHIM_PORTS", "ttyUSB0 ttyUSB1", 1);
    setenv("PBDP_SHIM_SERIAL", "A5\033[2J", 1);
    assert_contains(refusal(name).text,
                    "Ports present: /dev/ttyUSB0 (FT232R, USB 0403:6001, serial number A5?[2J), "
                    "/dev/ttyUSB1 (");
    unsetenv("PBDP_SHIM_SERIAL");
    setenv("PBDP_SHIM_CHIP", "acm", 1);
    assert_contains(refusal(name).text, "(Bus coupler, USB 1209:0001)");
    setenv("PBDP_SHIM_CHIP", "pl011", 1);
    setenv("PBDP_SHIM_PORTS", "a b c d e f g h i j", 1);
    assert_contains(refusal(name).text, "/dev/h (uart-pl011), and more");
}

static void a_broken_link_is_named(void **state)
{
    (void)state;
    assert_int_equal(symlink("/dev/pts/9999999", scratch_path("stale")), 0);
    assert_contains(refusal(scratch_path("stale")).text,
                    "it links to /dev/pts/9999999, which is gone. Start the simulator again");
    assert_int_equal(symlink("loop", scratch_path("loop")), 0);
    assert_contains(refusal(scratch_path("loop")).text, "cannot follow the path");
}

static void brltty_is_blamed_only_if_it_runs_and_the_port_is_on_usb(void **state)
{
    (void)state;
    if (holder_named("brltty") == 0) {
        assert_lacks(refusal(scratch_path("ttyUSB7")).text, "brltty");
    }
    pid_t child = start_child("brltty", NULL, NULL);
    assert_contains(refusal(scratch_path("ttyUSB7")).text, "sudo apt remove brltty");
    assert_lacks(refusal(scratch_path("ttyAMA7")).text, "brltty");
    kill_child(child);
}

static void other_files_are_not_ports(void **state)
{
    (void)state;
    const char *file = scratch_file("bench.ini", "[bus]");
    assert_int_equal(mkfifo(scratch_path("fifo"), 0600), 0);
    assert_contains(refusal(file).text, "bench.ini: not a serial port");
    assert_contains(refusal(scratch_path("fifo")).text, "not a serial port");
    assert_contains(refusal(scratch_path("")).text, "not a serial port");
    assert_contains(refusal("/dev/null").text, "not a serial port");
    assert_string_equal(file_text(file), "[bus]");
}

static bool open_as_port(const char *path)
{
    struct error error;
    return port_open(&(struct port_options){path, 19200, false}, &error) != NULL;
}

static bool open_plainly(const char *path)
{
    return open(path, O_RDWR | O_NOCTTY) >= 0;
}

static bool open_exclusively(const char *path)
{
    return ioctl(open(path, O_RDWR | O_NOCTTY), TIOCEXCL) == 0;
}

static void check_holder_is_named(bool (*hold)(const char *path))
{
    struct served server = serve("bus");
    pid_t child = start_child("terminal", hold, server.link);
    char expected[80];
    snprintf(expected, sizeof expected, "bus: in use by terminal (process %d); stop it", child);
    assert_contains(refusal(server.link).text, expected);
    kill_child(child);
    close_port(server.port);
}

static void a_held_port_names_the_process(void **state)
{
    (void)state;
    check_holder_is_named(open_as_port);
    check_holder_is_named(open_plainly);
    check_holder_is_named(open_exclusively);
    setenv("PBDP_SHIM_CHIP", "none", 1);
    check_holder_is_named(open_as_port);
}

static void a_holder_that_cannot_be_seen_leaves_a_command_to_find_it(void **state)
{
    (void)state;
    struct served server = serve("bus");
    int fd = open(server.link, O_WRONLY | O_NOCTTY);
    assert_int_equal(ioctl(fd, TIOCEXCL), 0);
    assert_contains(refusal(server.link).text, "to find it: sudo fuser -v /dev/pts/");
    close(fd);
    close_port(server.port);
}

static void a_forbidden_port_says_so(void **state)
{
    (void)state;
    char path[PATH_MAX];
    struct served server = serve("bus");
    assert_non_null(realpath(server.link, path));
    assert_int_equal(chmod(path, 0), 0);
    /* Root may open anything, so it gives that right up for the one call. */
    uid_t user = geteuid();
    if (user == 0 && seteuid(65534) != 0) {
        close_port(server.port);
        skip();
    }
    struct error error;
    struct port *port = port_open(&(struct port_options){path, 19200, false}, &error);
    assert_int_equal(seteuid(user), 0);
    assert_null(port);
    assert_contains(error.text, "permission denied, and no group that you could join");
    close_port(server.port);
}

static void the_remedy_is_to_join_the_group_unless_that_is_root(void **state)
{
    (void)state;
    struct error error;
    assert_false(explain_forbidden(&(struct stat){.st_mode = S_IFCHR | 0660}, &error));
    assert_lacks(error.text, "usermod");

    const struct group *group = getgrnam("daemon");
    if (group == NULL || group->gr_mem[0] != NULL) {
        skip();
        return;
    }
    struct stat device = {.st_mode = S_IFCHR | 0660, .st_gid = group->gr_gid};
    assert_false(explain_forbidden(&device, &error));
    assert_contains(error.text, "the group daemon; join that with `sudo usermod -aG daemon ");
}

#define shim_test(test) cmocka_unit_test_setup(test, shim_reset)

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        shim_test(wrong_options_are_refused),
        shim_test(a_missing_port_names_those_present),
        shim_test(a_broken_link_is_named),
        shim_test(brltty_is_blamed_only_if_it_runs_and_the_port_is_on_usb),
        shim_test(other_files_are_not_ports),
        shim_test(a_held_port_names_the_process),
        shim_test(a_holder_that_cannot_be_seen_leaves_a_command_to_find_it),
        shim_test(a_forbidden_port_says_so),
        shim_test(the_remedy_is_to_join_the_group_unless_that_is_root),
    };
    (void)argc;
    shim_enter(argv);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
