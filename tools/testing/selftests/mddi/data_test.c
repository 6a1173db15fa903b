// SPDX-License-Identifier: GPL-2.0-only
/* The data channel, through its tty. */
#include <fcntl.h>
#include <glob.h>
#include <linux/serial.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/wait.h>
#include <termios.h>

#include "lib/binding.h"

#include "link_harness.h"

#define TTY		"/dev/ttyMDDI0"
#define DATA_DIR	LINK_DIR ".data"
/* Past two wraps of the offsets, and past all that the tty layer holds */
#define LONG_BYTES	140000
#define FLOOD_BYTES	1000000
#define SHORT_BYTES	10000
/* Several of the host's polls */
#define QUIET_MS	350
/* More than the detect line takes to settle */
#define BOUNCE_MS	30

/* Offsets in a packet */
enum { AT_LENGTH, AT_SESSION = 5, AT_POLL, AT_OFFSET, AT_ACK = 9, AT_BYTES = 13 };
#define HEADER_SIZE	(AT_BYTES - AT_SESSION)

struct flow {
	u8 *bytes;
	size_t size, written, arrived;
};

static struct {
	int fd;
	struct flow forward, reverse;
} port = { -1 };

static void close_port(void *unused)
{
	if (port.fd >= 0)
		close(port.fd);
	port.fd = -1;
}

