// SPDX-License-Identifier: GPL-2.0-only
/*
 * A link's attributes; see Documentation/ABI/testing/sysfs-bus-mddi.
 */

#include <linux/sysfs.h>

#include "core.h"

static ssize_t state_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return sysfs_emit(buf, "%s\n", mddi_state_name(READ_ONCE(to_mddi_link(dev)->state)));
}
static DEVICE_ATTR_RO(state);

static ssize_t mddi_show_negotiated(struct device *dev, char *buf,
				    unsigned int (*get)(const struct mddi_link *link))
{
	struct mddi_link *link = to_mddi_link(dev);
	ssize_t ret;

	if (mutex_lock_interruptible(&link->lock))
		return -ERESTARTSYS;

	ret = mddi_link_is_up(link) ? sysfs_emit(buf, "%u\n", get(link)) : -ENOLINK;
	mutex_unlock(&link->lock);

	return ret;
}

#define MDDI_NEGOTIATED_ATTR(name, value)						\
static unsigned int name##_get(const struct mddi_link *link)				\
{											\
	return value;									\
}											\
static ssize_t name##_show(struct device *dev, struct device_attribute *attr, char *buf) \
{											\
	return mddi_show_negotiated(dev, buf, name##_get);				\
}											\
static DEVICE_ATTR_RO(name)

MDDI_NEGOTIATED_ATTR(protocol_version, link->codec->version);
MDDI_NEGOTIATED_ATTR(forward_pairs, link->params.forward_pairs);
MDDI_NEGOTIATED_ATTR(reverse_pairs, link->params.reverse_pairs);
MDDI_NEGOTIATED_ATTR(forward_rate_kbps, mddi_forward_kbps(&link->params));
MDDI_NEGOTIATED_ATTR(reverse_rate_kbps, mddi_reverse_kbps(&link->params));
MDDI_NEGOTIATED_ATTR(round_trip_clocks, link->params.rtd_clocks);
MDDI_NEGOTIATED_ATTR(reverse_divisor, link->params.reverse.divisor);
MDDI_NEGOTIATED_ATTR(turnaround1_bytes, link->params.reverse.turnaround1);
MDDI_NEGOTIATED_ATTR(turnaround2_bytes, link->params.reverse.turnaround2);
MDDI_NEGOTIATED_ATTR(client_width, link->caps.width);
MDDI_NEGOTIATED_ATTR(client_height, link->caps.height);
MDDI_NEGOTIATED_ATTR(client_frame_rate, link->caps.frame_rate);
MDDI_NEGOTIATED_ATTR(client_max_rate_kbps, link->caps.max_rate_kbps);

static struct attribute *mddi_link_attrs[] = {
	&dev_attr_state.attr,
	&dev_attr_protocol_version.attr,
	&dev_attr_forward_pairs.attr,
	&dev_attr_reverse_pairs.attr,
	&dev_attr_forward_rate_kbps.attr,
	&dev_attr_reverse_rate_kbps.attr,
	&dev_attr_round_trip_clocks.attr,
	&dev_attr_reverse_divisor.attr,
	&dev_attr_turnaround1_bytes.attr,
	&dev_attr_turnaround2_bytes.attr,
	&dev_attr_client_width.attr,
	&dev_attr_client_height.attr,
	&dev_attr_client_frame_rate.attr,
	&dev_attr_client_max_rate_kbps.attr,
	NULL
};

static const struct attribute_group mddi_link_group = {
	.attrs = mddi_link_attrs,
};

const struct attribute_group *mddi_link_groups[] = {
	&mddi_link_group,
	NULL
};
