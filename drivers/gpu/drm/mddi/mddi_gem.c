// SPDX-License-Identifier: GPL-2.0-only
/*
 * The DMA helpers' buffers, with mappings that outlive the device. drm_dev_unplug() empties
 * them all, and a program that went on drawing would die of SIGBUS.
 */

#include <linux/mm.h>
#include <linux/scatterlist.h>
#include <linux/slab.h>

#include <drm/drm_gem_dma_helper.h>

#include "mddi_kms.h"

static vm_fault_t mddi_gem_fault(struct vm_fault *vmf)
{
	struct vm_area_struct *vma = vmf->vma;
	vm_fault_t ret = VM_FAULT_SIGBUS;
	struct sg_page_iter iter;
	struct sg_table *sgt;

	if (!(vma->vm_flags & VM_MAYSHARE))
		return VM_FAULT_SIGBUS;

	sgt = drm_gem_dma_object_get_sg_table(vma->vm_private_data);
	if (IS_ERR(sgt))
		return vmf_error(PTR_ERR(sgt));

	for_each_sgtable_page(sgt, &iter, vmf->pgoff) {
		struct page *page = sg_page_iter_page(&iter);

		/* The DMA API has chosen the kind of mapping. */
		if (vma->vm_flags & VM_PFNMAP)
			ret = vmf_insert_pfn(vma, vmf->address, page_to_pfn(page));
		else
			ret = vmf_insert_page(vma, vmf->address, page);
		break;
	}

	sg_free_table(sgt);
	kfree(sgt);

	return ret;
}

static const struct vm_operations_struct mddi_gem_vm_ops = {
	.fault = mddi_gem_fault,
	.open = drm_gem_vm_open,
	.close = drm_gem_vm_close,
};

static const struct drm_gem_object_funcs mddi_gem_funcs = {
	.free = drm_gem_dma_object_free,
	.print_info = drm_gem_dma_object_print_info,
	.get_sg_table = drm_gem_dma_object_get_sg_table,
	.vmap = drm_gem_dma_object_vmap,
	.mmap = drm_gem_dma_object_mmap,
	.vm_ops = &mddi_gem_vm_ops,
};

struct drm_gem_object *mddi_gem_create_object(struct drm_device *drm, size_t size)
{
	struct drm_gem_dma_object *obj = kzalloc_obj(*obj);

	if (!obj)
		return ERR_PTR(-ENOMEM);

	obj->base.funcs = &mddi_gem_funcs;

	return &obj->base;
}
