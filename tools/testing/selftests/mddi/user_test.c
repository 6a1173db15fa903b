// SPDX-License-Identifier: GPL-2.0-only
/* User streams and content protection, through the example driver and the client's echo. */
#include <fcntl.h>
#include <sys/syscall.h>

#include "lib/binding.h"

#include "link_harness.h"

#define USER_DIR	LINK_DIR ".user0"
#define PROTECTION_DIR	LINK_DIR ".protection"
#define EXAMPLE_DIR	"/sys/kernel/debug/mddi0.user0/"

#define MOST_BYTES	1024
#define DTCP		0
#define HDCP		1

struct channel {
	const char *path;
	unsigned int type;
	/* What a write() has ahead of its data */
	unsigned int head_bytes;
	u8 head[4];
};

static const struct channel stream = {
	EXAMPLE_DIR "stream", PACKET_USER_STREAM, 4, { 0x34, 0x12, 0xa5, 0x5a },
};

static const struct channel dtcp = { EXAMPLE_DIR "protection", PACKET_PROTECTION, 1, { DTCP } };
static const struct channel hdcp = { EXAMPLE_DIR "protection", PACKET_PROTECTION, 1, { HDCP } };

/* What was last written */
static u8 message[MOST_BYTES + 1];

static int open_channel(const struct channel *channel)
{
	u8 stale[MOST_BYTES];
	int fd;

	wait_until(link_is_up() && file_exists(channel->path));
	link_wait_asleep();
	fd = open(channel->path, O_RDWR | O_CLOEXEC);
	if (fd < 0 || read(fd, stale, sizeof(stale)) < 0)
		fail("opening %s: %m", channel->path);
	defer_close(fd);
	fixture_defer("clear-faults");
	return fd;
}

/* Returns 0 or a negative errno. */
static int try_send(const struct channel *channel, int fd, size_t bytes)
{
	ssize_t sent;

	for (size_t i = 0; i < bytes; i++)
		message[i] = i < channel->head_bytes ? channel->head[i] : random();
	sent = write(fd, message, bytes);
	if (sent >= 0 && sent != bytes)
		fail("%zd of %zu bytes were taken", sent, bytes);
	return sent < 0 ? -errno : 0;
}

static void send_message(const struct channel *channel, int fd, size_t bytes)
{
	int ret;

	wait_until((ret = try_send(channel, fd, bytes)) != -EAGAIN);
	if (ret)
		fail("sending %zu bytes: %s", bytes, strerror(-ret));
}

static void expect_nothing(int fd)
{
	u8 echo[MOST_BYTES];

	link_wait_asleep();
	if (read(fd, echo, sizeof(echo)))
		fail("a read did not return 0");
}

static void expect_echo(const struct channel *channel, int fd, size_t bytes)
{
	u8 echo[MOST_BYTES];
	ssize_t got;

	send_message(channel, fd, bytes);
	wait_until((got = read(fd, echo, sizeof(echo))));
	if (got != bytes || memcmp(echo, message, bytes))
		fail("the echo of %zu bytes has %zd, or other ones", bytes, got);
	expect_nothing(fd);
}

/* The packet for the first @bytes of the message (EP 1 629 654, XVI.C and XVI.Q). */
static const char *patents_packet(const struct channel *channel, size_t bytes)
{
	size_t head = channel->head_bytes;

	if (channel != &stream)
		return wire_packet_hex(channel->type, message, bytes, NULL, 0);
	return wire_packet_hex(channel->type, message, head, message + head, bytes - head);
}

MDDI_FIXTURE(echo, NEEDS_MODEL | NEEDS_PM_TEST);

FIXTURE_VARIANT(echo) { const struct channel *of; };
FIXTURE_VARIANT_ADD(echo, stream) { &stream };
FIXTURE_VARIANT_ADD(echo, protection) { &hdcp };

TEST_F(echo, has_the_patents_bytes_on_the_wire)
{
	const struct channel *channel = variant->of;
	int fd = open_channel(channel);

	for (size_t bytes = channel->head_bytes + 1; bytes <= 25; bytes += 5) {
		const struct packet_log *log;
		char hex[2 * sizeof(log->packets[0].bytes) + 1];
		const char *expected;
		unsigned int at = 0;

		fixture("log-clear");
		expect_echo(channel, fd, bytes);
		expected = patents_packet(channel, bytes);
		log = fixture_log();
		for (int reverse = 0; reverse < 2; reverse++, at++) {
			at = log_find(log, at, channel->type);
			ASSERT_LT(at, log->count);
			EXPECT_EQ(reverse, log->packets[at].reverse);
			to_hex(hex, log->packets[at].bytes, strlen(expected) / 2);
			EXPECT_STREQ(expected, hex);
		}
		EXPECT_EQ(log->count, log_find(log, at, channel->type));
	}
}

/* A descriptor holds 32 bytes, so the longer protection messages need JOINED. */
TEST_F(echo, comes_in_every_size)
{
	static const size_t sizes[] = { 27, 28, 29, 30, 31, 32, 33, 255, 256, 1023, MOST_BYTES };
	int fd = open_channel(variant->of);
	const char *mark = fixture_mark();

	for (size_t i = 0; i < ARRAY_SIZE(sizes); i++)
		expect_echo(variant->of, fd, sizes[i]);
	EXPECT_EQ(0, fixture_since(mark, "crc-errors"));
}

