/* What a server may replace at its link's path, and what it leaves behind. */
#include <sys/stat.h>
#include <unistd.h>

#include "tests/port/ports.h"
#include "tests/support/program.h"

static void check_refused(const char *link, const char *cause)
{
    struct error error;
    assert_null(pty_server_open(link, &error));
    assert_contains(error.text, cause);
}

static void check_reachable_and_close(struct served server)
{
    struct port *port = must_open(server.link, 19200);
    expect_transparent(port, server.port);
    close_port(port);
    close_port(server.port);
}

static bool start_server(const char *link)
{
    struct error error;
    return pty_server_open(link, &error) != NULL;
}

static void closing_leaves_nothing_behind(void **state)
{
    (void)state;
    assert_int_equal(mkdir(scratch_path("empty"), 0700), 0);
    check_reachable_and_close(serve("empty/bus"));
    assert_int_equal(rmdir(scratch_path("empty")), 0);
}

static void a_relative_link_is_removed_from_any_folder(void **state)
{
    (void)state;
    struct error error;
    struct stat status;
    assert_int_equal(chdir(scratch_path("")), 0);
    struct port *server = pty_server_open("relative", &error);
    assert_int_equal(chdir("/"), 0);
    assert_int_equal(lstat(scratch_path("relative"), &status), 0);
    close_port(server);
    assert_int_equal(lstat(scratch_path("relative"), &status), -1);
}

static void a_dangling_link_is_replaced(void **state)
{
    (void)state;
    assert_int_equal(symlink("gone", scratch_path("dangling")), 0);
    check_reachable_and_close(serve("dangling"));
}

static void a_dead_servers_link_is_replaced_even_if_its_number_is_in_use_again(void **state)
{
    (void)state;
    kill_child(start_child("simulator", start_server, scratch_path("dead")));
    struct served heir = serve("heir");
    struct error error;
    assert_null(port_open(&(struct port_options){scratch_path("dead"), 187500, false}, &error));
    assert_contains(error.text, "its simulator has died");
    check_reachable_and_close(serve("dead"));
    check_reachable_and_close(heir);
}

static void a_live_servers_link_stays(void **state)
{
    (void)state;
    struct served server = serve("live");
    check_refused(server.link, "live: another simulator is serving this link");
    check_refused(server.link, "live: another simulator is serving this link");
    check_reachable_and_close(server);
}

static void other_files_and_links_stay(void **state)
{
    (void)state;
    const char *file = scratch_file("notes", "keep");
    check_refused(file, "notes: exists already");
    assert_int_equal(symlink(file, scratch_path("shortcut")), 0);
    check_refused(scratch_path("shortcut"), "shortcut: exists already");
    assert_string_equal(file_text(scratch_path("shortcut")), "keep");

    struct served server = serve("bus");
    assert_int_equal(symlink(server.link, scratch_path("alias")), 0);
    check_refused(scratch_path("alias"), "alias: exists already");
    server.link = scratch_path("alias");
    check_reachable_and_close(server);
}

static void closing_spares_a_file_that_took_the_links_place(void **state)
{
    (void)state;
    struct served server = serve("taken");
    assert_int_equal(unlink(server.link), 0);
    scratch_file("taken", "keep");
    close_port(server.port);
    assert_string_equal(file_text(server.link), "keep");
}

static void an_impossible_path_is_explained(void **state)
{
    (void)state;
    char name[300] = "";
    memset(name, 'x', sizeof name - 1);
    check_refused(scratch_path("nowhere/bus"), "nowhere/bus: cannot make the link");
    check_refused(scratch_path(""), "the link needs a file name");
    check_refused(scratch_path(name), "the link's name is too long");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(closing_leaves_nothing_behind),
        cmocka_unit_test(a_relative_link_is_removed_from_any_folder),
        cmocka_unit_test(a_dangling_link_is_replaced),
        cmocka_unit_test(a_dead_servers_link_is_replaced_even_if_its_number_is_in_use_again),
        cmocka_unit_test(a_live_servers_link_stays),
        cmocka_unit_test(other_files_and_links_stay),
        cmocka_unit_test(closing_spares_a_file_that_took_the_links_place),
        cmocka_unit_test(an_impossible_path_is_explained),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
