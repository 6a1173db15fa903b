# SPDX-License-Identifier: GPL-2.0-only
# The entry points. Kbuild has the rules for the modules.

KDIR ?= /lib/modules/$(shell uname -r)/build

# make has a built-in variable of this name.
ifeq ($(origin LINT),default)
LINT :=
endif

VM := tools/testing/vm
MDDI_VM := $(VM)/mddi-vm

.PHONY: modules modules_install deb series clean run shell test test-long coverage lint bench help

modules modules_install:
	@test -e "$(KDIR)/scripts" || { \
		echo "No kernel build tree in $(KDIR): install the kernel's headers or set KDIR=." \
		     "'make run' needs neither." >&2; exit 1; }
	@test $(words $(CURDIR)) = 1 || { \
		echo "The kernel cannot build modules in a path with a space: $(CURDIR)" >&2; exit 1; }
	$(MAKE) -C "$(KDIR)" M="$(CURDIR)" $@

deb:
	@$(VM)/launch deb

series:
	@$(VM)/launch series "$(KSRC)" "$(URL)"

clean:
	if test -e "$(KDIR)/scripts" && test $(words $(CURDIR)) = 1; then \
		$(MAKE) -C "$(KDIR)" M="$(CURDIR)" clean; fi
	rm -rf build

run:
	@mkdir -p build
	@$(MDDI_VM) --screenshot build/screen.png --copy $(VM)/scripts -- /mnt/scripts/demo.sh
	@echo "The client's screen is in build/screen.png"

shell:
	@$(MDDI_VM) --vnc

test:
	@$(VM)/launch suite $(TESTS)

test-long:
	@$(VM)/launch suite --long $(TESTS)

coverage:
	@$(VM)/launch suite --coverage $(TESTS)

lint:
	@$(VM)/launch lint $(LINT)

bench:
	@status=0; \
	$(MDDI_VM) --icount -- mddi-bench || status=1; \
	$(MDDI_VM) --icount -- mddi-scene-bench || status=1; \
	$(MDDI_VM) --icount -- mddi-cost-bench frame planner-memory memory || status=1; \
	$(MDDI_VM) --icount --board type4 --virtio-gpu -- \
		mddi-cost-bench flip frame full-hd planner-memory || status=1; \
	$(MDDI_VM) --icount -- mddi-link-bench || status=1; \
	$(MDDI_VM) --icount --board type4 -- mddi-link-bench || status=1; \
	for board in type1 dphy cphy serdes; do \
		$(MDDI_VM) --icount --board $$board -- mddi-phy-bench || status=1; \
	done; \
	$(MDDI_VM) --icount --board headset -- mddi-workload-bench || status=1; \
	exit $$status

help:
	@echo "make                  Build the modules (KDIR=, ARCH=, CROSS_COMPILE=)"
	@echo "make modules_install  Install them (INSTALL_MOD_PATH=)"
	@echo "make deb              A DKMS package, in build/"
	@echo "make series           A patch series for the newest kernel (KSRC=, URL=), in build/series"
	@echo "make run              Boot, draw, print the link and write build/screen.png"
	@echo "make shell            A root shell in the same machine, with the display on VNC"
	@echo "make test             Model tests, KUnit and kselftests (TESTS= picks some)"
	@echo "make test-long        The slow tests: more seeds, faults and kernels, and installing"
	@echo "make coverage         The line coverage of KUnit and the kselftests"
	@echo "make lint             Style and static checks (LINT= picks some)"
	@echo "make bench            The benchmarks, in link time"
	@echo "make clean            Remove what was built in this directory"
	@echo "For other boards, settings and commands: $(MDDI_VM) --help"
