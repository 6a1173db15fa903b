// SPDX-License-Identifier: GPL-2.0-only
/*
 * A link's counters in debugfs.
 */

#include <linux/debugfs.h>
#include <linux/seq_file.h>

#include "core.h"

static struct dentry *mddi_debugfs_root;

static const char * const mddi_counter_names[MDDI_NUM_COUNTERS] = {
	[MDDI_COUNT_REVERSE_PACKETS] = "reverse_packets",
	[MDDI_COUNT_REVERSE_CRC_ERRORS] = "reverse_crc_errors",
	[MDDI_COUNT_REVERSE_MALFORMED] = "reverse_malformed",
	[MDDI_COUNT_REVERSE_UNKNOWN] = "reverse_unknown",
	[MDDI_COUNT_WINDOWS_UNUSED] = "windows_unused",
	[MDDI_COUNT_STATUS_LOST] = "status_lost",
	[MDDI_COUNT_CLIENT_CRC_ERRORS] = "client_crc_errors",
	[MDDI_COUNT_REQUESTS] = "requests",
	[MDDI_COUNT_DAMAGED_REQUESTS] = "damaged_requests",
	[MDDI_COUNT_HOST_ERRORS] = "host_errors",
	[MDDI_COUNT_HOST_WAKEUPS] = "host_wakeups",
	[MDDI_COUNT_CLIENT_WAKEUPS] = "client_wakeups",
	[MDDI_COUNT_HIBERNATIONS] = "hibernations",
	[MDDI_COUNT_POWER_CYCLES] = "power_cycles",
};

static int mddi_counters_show(struct seq_file *m, void *unused)
{
	struct mddi_link *link = m->private;
	unsigned int i;

	if (mutex_lock_interruptible(&link->lock))
		return -ERESTARTSYS;

	for (i = 0; i < MDDI_NUM_COUNTERS; i++)
		seq_printf(m, "%s %llu\n", mddi_counter_names[i], link->counters[i]);
	mutex_unlock(&link->lock);

	return 0;
}
DEFINE_SHOW_ATTRIBUTE(mddi_counters);

void mddi_debugfs_add(struct mddi_link *link)
{
	link->debugfs = debugfs_create_dir(dev_name(&link->dev), mddi_debugfs_root);
	debugfs_create_file("counters", 0444, link->debugfs, link, &mddi_counters_fops);
}

void mddi_debugfs_init(void)
{
	mddi_debugfs_root = debugfs_create_dir("mddi", NULL);
}

void mddi_debugfs_exit(void)
{
	debugfs_remove_recursive(mddi_debugfs_root);
}
