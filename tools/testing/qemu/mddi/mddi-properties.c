/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: its settings and violations as QOM properties
 */

#include "qemu/osdep.h"
#include "qapi/error.h"
#include "qapi/visitor.h"
#include "mddi-model.h"
#include "mddi-properties.h"

static const MddiSettings *model_settings(MddiModel *s)
{
    return s->board ? &s->board->env.settings : &s->initial;
}

static void model_get_setting(Object *obj, Visitor *v, const char *name,
                              void *opaque, Error **errp)
{
    MddiModel *s = mddi_model_of(obj);
    MddiText text = mddi_setting_value(opaque, model_settings(s));
    char *value = text.s;

    visit_type_str(v, name, &value, errp);
}

static void model_set_setting(Object *obj, Visitor *v, const char *name,
                              void *opaque, Error **errp)
{
    MddiModel *s = mddi_model_of(obj);
    MddiSettings settings = *model_settings(s);
    g_autofree char *value = NULL;
    MddiText error;

    if (!visit_type_str(v, name, &value, errp)) {
        return;
    }
    if (!mddi_setting_parse(opaque, &settings, value, &error)) {
        error_setg(errp, "%s", error.s);
        return;
    }
    if (!s->board) {
        s->initial = settings;
        return;
    }
    mddi_model_run(s);
    if (!mddi_board_configure(s->board, &settings, &error)) {
        error_setg(errp, "%s", error.s);
    }
    mddi_model_schedule(s);
}

static void model_get_violations(Object *obj, Visitor *v, const char *name,
                                 void *opaque, Error **errp)
{
    MddiModel *s = mddi_model_of(obj);
    uint64_t count = s->board ? mddi_unexcused(&s->board->env) : 0;

    visit_type_uint64(v, name, &count, errp);
}

static char *model_get_violation_names(Object *obj, Error **errp)
{
    MddiModel *s = mddi_model_of(obj);
    GString *names = g_string_new(NULL);

    for (unsigned i = 0; s->board && i < MDDI_VIOLATIONS; i++) {
        const MddiVerdict *verdict = &s->board->env.verdicts[i];

        if (verdict->unexcused) {
            g_string_append_printf(names, "%s%s (%s)", names->len ? "; " : "",
                                   mddi_violation_name(i), verdict->detail.s);
        }
    }
    return g_string_free(names, false);
}

/* Not of the class, where "attached" would clash with usb-device's. */
void mddi_properties_init(Object *owner)
{
    for (const MddiSetting *each = mddi_settings; each->name; each++) {
        g_autofree char *description =
            g_strconcat("setting: ", mddi_setting_describe(each).s, NULL);

        object_property_add(owner, each->name, "str", model_get_setting,
                            model_set_setting, NULL, (void *)each);
        object_property_set_description(owner, each->name, description);
    }
}

void mddi_properties_class_init(ObjectClass *oc)
{
    object_class_property_set_description(oc, "capture",
                                          "pcap file for the link's packets");
    object_class_property_add(oc, "violations", "uint64", model_get_violations,
                              NULL, NULL, NULL);
    object_class_property_set_description(oc, "violations",
                                          "number of unexcused violations");
    object_class_property_add_str(oc, "violation-names",
                                  model_get_violation_names, NULL);
    object_class_property_set_description(oc, "violation-names",
                                          "their names and last causes");
}
