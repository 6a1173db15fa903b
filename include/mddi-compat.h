/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The drivers are written for the newest kernel. This header gives older ones, back to 6.12,
 * the same interfaces. Kbuild puts it in front of every source file, with an MDDI_HAVE_ macro
 * for each thing that it finds. In a kernel tree neither is needed.
 */

#ifndef _MDDI_COMPAT_H
#define _MDDI_COMPAT_H

#include <linux/device.h>
#include <linux/hrtimer.h>
#include <linux/module.h>
#include <linux/slab.h>
#include <linux/timer.h>
#include <linux/workqueue.h>

#ifdef MDDI_HAVE_BARE_NAMESPACES
#undef MODULE_IMPORT_NS
#define MODULE_IMPORT_NS(name)		MODULE_INFO(import_ns, name)
#endif

#ifndef kzalloc_obj
#define kmalloc_obj(obj)		kmalloc(sizeof(obj), GFP_KERNEL)
#define kzalloc_obj(obj)		kzalloc(sizeof(obj), GFP_KERNEL)
#define kvmalloc_objs(obj, count)	kvmalloc_array(count, sizeof(obj), GFP_KERNEL)
#endif

#ifndef MDDI_HAVE_DEVICE_FLAGS
#define dev_of_node_reused(dev)		((dev)->of_node_reused)
#endif

#ifndef timer_container_of
#define timer_container_of		from_timer
#endif

#ifndef MDDI_HAVE_DFL_WQ
#define system_dfl_wq			system_unbound_wq
#endif

#ifndef MDDI_HAVE_DFL_LONG_WQ
#define system_dfl_long_wq		system_long_wq
#endif

#ifndef MDDI_HAVE_HRTIMER_SETUP
static inline void hrtimer_setup(struct hrtimer *timer,
				 enum hrtimer_restart (*function)(struct hrtimer *timer),
				 clockid_t clock, enum hrtimer_mode mode)
{
	hrtimer_init(timer, clock, mode);
	timer->function = function;
}
#endif

/* Only the modules that use a subsystem get its headers. Older kernels put kmod_ in a name. */
#define MDDI_V4L2_mddi_camera		1
#define MDDI_V4L2_kmod_mddi_camera	1
#define MDDI_DRM_mddi_drm		1
#define MDDI_DRM_kmod_mddi_drm		1
#define MDDI_DRM_mddi_drm_kunit		1
#define MDDI_DRM_kmod_mddi_drm_kunit	1
#define MDDI_USES(subsystem)		__is_defined(__PASTE(subsystem, __KBUILD_MODNAME))

#if MDDI_USES(MDDI_V4L2_) && defined(MDDI_HAVE_VB2_WAIT)
#include <media/videobuf2-v4l2.h>

/* Without these two in its table, a reader would sleep with the queue's lock. */
#define queue_setup \
	wait_prepare = vb2_ops_wait_prepare, .wait_finish = vb2_ops_wait_finish, .queue_setup
#endif

#if MDDI_USES(MDDI_DRM_)
#include <drm/drm_atomic.h>
#include <drm/drm_atomic_state_helper.h>
#include <drm/drm_bridge.h>
#include <drm/drm_bridge_connector.h>
#include <drm/drm_fbdev_dma.h>
#include <drm/drm_panel.h>

#ifndef MDDI_HAVE_ATOMIC_COMMIT
/* The new name of the structure is also that of a function, which the macro renames too. */
static inline int drm_atomic_state(struct drm_atomic_state *state)
{
	return drm_atomic_commit(state);
}

#define drm_atomic_commit		drm_atomic_state
#define drm_atomic_commit_alloc		drm_atomic_state_alloc
#define drm_atomic_commit_clear		drm_atomic_state_clear
#define drm_atomic_commit_put		drm_atomic_state_put
#endif

/* Some releases of 6.12 have a drm_client_setup() that does nothing. */
#ifdef MDDI_HAVE_FBDEV_SETUP
#define drm_client_setup		mddi_compat_client_setup

static inline void drm_client_setup(struct drm_device *drm, const struct drm_format_info *format)
{
	drm_fbdev_dma_setup(drm, 32);
}
#endif

#ifndef DRM_FBDEV_DMA_DRIVER_OPS
#define DRM_FBDEV_DMA_DRIVER_OPS	.date = NULL
#endif

#ifndef MDDI_HAVE_PANEL_REFS
#define drm_panel_put(panel)		((void)(panel))
#endif

