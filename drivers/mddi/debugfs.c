// SPDX-License-Identifier: GPL-2.0-only
/*
 * A link's inner state as text, for debugfs and for a device core dump.
 */

#include <linux/debugfs.h>
#include <linux/devcoredump.h>
#include <linux/seq_buf.h>
#include <linux/seq_file.h>
#include <linux/sizes.h>
#include <linux/slab.h>
#include <linux/vmalloc.h>

#include "core.h"

#define MDDI_DUMP_BYTES		SZ_4K

/* How much of the last reverse window is dumped */
#define MDDI_DUMP_WINDOW_BYTES	64

static struct dentry *mddi_debugfs_root;

static const char * const mddi_counter_names[MDDI_NUM_COUNTERS] = {
	[MDDI_COUNT_REVERSE_PACKETS] = "reverse_packets",
	[MDDI_COUNT_REVERSE_CRC_ERRORS] = "reverse_crc_errors",
	[MDDI_COUNT_REVERSE_MALFORMED] = "reverse_malformed",
	[MDDI_COUNT_REVERSE_UNKNOWN] = "reverse_unknown",
	[MDDI_COUNT_REVERSE_DROPPED] = "reverse_dropped",
	[MDDI_COUNT_STREAMS_REFUSED] = "streams_refused",
	[MDDI_COUNT_WINDOWS_UNUSED] = "windows_unused",
	[MDDI_COUNT_STATUS_LOST] = "status_lost",
	[MDDI_COUNT_CLIENT_CRC_ERRORS] = "client_crc_errors",
	[MDDI_COUNT_CLIENT_ERROR_CODES] = "client_error_codes",
	[MDDI_COUNT_REQUESTS] = "requests",
	[MDDI_COUNT_DAMAGED_REQUESTS] = "damaged_requests",
	[MDDI_COUNT_HOST_ERRORS] = "host_errors",
	[MDDI_COUNT_HOST_WAKEUPS] = "host_wakeups",
	[MDDI_COUNT_CLIENT_WAKEUPS] = "client_wakeups",
	[MDDI_COUNT_HIBERNATIONS] = "hibernations",
	[MDDI_COUNT_HANDOFFS] = "handoffs",
	[MDDI_COUNT_HANDOFFS_REFUSED] = "handoffs_refused",
	[MDDI_COUNT_HANDOFFS_UNANSWERED] = "handoffs_unanswered",
	[MDDI_COUNT_CALIBRATIONS] = "calibrations",
	[MDDI_COUNT_RETRAININGS] = "retrainings",
	[MDDI_COUNT_REMEASURES] = "remeasures",
	[MDDI_COUNT_RESYNCS] = "resyncs",
	[MDDI_COUNT_SLOWDOWNS] = "slowdowns",
	[MDDI_COUNT_POWER_CYCLES] = "power_cycles",
	[MDDI_COUNT_FAILURES] = "failures",
	[MDDI_COUNT_CLIMBS] = "climbs",
};

static void mddi_dump_counters(struct seq_buf *s, const struct mddi_link *link)
{
	unsigned int i;

	for (i = 0; i < MDDI_NUM_COUNTERS; i++)
		seq_buf_printf(s, "%s %llu\n", mddi_counter_names[i], link->counters[i]);
}

static void mddi_dump_round_trip(struct seq_buf *s, const struct mddi_link *link)
{
	const struct mddi_round_trip *round_trip = &link->round_trip.result;
	unsigned int pair, rate_kbps = link->round_trip.rate_kbps;

	seq_buf_printf(s, "measured_at_kbps %u\n", rate_kbps);

	for (pair = 0; pair < link->round_trip.pairs; pair++) {
		u16 half_clocks = round_trip->half_clocks[pair];

		if (half_clocks == MDDI_NO_ANSWER)
			seq_buf_printf(s, "data%u no answer\n", pair);
		else
			seq_buf_printf(s, "data%u half_clocks %u ns %llu sample %u\n", pair,
				       half_clocks,
				       div_u64((u64)half_clocks * NSEC_PER_MSEC, 2 * rate_kbps),
				       link->params.reverse.sample[pair]);
	}
}

static void mddi_dump_recovery(struct seq_buf *s, const struct mddi_link *link)
{
	const struct mddi_recovery *rec = &link->recovery;

	seq_buf_printf(s, "last_step %s\n",
		       rec->last_step ? mddi_step_name(rec->last_step) : "none");
	seq_buf_printf(s, "noise %u\n", rec->noise);
	seq_buf_printf(s, "request_limit_bytes %u\n", link->request_limit);
	seq_buf_printf(s, "pair_rate_limit_kbps %u\n", rec->limits.rate_kbps);
	seq_buf_printf(s, "forward_pairs_limit %u\n", rec->limits.type.forward_pairs);
	seq_buf_printf(s, "reverse_pairs_limit %u\n", rec->limits.type.reverse_pairs);
	seq_buf_printf(s, "last_error %s\n", link->error ? link->error_text : "none");
}

