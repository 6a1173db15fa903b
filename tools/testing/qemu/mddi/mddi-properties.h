/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: its settings and violations as QOM properties
 */

#ifndef HW_MDDI_PROPERTIES_H
#define HW_MDDI_PROPERTIES_H

/* For a device that has an MddiModel. */
void mddi_properties_class_init(ObjectClass *oc);
void mddi_properties_init(Object *owner);

#endif