#ifndef MDDI_HAVE_BRIDGE_CREATE_STATE
/* The hooks that the driver uses, as the newest kernel has them */
struct mddi_compat_bridge_funcs {
	int (*attach)(struct drm_bridge *bridge, struct drm_encoder *encoder,
		      enum drm_bridge_attach_flags flags);
	enum drm_connector_status (*detect)(struct drm_bridge *bridge,
					    struct drm_connector *connector);
	void (*atomic_pre_enable)(struct drm_bridge *bridge, struct drm_atomic_commit *state);
	void (*atomic_enable)(struct drm_bridge *bridge, struct drm_atomic_commit *state);
	void (*atomic_disable)(struct drm_bridge *bridge, struct drm_atomic_commit *state);
	void (*atomic_post_disable)(struct drm_bridge *bridge, struct drm_atomic_commit *state);

	typeof_member(struct drm_bridge_funcs, atomic_reset) atomic_create_state;
	typeof_member(struct drm_bridge_funcs, get_modes) get_modes;
	typeof_member(struct drm_bridge_funcs, mode_valid) mode_valid;
	typeof_member(struct drm_bridge_funcs, hpd_enable) hpd_enable;
	typeof_member(struct drm_bridge_funcs, hpd_disable) hpd_disable;
	typeof_member(struct drm_bridge_funcs, atomic_check) atomic_check;
	typeof_member(struct drm_bridge_funcs, atomic_get_input_bus_fmts) atomic_get_input_bus_fmts;
	typeof_member(struct drm_bridge_funcs, atomic_duplicate_state) atomic_duplicate_state;
	typeof_member(struct drm_bridge_funcs, atomic_destroy_state) atomic_destroy_state;
};

/* The module's one kind of bridge: the hooks that this kernel calls, and where they lead */
struct mddi_compat_bridge_kind {
	struct drm_bridge_funcs kernel;
	const struct mddi_compat_bridge_funcs *ours;
	size_t offset;
};

static inline const struct mddi_compat_bridge_kind *mddi_compat_kind(struct drm_bridge *bridge)
{
	return container_of(bridge->funcs, struct mddi_compat_bridge_kind, kernel);
}

/* The older forms of the hooks */
static inline int mddi_compat_attach(struct drm_bridge *bridge, enum drm_bridge_attach_flags flags)
{
	return mddi_compat_kind(bridge)->ours->attach(bridge, bridge->encoder, flags);
}

static inline enum drm_connector_status mddi_compat_detect(struct drm_bridge *bridge)
{
	return mddi_compat_kind(bridge)->ours->detect(bridge, NULL);
}

#define MDDI_COMPAT_DEFINE_HOOK(name)								\
static inline void mddi_compat_##name(struct drm_bridge *bridge, struct drm_bridge_state *old)	\
{												\
	mddi_compat_kind(bridge)->ours[0].name(bridge, old->base.state);			\
}

MDDI_COMPAT_DEFINE_HOOK(atomic_pre_enable)
MDDI_COMPAT_DEFINE_HOOK(atomic_enable)
MDDI_COMPAT_DEFINE_HOOK(atomic_disable)
MDDI_COMPAT_DEFINE_HOOK(atomic_post_disable)

/* Whichever form this kernel takes */
#define MDDI_COMPAT_PICK(hook, newest, older) \
	__builtin_choose_expr(__same_type(hook, typeof(newest)), newest, older)

#ifndef devm_drm_bridge_alloc
/* What stands in front of the driver's structure. Only its own bridge may be counted. */
struct mddi_compat_bridge_memory {
	refcount_t refs;
	bool unplugged;
	u8 container[] __aligned(ARCH_KMALLOC_MINALIGN);
};

static inline struct mddi_compat_bridge_memory *mddi_compat_memory(struct drm_bridge *bridge)
{
	return (void *)bridge - mddi_compat_kind(bridge)->offset -
	       sizeof(struct mddi_compat_bridge_memory);
}

static inline struct drm_bridge *drm_bridge_get(struct drm_bridge *bridge)
{
	refcount_inc(&mddi_compat_memory(bridge)->refs);

	return bridge;
}

static inline void drm_bridge_put(void *bridge)
{
	struct mddi_compat_bridge_memory *memory = mddi_compat_memory(bridge);

	if (refcount_dec_and_test(&memory->refs))
		kfree(memory);
}

/* The bridge that follows is another driver's, so it cannot be counted. */
#define next_bridge			driver_private
#define of_drm_find_and_get_bridge	of_drm_find_bridge

/* One for each source file, and only one file uses it */
static DECLARE_RWSEM(mddi_compat_unplug_lock);

