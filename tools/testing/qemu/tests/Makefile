# SPDX-License-Identifier: GPL-2.0-or-later
#
# make O=DIR check [TESTS='WORD...']   the unit tests, under the sanitizers
# make O=DIR bench                     the model's speed against link time
# make O=DIR cphy-regions              redraws the plot in cphy.rst
# make O=DIR gates                     DIR/DESIGN.vcd: inside each serializer

O ?= ../../../../build/model-tests
CORE := ../mddi/core
CFLAGS ?= -g
FLAGS := -std=gnu11 -Wall -Wextra -Wshadow -Wmissing-prototypes -Werror \
	-Wno-unused-parameter -Wno-missing-field-initializers \
	-iquote $(CORE) -MMD -MP
SANITIZE := -O1 -fsanitize=address,undefined -fno-sanitize-recover=all

shared := $(notdir $(wildcard $(CORE)/*.c)) rig.c msm-rig.c check.c tap.c
test-objects := $(patsubst %.c,$(O)/check/%.o,$(shared) $(wildcard test-*.c))
bench-objects := $(patsubst %.c,$(O)/bench/%.o,$(shared) bench.c)
trace-objects := $(patsubst %,$(O)/check/%.o,gates serializer gate-trace)
traces := $(patsubst %,$(O)/%.vcd,gray xor mux plain)

vpath %.c $(CORE)

.PHONY: check bench gates clean
.DELETE_ON_ERROR:
check: $(O)/model-test
	@$< $(TESTS)

bench: $(O)/model-bench
	@$<

gates: $(traces)

$(O)/%.vcd: $(O)/gate-trace
	@$< $* >$@

$(O)/gate-trace: $(trace-objects)
	@$(CC) $(SANITIZE) $(LDFLAGS) -o $@ $^

$(O)/model-test: $(test-objects)
	@$(CC) $(SANITIZE) $(LDFLAGS) -o $@ $^ -lm

$(O)/model-bench: $(bench-objects)
	@$(CC) $(LDFLAGS) -o $@ $^ -lm

REGIONS ?= ../../../../Documentation/mddi/cphy-regions.svg
regions-objects := $(patsubst %,$(O)/bench/cphy-%.o,code receiver training regions)

.PHONY: cphy-regions
cphy-regions: $(regions-objects)
	@$(CC) $(LDFLAGS) -o $(O)/bench/$@ $^
	@$(O)/bench/$@ > $(REGIONS)

-include $(regions-objects:.o=.d)

$(O)/check/%.o: %.c Makefile
	@mkdir -p $(@D)
	@$(CC) $(FLAGS) $(SANITIZE) $(CFLAGS) -c -o $@ $<

$(O)/bench/%.o: %.c Makefile
	@mkdir -p $(@D)
	@$(CC) $(FLAGS) -O2 $(CFLAGS) -c -o $@ $<

clean:
	rm -rf $(O)/check $(O)/bench $(O)/model-test $(O)/model-bench
	rm -f $(O)/gate-trace $(traces)

-include $(test-objects:.o=.d) $(bench-objects:.o=.d) $(trace-objects:.o=.d)
