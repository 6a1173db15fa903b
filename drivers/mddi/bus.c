// SPDX-License-Identifier: GPL-2.0-only
/*
 * The MDDI bus. It holds a device for each link and, below that, one for each
 * function of the link's client. Only the functions have drivers.
 */

#include <linux/module.h>
#include <linux/of.h>
#include <linux/of_device.h>
#include <linux/slab.h>

#include "core.h"

#define MDDI_ALIAS_BYTES	32

static bool mddi_is_client_chip(const struct mddi_device *mdev)
{
	return !strcmp(mdev->function, MDDI_FUNCTION_CLIENT);
}

static bool mddi_has_own_node(const struct mddi_device *mdev)
{
	return mdev->dev.of_node && !dev_of_node_reused(&mdev->dev);
}

/* Only for a device without a node of its own */
static void mddi_device_alias(const struct mddi_device *mdev, char alias[MDDI_ALIAS_BYTES])
{
	if (mddi_is_client_chip(mdev))
		snprintf(alias, MDDI_ALIAS_BYTES, "mddi:client:m%04xp%04x", mdev->id.manufacturer,
			 mdev->id.product);
	else
		snprintf(alias, MDDI_ALIAS_BYTES, "mddi:%s", mdev->function);
}

static ssize_t modalias_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	char alias[MDDI_ALIAS_BYTES];

	if (mddi_has_own_node(to_mddi_device(dev)))
		return of_device_modalias(dev, buf, PAGE_SIZE);

	mddi_device_alias(to_mddi_device(dev), alias);

	return sysfs_emit(buf, "%s\n", alias);
}
static DEVICE_ATTR_RO(modalias);

static struct attribute *mddi_device_attrs[] = {
	&dev_attr_modalias.attr,
	NULL
};
ATTRIBUTE_GROUPS(mddi_device);

static int mddi_device_uevent(const struct device *dev, struct kobj_uevent_env *env)
{
	char alias[MDDI_ALIAS_BYTES];

	if (mddi_has_own_node(to_mddi_device(dev)))
		return of_device_uevent_modalias(dev, env);

	mddi_device_alias(to_mddi_device(dev), alias);

	return add_uevent_var(env, "MODALIAS=%s", alias);
}

static void mddi_device_release(struct device *dev)
{
	of_node_put(dev->of_node);
	put_device(&to_mddi_device(dev)->link->dev);
	kfree(to_mddi_device(dev));
}

static const struct device_type mddi_device_type = {
	.name = "mddi_function",
	.groups = mddi_device_groups,
	.uevent = mddi_device_uevent,
	.release = mddi_device_release,
};

/* Only a user stream has an index, and only that and a client chip have a node. */
struct mddi_device *mddi_device_add(struct mddi_link *link, const char *function,
				    struct device_node *node, unsigned int user_index)
{
	struct mddi_device *mdev;
	struct mddi_info info;
	int ret;

	mdev = kzalloc_obj(*mdev);
	if (!mdev)
		return ERR_PTR(-ENOMEM);

	/* An open file may use a stream, and so the link, after both devices have left. */
	get_device(&link->dev);
	mdev->link = link;
	mdev->user_index = user_index;
	mdev->function = function;
	mdev->dma_dev = link->host->dma_dev ?: link->host->dev;
	mdev->dev.parent = &link->dev;
	mdev->dev.bus = &mddi_bus_type;
	mdev->dev.type = &mddi_device_type;
	device_initialize(&mdev->dev);

	mddi_get_info(mdev, &info);
	mdev->id = (struct mddi_client_id) { info.caps.manufacturer, info.caps.product };

	if (node)
		device_set_node(&mdev->dev, of_fwnode_handle(of_node_get(node)));
	else if (!mddi_is_client_chip(mdev))
		device_set_of_node_from_dev(&mdev->dev, link->host->dev);

	if (mddi_is_user_stream(mdev))
		ret = dev_set_name(&mdev->dev, "%s.%s%u", dev_name(&link->dev), function,
				   user_index);
	else
		ret = dev_set_name(&mdev->dev, "%s.%s", dev_name(&link->dev), function);
	if (!ret)
		ret = device_add(&mdev->dev);
	if (ret) {
		put_device(&mdev->dev);
		return ERR_PTR(ret);
	}

	return mdev;
}

static int mddi_bus_match(struct device *dev, const struct device_driver *drv)
{
	const struct mddi_client_id *id = to_mddi_driver(drv)->id_table;
	const char *function = to_mddi_driver(drv)->function;
	struct mddi_device *mdev = to_mddi_device(dev);

	if (dev->type != &mddi_device_type)
		return false;

	/* The board knows best: some chips report no codes, or another's. */
	if (mddi_has_own_node(mdev))
		return of_driver_match_device(dev, drv);

	if (!mddi_is_client_chip(mdev))
		return function && !strcmp(mdev->function, function);

	for (; id && (id->manufacturer || id->product); id++)
		if (id->manufacturer == mdev->id.manufacturer && id->product == mdev->id.product)
			return true;

	return false;
}

static int mddi_bus_probe(struct device *dev)
{
	struct mddi_device *mdev = to_mddi_device(dev);
	int ret;

	mddi_link_settle(mdev->link);
	scoped_guard(mutex, &mdev->link->lock)
		mdev->bound = true;

	ret = to_mddi_driver(dev->driver)->probe(mdev);
	if (ret)
		mddi_streams_unbind(mdev);

	return ret;
}

static void mddi_bus_remove(struct device *dev)
{
	const struct mddi_driver *drv = to_mddi_driver(dev->driver);

	if (drv->remove)
		drv->remove(to_mddi_device(dev));
	mddi_streams_unbind(to_mddi_device(dev));
}

static void mddi_bus_shutdown(struct device *dev)
{
	if (dev->type != &mddi_device_type)
		mddi_link_halt(to_mddi_link(dev));
	else if (dev->driver && to_mddi_driver(dev->driver)->shutdown)
		to_mddi_driver(dev->driver)->shutdown(to_mddi_device(dev));
}

const struct bus_type mddi_bus_type = {
	.name = "mddi",
	.match = mddi_bus_match,
	.probe = mddi_bus_probe,
	.remove = mddi_bus_remove,
	.shutdown = mddi_bus_shutdown,
};

/**
 * __mddi_driver_register() - register a function driver
 * @drv: the driver
 * @owner: its module
 *
 * Drivers use module_mddi_driver() or mddi_driver_register().
 *
 * Return: 0 or a negative error code.
 */
int __mddi_driver_register(struct mddi_driver *drv, struct module *owner)
{
	drv->driver.bus = &mddi_bus_type;
	drv->driver.owner = owner;

	return driver_register(&drv->driver);
}
EXPORT_SYMBOL_GPL(__mddi_driver_register);

/**
 * mddi_driver_unregister() - unregister a function driver
 * @drv: the driver
 */
void mddi_driver_unregister(struct mddi_driver *drv)
{
	driver_unregister(&drv->driver);
}
EXPORT_SYMBOL_GPL(mddi_driver_unregister);

static int __init mddi_init(void)
{
	int ret;

	ret = bus_register(&mddi_bus_type);
	if (ret)
		return ret;

	mddi_debugfs_init();

	return 0;
}
subsys_initcall(mddi_init);

static void __exit mddi_exit(void)
{
	mddi_debugfs_exit();
	bus_unregister(&mddi_bus_type);
}
module_exit(mddi_exit);

MODULE_DESCRIPTION("MDDI bus and link core");
MODULE_LICENSE("GPL");