static void mddi_dump_link(struct seq_buf *s, const struct mddi_link *link)
{
	const struct mddi_window *window = &link->slots[0].window;
	const struct mddi_params *params = &link->params;
	const struct mddi_caps *caps = &link->caps;

	seq_buf_printf(s, "pair_rate_kbps %u\n", params->rate_kbps);
	seq_buf_printf(s, "pairs %u forward, %u reverse\n", params->type.forward_pairs,
		       params->type.reverse_pairs);
	seq_buf_printf(s, "reverse_timing divisor %u, turnarounds %u and %u\n",
		       params->reverse.divisor, params->reverse.turnaround1,
		       params->reverse.turnaround2);
	seq_buf_printf(s, "client %ux%u, %u kbit/s, pairs %#x and %#x, features %#x\n",
		       caps->width, caps->height, caps->max_rate_kbps, caps->forward_pairs,
		       caps->reverse_pairs, caps->features);
	seq_buf_printf(s, "last_window %*ph\n", min(window->len, MDDI_DUMP_WINDOW_BYTES),
		       window->buf);
}

/* Leaves the evidence in /sys/class/devcoredump when the core gives up. */
void mddi_coredump(struct mddi_link *link)
{
	char *text = vmalloc(MDDI_DUMP_BYTES);
	struct seq_buf s;

	if (!text)
		return;

	seq_buf_init(&s, text, MDDI_DUMP_BYTES);
	seq_buf_printf(&s, "MDDI link %s\n\n[recovery]\n", dev_name(&link->dev));
	mddi_dump_recovery(&s, link);
	seq_buf_puts(&s, "\n[link]\n");
	mddi_dump_link(&s, link);
	seq_buf_puts(&s, "\n[round_trip]\n");
	mddi_dump_round_trip(&s, link);
	seq_buf_puts(&s, "\n[counters]\n");
	mddi_dump_counters(&s, link);

	/* A dump holds its device for minutes, and the link must not outlive this module. */
	dev_coredumpv(link->host->dev, text, seq_buf_used(&s), GFP_KERNEL);
}

static int mddi_debugfs_show(struct seq_file *m,
			     void (*dump)(struct seq_buf *s, const struct mddi_link *link))
{
	char *text __free(kfree) = kmalloc(MDDI_DUMP_BYTES, GFP_KERNEL);
	struct mddi_link *link = m->private;
	struct seq_buf s;

	if (!text)
		return -ENOMEM;

	if (mutex_lock_interruptible(&link->lock))
		return -ERESTARTSYS;

	mddi_direct_forbid(link);
	seq_buf_init(&s, text, MDDI_DUMP_BYTES);
	dump(&s, link);
	mutex_unlock(&link->lock);

	seq_write(m, text, seq_buf_used(&s));

	return 0;
}

static int mddi_counters_show(struct seq_file *m, void *unused)
{
	return mddi_debugfs_show(m, mddi_dump_counters);
}
DEFINE_SHOW_ATTRIBUTE(mddi_counters);

static int mddi_round_trip_show(struct seq_file *m, void *unused)
{
	return mddi_debugfs_show(m, mddi_dump_round_trip);
}
DEFINE_SHOW_ATTRIBUTE(mddi_round_trip);

static int mddi_recovery_show(struct seq_file *m, void *unused)
{
	return mddi_debugfs_show(m, mddi_dump_recovery);
}
DEFINE_SHOW_ATTRIBUTE(mddi_recovery);

void mddi_debugfs_add(struct mddi_link *link)
{
	link->debugfs = debugfs_create_dir(dev_name(&link->dev), mddi_debugfs_root);
	debugfs_create_file("counters", 0444, link->debugfs, link, &mddi_counters_fops);
	debugfs_create_file("round_trip", 0444, link->debugfs, link, &mddi_round_trip_fops);
	debugfs_create_file("recovery", 0444, link->debugfs, link, &mddi_recovery_fops);
}

void mddi_debugfs_init(void)
{
	mddi_debugfs_root = debugfs_create_dir("mddi", NULL);
}

void mddi_debugfs_exit(void)
{
	debugfs_remove_recursive(mddi_debugfs_root);
}