/* A file that is still open after a hang-up may keep its number from the next port. */
static bool try_open(void)
{
	glob_t found;

	if (!glob("/dev/ttyMDDI*", 0, NULL, &found)) {
		port.fd = open(found.gl_pathv[0], O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
		globfree(&found);
	}
	return port.fd >= 0;
}

static void open_port(void)
{
	close_port(NULL);
	wait_until(try_open());
	fixture_defer("data-clear");
	fixture_defer("clear-faults");
	defer(close_port, NULL);
}

/* The bytes of the fixture's data-send-seeded */
static void flow_start(struct flow *flow, u32 seed, size_t size)
{
	free(flow->bytes);
	*flow = (struct flow){ zalloc(size), size };
	for (size_t i = 0; i < size; i++) {
		seed = seed * 1664525 + 1013904223;
		flow->bytes[i] = seed >> 24;
	}
}

static void flow_check(struct flow *flow, const void *bytes, size_t size)
{
	if (size > flow->size - flow->arrived || memcmp(flow->bytes + flow->arrived, bytes, size))
		fail("%zu bytes that the %s got after %zu of %zu are wrong", size,
		     flow == &port.forward ? "client" : "host", flow->arrived, flow->size);
	flow->arrived += size;
}

static void begin(size_t forward_bytes, size_t reverse_bytes)
{
	u32 seed = now_ns();

	flow_start(&port.forward, ~seed, forward_bytes);
	flow_start(&port.reverse, seed, reverse_bytes);
	fixture("data-send-seeded %u %zu", seed, reverse_bytes);
}

static void write_some(void)
{
	struct flow *flow = &port.forward;
	ssize_t size = write(port.fd, flow->bytes + flow->written, flow->size - flow->written);

	if (size < 0 && errno != EAGAIN)
		fail("writing to the tty: %m");
	flow->written += max_t(ssize_t, size, 0);
}

static void read_some(void)
{
	u8 bytes[4096];
	ssize_t size;

	while ((size = read(port.fd, bytes, sizeof(bytes))) > 0)
		flow_check(&port.reverse, bytes, size);
	if (!size || errno != EAGAIN)
		fail("reading from the tty: %s", size ? strerror(errno) : "end of file");
}

static void collect(void)
{
	const char *bytes;
	size_t size;

	if (!fixture_try("data-read", &bytes, &size))
		fail("data-read: %s", bytes);
	flow_check(&port.forward, bytes, size);
}

/* Moves bytes both ways, and checks them, until these many have arrived. */
static void run_until(size_t forward_bytes, size_t reverse_bytes)
{
	u64 moved_ns = now_ns();

	while (port.forward.arrived < forward_bytes || port.reverse.arrived < reverse_bytes) {
		size_t before = port.forward.arrived + port.reverse.arrived;
		struct pollfd ready = { .fd = port.fd, .events = POLLIN };

		if (port.forward.written < port.forward.size)
			ready.events |= POLLOUT;
		poll(&ready, 1, 5);
		write_some();
		read_some();
		collect();
		if (port.forward.arrived + port.reverse.arrived > before)
			moved_ns = now_ns();
		if (now_ns() - moved_ns > WAIT_LIMIT_MS * NSEC_PER_MSEC)
			fail("stuck at %zu of %zu bytes forward and %zu of %zu in reverse",
			     port.forward.arrived, port.forward.size,
			     port.reverse.arrived, port.reverse.size);
	}
}

/* All arrives, and nothing more. */
static void finish(void)
{
	run_until(port.forward.size, port.reverse.size);
	wait_until(!fixture_get("data-unsent"));
	link_wait_asleep();
	read_some();
	collect();
}

static void transfer(size_t forward_bytes, size_t reverse_bytes)
{
	begin(forward_bytes, reverse_bytes);
	finish();
}

/* Returns with bytes on their way in both directions. */
static void start_streaming(void)
{
	open_port();
	begin(FLOOD_BYTES / 4, FLOOD_BYTES / 4);
	run_until(SHORT_BYTES, SHORT_BYTES);
}

/* Until nothing has moved for a while */
static void write_until_blocked(void)
{
	struct pollfd ready = { .fd = port.fd, .events = POLLOUT };

	do
		write_some();
	while (port.forward.written < port.forward.size && poll(&ready, 1, QUIET_MS));
}

static int breaks(void)
{
	struct serial_icounter_struct counts;

	if (ioctl(port.fd, TIOCGICOUNT, &counts))
		fail("TIOCGICOUNT: %m");
	return counts.brk;
}

MDDI_FIXTURE(tty, NEEDS_MODEL);

TEST_F(tty, starts_raw_and_ignores_line_settings)
{
	struct termios mode;

	open_port();
	EXPECT_STREQ(TTY, ttyname(port.fd) ?: "");
	ASSERT_EQ(0, tcgetattr(port.fd, &mode));
	EXPECT_EQ(0, mode.c_lflag & (ECHO | ICANON | ISIG));
	EXPECT_EQ(0, mode.c_oflag & OPOST);
	cfsetspeed(&mode, B300);
	mode.c_cflag = (mode.c_cflag & ~CSIZE) | CS7 | PARENB;
	tcsetattr(port.fd, TCSANOW, &mode);
	transfer(SHORT_BYTES, SHORT_BYTES);
}

TEST_F(tty, carries_long_transfers)
{
	const char *mark = fixture_mark();

	open_port();
	for (int ways = 1; ways <= 3; ways++) {
		u64 start_ns = now_ns();

		begin(ways & 1 ? LONG_BYTES : 0, ways & 2 ? LONG_BYTES : 0);
		run_until(port.forward.size, port.reverse.size);
		TH_LOG("%zu bytes forward and %zu in reverse took %" PRIu64 " us",
		       port.forward.size, port.reverse.size, (now_ns() - start_ns) / 1000);
		finish();
	}
	EXPECT_EQ(0, fixture_since(mark, "data-resent"));
	EXPECT_EQ(0, fixture_since(mark, "data-turned-away"));
	EXPECT_EQ(0, breaks());
}

TEST_F(tty, suits_the_smallest_and_the_largest_client)
{
	client_set("data-buffer=32768");
	open_port();
	transfer(LONG_BYTES, LONG_BYTES);
	/* The room that was promised shrinks. */
	client_set("data-buffer=1");
	transfer(50, 50);
}

TEST_F(tty, gets_its_bytes_back_from_a_loop)
{
	client_set("data-loop=1");
	open_port();
	flow_start(&port.forward, 1, LONG_BYTES);
	flow_start(&port.reverse, 1, LONG_BYTES);
	run_until(0, LONG_BYTES);
	EXPECT_EQ(0, port.forward.arrived);
}

TEST_F(tty, holds_the_client_back_while_nobody_reads)
{
	u64 unsent;

	open_port();
	begin(0, FLOOD_BYTES);
	do {
		unsent = fixture_get("data-unsent");
		sleep_ms(QUIET_MS);
	} while (unsent != fixture_get("data-unsent"));
	EXPECT_GT(unsent, 0);
	link_wait_asleep();
	finish();
}

TEST_F(tty, blocks_a_writer_while_the_client_has_no_room)
{
	client_set("data-hold=1");
	open_port();
	begin(LONG_BYTES, 0);
	write_until_blocked();
	EXPECT_LT(port.forward.written, LONG_BYTES);
	EXPECT_EQ(fixture_get("data-buffer"), fixture_get("data-held"));

	/* The packet that tells of the room is lost. */
	may_complain();
	fixture("damage reverse %d %d", PACKET_DATA_CHANNEL, AT_ACK);
	client_set("data-hold=0");
	finish();
}

static void interrupt(int number)
{
}

TEST_F(tty, drains_when_the_client_has_it_all)
{
	size_t size = fixture_get("data-buffer") + 100;
	int queued;

	client_set("data-hold=1");
	open_port();
	begin(size, 0);
	write_until_blocked();
	ASSERT_EQ(size, port.forward.written);

	sigaction(SIGALRM, &(struct sigaction){ .sa_handler = interrupt }, NULL);
	alarm(1);
	EXPECT_EQ(-1, tcdrain(port.fd));
	EXPECT_EQ(0, ioctl(port.fd, TIOCOUTQ, &queued));
	EXPECT_EQ(100, queued);

	client_set("data-hold=0");
	alarm(WAIT_LIMIT_MS / MSEC_PER_SEC);
	EXPECT_EQ(0, tcdrain(port.fd));
	alarm(0);
	collect();
	EXPECT_EQ(size, port.forward.arrived);
}

TEST_F(tty, sends_what_was_written_before_a_close)
{
	for (int i = 0; i < 3; i++) {
		open_port();
		transfer(100, 100);
		begin(SHORT_BYTES, 0);
		write_until_blocked();
		close_port(NULL);
		collect();
		EXPECT_EQ(SHORT_BYTES, port.forward.arrived);
	}
}

TEST_F(tty, that_is_closed_leaves_bytes_with_the_client)
{
	for (int i = 0; i < 3; i++) {
		begin(0, SHORT_BYTES);
		sleep_ms(QUIET_MS);
		link_wait_asleep();
		EXPECT_EQ(SHORT_BYTES, fixture_get("data-unsent"));
		open_port();
		finish();
		close_port(NULL);
	}
}

TEST_F(tty, that_is_idle_sleeps_until_the_client_has_bytes)
{
	const char *mark;

	open_port();
	transfer(1, 1);
	sleep_ms(QUIET_MS);
	mark = fixture_mark();
	sleep_ms(3 * QUIET_MS);
	EXPECT_EQ(0, fixture_since(mark, "wakes"));
	transfer(0, 1);
	EXPECT_EQ(1, fixture_since(mark, "wakes-client"));
}

static bool went_back_both_ways(const char *mark)
{
	return fixture_since(mark, "data-resent") && fixture_since(mark, "data-turned-away");
}

TEST_F(tty, is_exact_under_bit_errors)
{
	const char *mark = fixture_mark();

	may_complain();
	client_set("ber=3e-6");
	open_port();
	for (int i = 0; !went_back_both_ways(mark); i++) {
		ASSERT_LT(i, 20);
		transfer(LONG_BYTES, LONG_BYTES);
	}
	EXPECT_EQ(0, breaks());
}

/* Has the client send its first @count bytes, whatever the host has acknowledged. */
static void send_first(size_t count)
{
	u8 data[32] = { fixture_get("data-session") };

	memcpy(data + HEADER_SIZE, port.reverse.bytes, count);
	fixture("raw-after-status %s 30",
		wire_packet_hex(PACKET_DATA_CHANNEL, "", 0, data, HEADER_SIZE + count));
	run_until(0, count);
}

/* A poll that crosses a packet sends the client back to bytes that the host has by then. */
TEST_F(tty, takes_only_the_new_part_of_a_packet)
{
	const char *mark;

	may_complain();
	open_port();
	transfer(0, 0);
	mark = fixture_mark();
	fixture_defer("raw 00 0");
	/* This spoils the client's own packets, which are longer than those two. */
	fixture("damage reverse %d %d 1000", PACKET_DATA_CHANNEL, AT_BYTES + 7);
	begin(0, 8);
	wait_until(fixture_since(mark, "damaged-packets"));
	send_first(1);
	send_first(4);
	fixture("raw 00 0");
	fixture("clear-faults");
	finish();
}

static u64 polls_after_window(const char *hex)
{
	const char *mark = fixture_mark();

	fixture("raw-after-status %s 1", hex);
	fixture("request");
	wait_until(!fixture_get("raw-windows"));
	link_wait_asleep();
	return fixture_since(mark, "data-polls");
}

TEST_F(tty, polls_if_a_length_of_zero_may_hide_a_packet)
{
	open_port();
	transfer(10, 10);
	sleep_ms(QUIET_MS);
	fixture_defer("raw 00 0");
	EXPECT_EQ(0, polls_after_window("000000"));
	EXPECT_GT(polls_after_window("000055"), 0);
}

MDDI_FIXTURE(damage, NEEDS_MODEL);

FIXTURE_VARIANT(damage) { const char *way; };
FIXTURE_VARIANT_ADD(damage, forward) { "forward" };
FIXTURE_VARIANT_ADD(damage, reverse) { "reverse" };

/* The packets against the flow are its acknowledgements, and those behind the first are polls. */
TEST_F(damage, is_repaired)
{
	static const unsigned int places[] = { AT_LENGTH, AT_POLL, AT_ACK, AT_BYTES + 2 };

	may_complain();
	open_port();
	transfer(1, 1);
	for (size_t i = 0; i < 4 * ARRAY_SIZE(places); i++) {
		size_t size = i & 2 ? SHORT_BYTES : 10;
		unsigned int place = places[i / 4];
		const char *mark = fixture_mark();
		bool forward = i & 1;

		fixture("damage %s %d %u %u", variant->way, PACKET_DATA_CHANNEL, place,
			place == AT_LENGTH ? 1 : 2);
		begin(forward ? size : 0, forward ? 0 : size);
		write_some();
		run_until(port.forward.size, port.reverse.size);
		ASSERT_EQ(0, tcdrain(port.fd));
		finish();
		if (place < AT_BYTES || forward == !strcmp(variant->way, "forward"))
			EXPECT_GT(fixture_since(mark, "damaged-packets"), 0);
	}
	EXPECT_EQ(0, breaks());
}

TEST_F(damage, to_the_start_of_a_session_is_repaired)
{
	const char *mark = fixture_mark();

	may_complain();
	client_unplug();
	fixture("damage %s %d %d 2", variant->way, PACKET_DATA_CHANNEL, AT_SESSION);
	client_plug();
	open_port();
	transfer(SHORT_BYTES, SHORT_BYTES);
	EXPECT_EQ(2, fixture_since(mark, "damaged-packets"));
}

MDDI_FIXTURE(lie, NEEDS_MODEL);

FIXTURE_VARIANT(lie) { size_t bytes; };
FIXTURE_VARIANT_ADD(lie, no_header) { 0 };
FIXTURE_VARIANT_ADD(lie, short_header) { 7 };
FIXTURE_VARIANT_ADD(lie, ack_of_what_was_never_sent) { 8 };

TEST_F(lie, in_a_flood_is_dropped_and_counted)
{
	u8 header[8] = { [5] = 0x70, [7] = 0x70 };
	const char *counters;

	may_complain();
	client_unplug();
	client_plug();
	open_port();
	transfer(10, 10);
	counters = debugfs_text("counters");
	header[0] = fixture_get("data-session");
	fixture("raw-after-status %s 30",
		wire_packet_hex(PACKET_DATA_CHANNEL, "", 0, header, variant->bytes));
	transfer(SHORT_BYTES, SHORT_BYTES);
	EXPECT_GT(counter_since(counters, "reverse_dropped"), 0);
	EXPECT_LE(kmsg_count(test.kmsg, LOG_WARNING, false), LOG_LINES);
	EXPECT_EQ(0, breaks());
}

MDDI_FIXTURE(stream, NEEDS_MODEL | NEEDS_PM_TEST);

static void expect_hang_up(struct __test_metadata *_metadata)
{
	struct pollfd ready = { .fd = port.fd };
	char byte = 0;

	EXPECT_EQ(1, poll(&ready, 1, WAIT_LIMIT_MS));
	EXPECT_TRUE(ready.revents & POLLHUP);
	EXPECT_EQ(0, read(port.fd, &byte, 1));
	EXPECT_EQ(-1, write(port.fd, &byte, 1));
	wait_until(!file_exists(DATA_DIR "/tty"));
	fixture("data-clear");
}

/* With the old file still open, as its user may take any time to notice */
static void expect_new_port(void)
{
	defer_close(dup(port.fd));
	open_port();
	transfer(SHORT_BYTES, SHORT_BYTES);
}

TEST_F(stream, ends_with_the_capability)
{
	start_streaming();
	client_set("data=0");
	expect_hang_up(_metadata);
	wait_until(!file_exists(DATA_DIR));
	client_set("data=1");
	expect_new_port();
}

TEST_F(stream, ends_with_an_unplug)
{
	start_streaming();
	client_unplug();
	expect_hang_up(_metadata);
	client_plug();
	expect_new_port();
}

TEST_F(stream, does_not_reach_the_next_client)
{
	const char *mark;
	u64 rate_kbps;
	pid_t tuner;

	may_complain();
	open_port();
	transfer(10, 10);
	fixture("fault stall 1");
	begin(SHORT_BYTES, 0);
	write_some();

	/* The link's worker waits for the stalled host, and so hears of the unplug late. */
	rate_kbps = link_get("max_pair_rate_kbps");
	tuner = fork();
	ASSERT_GE(tuner, 0);
	if (!tuner) {
		char text[24];

		snprintf(text, sizeof(text), "%" PRIu64, rate_kbps);
		_exit(!!link_try_set("max_pair_rate_kbps", text));
	}
	sleep_ms(BOUNCE_MS);
	mark = fixture_mark();
	client_set("attached=0");
	client_set("attached=1");
	sleep_ms(BOUNCE_MS);
	fixture("clear-faults");
	wait_until(waitpid(tuner, NULL, WNOHANG) == tuner);

	sleep_ms(2 * QUIET_MS);
	EXPECT_EQ(0, fixture_since(mark, "data-received"));
	/* It would have answered any packet of the old port's. */
	EXPECT_EQ(0, fixture_since(mark, "reverse-74"));
	expect_new_port();
}

TEST_F(stream, ends_a_close_that_waits_for_the_client)
{
	pid_t closer;

	client_set("data-hold=1");
	open_port();
	begin(LONG_BYTES, 0);
	write_until_blocked();

	closer = fork();
	ASSERT_GE(closer, 0);
	if (!closer) {
		sleep_ms(QUIET_MS);
		close(port.fd);
		_exit(0);
	}
	close_port(NULL);
	sleep_ms(2 * QUIET_MS);
	ASSERT_EQ(0, waitpid(closer, NULL, WNOHANG));

	client_unplug();
	wait_until(waitpid(closer, NULL, WNOHANG) == closer);
	client_plug();
}

TEST_F(stream, ends_with_its_driver)
{
	size_t unsent;

	start_streaming();
	unbind_device(DATA_DIR);
	link_wait_asleep();
	unsent = fixture_get("data-unsent");
	expect_hang_up(_metadata);

	/* The client has kept its power, and so what was not acknowledged. */
	port.reverse.arrived = port.reverse.size - unsent;
	port.reverse.size = port.reverse.arrived + fixture_get("data-unsent");
	flow_start(&port.forward, 1, SHORT_BYTES);
	rebind(NULL);
	open_port();
	finish();
}

TEST_F(stream, goes_on_if_the_client_keeps_its_power_in_system_sleep)
{
	const char *mark = fixture_mark();

	file_override(HOST_DIR "/power/wakeup", "enabled");
	start_streaming();
	/* A client with bytes to send may wake the system at once. */
	suspend_to_idle(1);
	finish();
	EXPECT_EQ(0, fixture_since(mark, "power-cycles"));
	EXPECT_EQ(0, breaks());
}

TEST_F(stream, has_a_break_if_the_client_loses_its_power)
{
	size_t held = fixture_get("data-buffer");

	file_override(HOST_DIR "/power/wakeup", "disabled");
	client_set("data-hold=1");
	open_port();
	begin(held + 100, 0);
	write_until_blocked();
	wait_until(fixture_get("data-held") == held);
	sleep_ms(QUIET_MS);
	suspend_devices();
	wait_until(breaks());

	/* A raw tty reads a break as a zero. Only what the client held is gone. */
	client_set("data-hold=0");
	flow_start(&port.reverse, 0, 1);
	port.reverse.bytes[0] = 0;
	port.forward.arrived = held;
	finish();
	transfer(SHORT_BYTES, SHORT_BYTES);
	EXPECT_EQ(1, breaks());
}

TEST_F(stream, ends_with_the_hosts_driver)
{
	start_streaming();
	unbind_device(HOST_DIR);
	expect_hang_up(_metadata);
	rebind(NULL);
	expect_new_port();
}
