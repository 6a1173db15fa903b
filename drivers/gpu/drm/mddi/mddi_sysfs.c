// SPDX-License-Identifier: GPL-2.0-only
/*
 * The display function's attributes; see Documentation/ABI/testing/sysfs-bus-mddi.
 */

#include <linux/device.h>
#include <linux/sysfs.h>

#include "mddi_kms.h"

static const char * const mddi_planner_modes[] = {
	[MDDI_PLANNER_AUTO] = "auto",
	[MDDI_PLANNER_ON] = "on",
	[MDDI_PLANNER_OFF] = "off",
};

static ssize_t planner_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct mddi_kms *kms = dev_get_drvdata(dev);

	return sysfs_emit(buf, "%s\n", mddi_planner_modes[READ_ONCE(kms->shadow.mode)]);
}

static ssize_t planner_store(struct device *dev, struct device_attribute *attr, const char *buf,
			     size_t count)
{
	struct mddi_kms *kms = dev_get_drvdata(dev);
	int mode = sysfs_match_string(mddi_planner_modes, buf);

	if (mode < 0)
		return mode;

	mddi_shadow_set_mode(&kms->shadow, mode);

	return count;
}
static DEVICE_ATTR_RW(planner);

static ssize_t planner_bytes_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct mddi_kms *kms = dev_get_drvdata(dev);

	return sysfs_emit(buf, "%zu\n", READ_ONCE(kms->shadow.memory_bytes));
}
static DEVICE_ATTR_RO(planner_bytes);

static ssize_t planner_peak_bytes_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct mddi_kms *kms = dev_get_drvdata(dev);

	return sysfs_emit(buf, "%zu\n", READ_ONCE(kms->shadow.peak_bytes));
}
static DEVICE_ATTR_RO(planner_peak_bytes);

static struct attribute *mddi_drm_attrs[] = {
	&dev_attr_planner.attr,
	&dev_attr_planner_bytes.attr,
	&dev_attr_planner_peak_bytes.attr,
	NULL
};

/* A bridge under another driver has no planner. */
static umode_t mddi_drm_attr_is_visible(struct kobject *kobj, struct attribute *attr, int index)
{
	return dev_get_drvdata(kobj_to_dev(kobj)) ? attr->mode : 0;
}

static const struct attribute_group mddi_drm_group = {
	.attrs = mddi_drm_attrs,
	.is_visible = mddi_drm_attr_is_visible,
};

const struct attribute_group *mddi_drm_groups[] = {
	&mddi_drm_group,
	NULL
};