static inline bool drm_bridge_enter(struct drm_bridge *bridge, int *idx)
{
	*idx = 0;
	down_read(&mddi_compat_unplug_lock);
	if (!mddi_compat_memory(bridge)->unplugged)
		return true;

	up_read(&mddi_compat_unplug_lock);

	return false;
}

static inline void drm_bridge_exit(int idx)
{
	up_read(&mddi_compat_unplug_lock);
}

static inline void drm_bridge_unplug(struct drm_bridge *bridge)
{
	scoped_guard(rwsem_write, &mddi_compat_unplug_lock)
		mddi_compat_memory(bridge)->unplugged = true;
	drm_bridge_remove(bridge);
}

static inline void *__devm_drm_bridge_alloc(struct device *dev, size_t size, size_t offset,
					    const struct drm_bridge_funcs *funcs)
{
	struct mddi_compat_bridge_memory *memory;
	struct drm_bridge *bridge;
	int ret;

	memory = kzalloc(struct_size(memory, container, size), GFP_KERNEL);
	if (!memory)
		return ERR_PTR(-ENOMEM);

	refcount_set(&memory->refs, 1);
	bridge = (void *)memory->container + offset;
	bridge->funcs = funcs;
	ret = devm_add_action_or_reset(dev, drm_bridge_put, bridge);

	return ret ? ERR_PTR(ret) : memory->container;
}
#endif

static inline void *mddi_compat_bridge_alloc(struct device *dev, size_t size, size_t offset,
					     const struct mddi_compat_bridge_funcs *ours)
{
	static struct mddi_compat_bridge_kind kind;
	const struct mddi_compat_bridge_kind same = {
		.kernel = {
			.attach = MDDI_COMPAT_PICK(kind.kernel.attach,
						   ours->attach,
						   mddi_compat_attach),
			.detect = MDDI_COMPAT_PICK(kind.kernel.detect,
						   ours->detect,
						   mddi_compat_detect),
			.atomic_pre_enable = MDDI_COMPAT_PICK(kind.kernel.atomic_pre_enable,
							      ours->atomic_pre_enable,
							      mddi_compat_atomic_pre_enable),
			.atomic_enable = MDDI_COMPAT_PICK(kind.kernel.atomic_enable,
							  ours->atomic_enable,
							  mddi_compat_atomic_enable),
			.atomic_disable = MDDI_COMPAT_PICK(kind.kernel.atomic_disable,
							   ours->atomic_disable,
							   mddi_compat_atomic_disable),
			.atomic_post_disable = MDDI_COMPAT_PICK(kind.kernel.atomic_post_disable,
								ours->atomic_post_disable,
								mddi_compat_atomic_post_disable),
			.atomic_reset = ours->atomic_create_state,
			.get_modes = ours->get_modes,
			.mode_valid = ours->mode_valid,
			.hpd_enable = ours->hpd_enable,
			.hpd_disable = ours->hpd_disable,
			.atomic_check = ours->atomic_check,
			.atomic_get_input_bus_fmts = ours->atomic_get_input_bus_fmts,
			.atomic_duplicate_state = ours->atomic_duplicate_state,
			.atomic_destroy_state = ours->atomic_destroy_state,
		},
		.ours = ours,
		.offset = offset,
	};

	/* Every call writes the same bytes. */
	memcpy(&kind, &same, sizeof(kind));

	return __devm_drm_bridge_alloc(dev, size, offset, &kind.kernel);
}

/* Attaching an encoder a second time does no harm. */
static inline struct drm_connector *mddi_compat_connector_init(struct drm_device *drm,
							       struct drm_encoder *encoder)
{
	struct drm_connector *connector = drm_bridge_connector_init(drm, encoder);
	int ret = PTR_ERR_OR_ZERO(connector) ?: drm_connector_attach_encoder(connector, encoder);

	return ret ? ERR_PTR(ret) : connector;
}

#undef devm_drm_bridge_alloc
#define devm_drm_bridge_alloc(dev, type, member, funcs) \
	mddi_compat_bridge_alloc(dev, sizeof(type), offsetof(type, member), funcs)

#define drm_bridge_funcs			mddi_compat_bridge_funcs
#define drm_bridge_connector_init		mddi_compat_connector_init
#define drm_atomic_helper_bridge_create_state	drm_atomic_helper_bridge_reset
#endif /* MDDI_HAVE_BRIDGE_CREATE_STATE */

#endif /* MDDI_USES(MDDI_DRM_) */

#endif
