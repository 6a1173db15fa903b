// SPDX-License-Identifier: GPL-2.0-only
/*
 * See rig.h.
 */

#include "rig.h"

struct rig rig;

static void rig_set_framing(struct mddi_host *host, const struct mddi_framing *framing)
{
	assert(!framing->subframe_bytes || framing->longer < framing->out_of);
}

static const struct mddi_host_ops rig_ops = { .set_framing = rig_set_framing };

void rig_start(unsigned int version, const char *function)
{
	struct mddi_link *link = &rig.link;

	rig.host = (struct mddi_host) {
		.ops = &rig_ops,
		.version = version,
		.caps.features = MDDI_PHY_REVERSE |
				 (version ? MDDI_PHY_OWN_FRAMING : MDDI_PHY_FILLERS),
		.link = link,
	};
	rig.mdev = (struct mddi_device) { .link = link, .function = function, .bound = true };
	*link = (struct mddi_link) {
		.host = &rig.host,
		.codec = mddi_codec_find(version),
		.state = MDDI_STATE_ACTIVE,
		.params = { .rate_kbps = 400000, .type = { 1, 1 }, .reverse.divisor = 2 },
	};
	INIT_LIST_HEAD(&link->streams);
	INIT_LIST_HEAD(&link->bulk_slots);
	wire_start(&rig.wire, version);
}

/* Memory of the exact size, so that the sanitizer sees a read past either end */
u8 *rig_copy(const u8 *bytes, unsigned int len)
{
	return memcpy(malloc(len), bytes, len);
}

/* Returns what a request in front of this window would complete with. */
int rig_receive(const u8 *bytes, unsigned int len, bool lost)
{
	struct mddi_slot *slot = &rig.link.slots[0];
	struct mddi_request req = {};
	u8 *copy = rig_copy(bytes, len);
	int status;

	*slot = (struct mddi_slot) {
		.msg = { .window = &slot->window, .media_frame = true },
		.window = { .buf = copy, .len = len, .lost = lost },
		.req = &req,
		.bytes = WIRE_BYTES,
		.granted = mddi_window_grant(&rig.link),
	};
	status = mddi_confirm(&rig.link, slot);
	free(copy);

	return status;
}

/* A window with a status and this packet. Returns false if the core counts it as refused. */
bool rig_deliver(unsigned int type, const u8 *body, unsigned int len, enum wire_damage damage)
{
	u64 dropped = rig.link.counters[MDDI_COUNT_REVERSE_DROPPED];

	wire_start(&rig.wire, rig.host.version);
	wire_add_status(&rig.wire);
	wire_add(&rig.wire, type, body, len, damage);
	assert(!rig_receive(rig.wire.bytes, rig.wire.len, false));

	return rig.link.counters[MDDI_COUNT_REVERSE_DROPPED] == dropped;
}

/* Sends the streams' batches. Returns the number of packets, which are in the link's. */
unsigned int rig_send(int status)
{
	struct mddi_slot slot = {};

	mddi_streams_fill(&rig.link, &slot);
	if (slot.has_batches) {
		rig.link.client_serial = slot.serial;
		mddi_streams_sent(&rig.link, &slot, status);
	}

	return slot.msg.num_packets;
}

int mddi_transfer(struct mddi_link *link, struct mddi_message *msg)
{
	if (msg->window) {
		wire_start(&rig.wire, rig.host.version);
		rig.answer(msg->window);
		free(rig.window);
		msg->window->len = min(rig.wire.len, msg->window->size);
		rig.window = rig_copy(rig.wire.bytes, msg->window->len);
		msg->window->buf = rig.window;
	}

	return 0;
}

int rig_run(const u8 *data, size_t size)
{
	take_from(data, size);
	fuzz();

	mddi_streams_unbind(&rig.mdev);
	shim_release_all();
	free(rig.window);
	rig.window = NULL;

	return 0;
}

/* The link stays as it is, whatever is asked of the worker. */
void mddi_direct_forbid(struct mddi_link *link) {}
void mddi_direct_wake(struct mddi_link *link) {}
void mddi_link_reset_host(struct mddi_link *link) {}
void mddi_link_schedule(struct mddi_link *link, enum mddi_job job) {}
void mddi_link_start_after(struct mddi_link *link, unsigned int delay_ms) {}
void mddi_recovery_note(struct mddi_link *link, bool confirmed, bool silent, unsigned int bytes) {}
void mddi_recovery_note_bad_read(struct mddi_link *link) {}
void mddi_recovery_request(struct mddi_link *link, enum mddi_step step) {}

/* No batch is ever left on its way, and nothing here makes contact. */
int mddi_queue_drain(struct mddi_link *link)
{
	abort();
}

int mddi_set_rate(struct mddi_link *link, unsigned int rate_kbps)
{
	abort();
}

int mddi_set_round_trip(struct mddi_link *link, unsigned int rtd_clocks)
{
	abort();
}

unsigned int mddi_wished_rate(const struct mddi_link *link)
{
	abort();
}
