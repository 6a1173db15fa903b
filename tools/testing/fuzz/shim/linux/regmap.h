/* SPDX-License-Identifier: GPL-2.0-only */

#define REGMAP_ENDIAN_LITTLE	0

struct regmap;

struct regmap_bus {
	int (*write)(void *context, const void *data, size_t count);
	int (*read)(void *context, const void *reg, size_t reg_size, void *val, size_t val_size);
	int reg_format_endian_default, val_format_endian_default;
	size_t max_raw_read, max_raw_write;
};

struct regmap_config {
	int reg_bits, val_bits;
};

struct regmap *devm_regmap_init(struct device *dev, const struct regmap_bus *bus, void *context,
				const struct regmap_config *config);
int regmap_raw_write(struct regmap *map, u32 address, const void *values, size_t bytes);
int regmap_write_bits(struct regmap *map, u32 address, u32 mask, u32 value);

/* Gives the last value that a poll reads. */
u32 shim_regmap_poll(struct regmap *map, u32 address, u32 pause_us, u32 limit_us);

#define regmap_read_poll_timeout(map, address, value, condition, pause_us, limit_us) \
	((value) = shim_regmap_poll(map, address, pause_us, limit_us), (condition) ? 0 : -ETIMEDOUT)