TEST_F(echo, refuses_other_sizes)
{
	const struct channel *channel = variant->of;
	int fd = open_channel(channel);
	const char *mark = fixture_mark();

	EXPECT_EQ(-EMSGSIZE, try_send(channel, fd, channel->head_bytes));
	EXPECT_EQ(-EMSGSIZE, try_send(channel, fd, MOST_BYTES + 1));
	expect_nothing(fd);
	EXPECT_EQ(0, fixture_since(mark, "packets"));
}

/* The controller's ring takes some packets before the driver has to hold one. */
TEST_F(echo, refuses_what_a_stalled_link_cannot_take)
{
	const struct channel *channel = variant->of;
	int fd = open_channel(channel), ret;
	const char *mark = fixture_mark();
	unsigned int taken = 0;
	u8 echo[MOST_BYTES];

	may_complain();
	fixture("fault stall 1");
	while (!(ret = try_send(channel, fd, 10 + taken % 8)) && taken < 100)
		taken++;
	fixture("fault stall 0");
	ASSERT_EQ(-EAGAIN, ret);
	wait_until(fixture_since(mark, "echoes") == taken);
	link_wait_asleep();
	EXPECT_EQ(10 + (taken - 1) % 8, read(fd, echo, sizeof(echo)));
	expect_echo(channel, fd, 20);
}

TEST_F(echo, that_is_damaged_is_not_passed_on)
{
	const struct channel *channel = variant->of;
	int fd = open_channel(channel);

	may_complain();
	/* The stream ID or the scheme, and then the data */
	for (unsigned int byte = PACKET_FIELDS; byte < 20; byte += 10) {
		const char *mark = fixture_mark();

		fixture("damage reverse %u %u", channel->type, byte);
		send_message(channel, fd, 20);
		wait_until(fixture_since(mark, "damaged-packets"));
		expect_nothing(fd);
		expect_echo(channel, fd, 20);
	}
}

TEST_F(echo, drops_packets_too_short_for_their_fields)
{
	const struct channel *channel = variant->of;
	const char *counters = debugfs_text("counters");
	int fd = open_channel(channel);

	may_complain();
	fixture("send %u 5 100", channel->type);
	wait_until(!fixture_get("pending-bytes"));
	expect_nothing(fd);
	EXPECT_EQ(100, counter_since(counters, "reverse_dropped"));
	expect_echo(channel, fd, 20);
}

TEST_F(echo, survives_system_sleep)
{
	int fd = open_channel(variant->of);

	file_override(HOST_DIR "/power/wakeup", "disabled");
	send_message(variant->of, fd, MOST_BYTES);
	suspend_devices();
	/* This takes the first echo away, if there was time for one. */
	open_channel(variant->of);
	expect_echo(variant->of, fd, 20);
}

TEST_F(echo, survives_an_unplug)
{
	int fd = open_channel(variant->of);

	send_message(variant->of, fd, MOST_BYTES);
	client_unplug();
	wait_until(!file_exists(USER_DIR) && !file_exists(PROTECTION_DIR));
	EXPECT_LT(try_send(variant->of, fd, 20), 0);
	client_plug();
	expect_echo(variant->of, open_channel(variant->of), 20);
}

TEST_F(echo, survives_an_unbind)
{
	static const char *const devices[] = { USER_DIR, HOST_DIR };

	for (size_t i = 0; i < ARRAY_SIZE(devices); i++) {
		int fd = open_channel(variant->of);

		send_message(variant->of, fd, MOST_BYTES);
		unbind_device(devices[i]);
		EXPECT_LT(try_send(variant->of, fd, 20), 0);
		wait_until(!fixture_get("state"));
		rebind(NULL);
		expect_echo(variant->of, open_channel(variant->of), 20);
	}
}

MDDI_FIXTURE(example, NEEDS_MODEL);

static void load_by_alias(void *unused)
{
	char alias[128];

	if (file_try_read(USER_DIR "/modalias", alias, sizeof(alias)))
		fail("the user stream has no alias");
	run_program((const char *[]){ "modprobe", alias, NULL });
}

TEST_F(example, loads_by_its_alias)
{
	wait_until(file_exists(USER_DIR "/driver"));
	defer(load_by_alias, NULL);
	ASSERT_EQ(0, syscall(SYS_delete_module, "mddi_example", O_NONBLOCK));
	EXPECT_FALSE(file_exists(EXAMPLE_DIR));
	load_by_alias(NULL);
	expect_echo(&stream, open_channel(&stream), 20);
}

MDDI_FIXTURE(protection, NEEDS_MODEL);

TEST_F(protection, follows_the_capability)
{
	wait_until(file_exists(PROTECTION_DIR));
	client_set("protection=0");
	wait_until(!file_exists(PROTECTION_DIR));
	expect_echo(&stream, open_channel(&stream), 20);

	client_set("protection=%u", 1 << DTCP);
	wait_until(file_exists(PROTECTION_DIR));
	expect_echo(&dtcp, open_channel(&dtcp), 20);
}
